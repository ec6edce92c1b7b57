"""Time staircase beside its peers, check that the answers agree, and print Markdown tables."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from . import chart, report, suites
from .install import CHECKOUT, build_staircase
from .model import BenchError, Row, Suite
from .runner import Runner


def _names(text: str) -> list[str]:
    return [] if text == "none" else list(dict.fromkeys(text.split(",")))


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def counts(text: str) -> list[int]:
    return [positive(count) for count in _names(text)]


def _parser(known: Collection[Suite]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Lists are comma-separated.")
    add = parser.add_argument
    add(
        "--suites",
        type=_names,
        default=",".join(s.name for s in known if s.default),
        help=f"of {', '.join(s.name for s in known)} (default: %(default)s)",
    )
    add("--systems", type=_names, help="by name, such as katsura12,jason210 (default: all)")
    add("--peers", type=_names, help="by name, or none (default: all)")
    add(
        "--threads",
        type=counts,
        default="1,2",
        help="staircase's threads or workers, or none for the peers alone (default: %(default)s)",
    )
    add("--repeats", type=positive, default=3, help="runs of each program (default: %(default)s)")
    add("--timeout", type=positive, default=600, help="seconds a run (default: %(default)s)")
    add("--binary", type=Path, help="the staircase to time (default: build the release binary)")
    add("--chart", type=Path, help="draw the ratios to grobx in this SVG file")
    add(
        "--reuse-peers",
        action="store_true",
        help="take a peer's figures and answer from its last run, where there is one",
    )
    add(
        "--systems-dir",
        type=Path,
        default=CHECKOUT.parent / "shared/systems",
        help="holds the named systems (default: ../shared/systems from the checkout)",
    )
    return parser


def _require_known(kind: str, given: Sequence[str] | None, known: Collection[str]) -> None:
    for name in given or ():
        if name not in known:
            raise BenchError(f"no {kind} {name}; choose from {', '.join(sorted(known))}")


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def _run_suite(suite: Suite, binary: Path, options: argparse.Namespace) -> list[Row]:
    """Prints the suite's tables."""
    peers = [p for p in suite.peers if options.peers is None or p.name in options.peers]
    if suite.baseline and options.threads:
        peers.append(suite.baseline(binary))
    ours = {threads: suite.ours(binary, threads) for threads in options.threads}
    runner = Runner(suite, ours, peers, options.repeats, options.timeout, options.reuse_peers)
    rows = []
    for case in suite.cases:
        if options.systems is not None and case.name not in options.systems:
            continue
        if (text := case.text(options.systems_dir)) is None:
            print(f"skipped {case.name}: not in {options.systems_dir}", file=sys.stderr)
        else:
            rows.append(runner.run(case.name, text))
    if rows:
        print(report.render(suite, rows, options.threads, [p.name for p in peers]))
        versions = "".join(f" {p.name} {p.version}, one thread." for p in peers)
        print(f"{_machine()}. Repeats: {options.repeats}.{versions}\n", flush=True)
    return rows


def _run() -> list[str]:
    known = suites.discover()
    options = _parser(known.values()).parse_args()
    _require_known("suite", options.suites, known)
    chosen = [known[name] for name in options.suites]
    _require_known("system", options.systems, {c.name for s in chosen for c in s.cases})
    _require_known("peer", options.peers, {p.name for s in chosen for p in s.peers})
    if not options.threads and options.peers == []:
        raise BenchError("no program to run")
    binary = options.binary or (build_staircase() if options.threads else Path())
    rows = {suite.title: _run_suite(suite, binary.resolve(), options) for suite in chosen}
    if not any(rows.values()):
        raise BenchError("no system to run")
    if options.chart:
        options.chart.write_text(chart.render(rows, "grobx"))
    return [
        f"{suite.name} {row.case}: {why}"
        for suite in chosen
        for row in rows[suite.title]
        for why in row.failures
    ]


def main() -> int:
    try:
        failures = _run()
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    for failure in failures:
        print(f"FAIL {failure}", file=sys.stderr)
    return 1 if failures else 0
