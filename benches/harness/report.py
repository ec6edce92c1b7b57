"""Markdown tables of a suite's results."""

import statistics
from collections.abc import Sequence

from .model import Result, Row, Suite

Column = list[str]
_MISSING = "-"


def _seconds(result: Result | None) -> str:
    if result is None:
        return "failed"
    places = 3 if result.seconds < 0.1 else 2
    figure = f">{result.seconds:g}" if result.timed_out else f"{result.seconds:.{places}f}"
    return figure + ("†" if result.reused else "")


def _peak(result: Result | None) -> str:
    if result is None:
        return _MISSING
    return f"{'>' if result.timed_out else ''}{result.peak_bytes / 1e6:.0f}"


def _size(result: Result | None) -> str:
    return _MISSING if result is None or result.timed_out else f"{result.output_bytes / 1e6:.1f}"


def _verdict(row: Row) -> str:
    if row.failures:
        return "FAILED"
    programs = len(row.peers) - sum(r.timed_out for r in row.peers.values()) + bool(row.ours)
    return "agree" if programs > 1 else "unchecked"


def _ratios(title: str, pairs: Sequence[tuple[Result | None, Result | None]]) -> Column:
    """First time over second, then the geometric mean. A timeout above makes a lower bound."""
    cells, ratios, bounded = [], [], False
    for above, below in pairs:
        if above is None or below is None or below.timed_out:
            cells.append(_MISSING)
            continue
        ratios.append(above.seconds / below.seconds)
        bounded |= above.timed_out
        cells.append(f"{'>' if above.timed_out else ''}{ratios[-1]:.2f}")
    if len(ratios) < len(pairs):
        # A mean over the survivors would flatter whichever program dropped out.
        return [title, *cells, _MISSING]
    return [title, *cells, f"{'>' if bounded else ''}{statistics.geometric_mean(ratios):.2f}"]


def _table(columns: Sequence[Column]) -> str:
    padded = []
    for index, (title, *cells) in enumerate(columns):
        width = max(map(len, [title, *cells]))
        rule = "-" * (width - 1) + (":" if index else "-")
        padded.append([c.rjust(width) if index else c.ljust(width) for c in (title, rule, *cells)])
    return "\n".join(f"| {' | '.join(line)} |" for line in zip(*padded, strict=True))


def render(suite: Suite, rows: Sequence[Row], threads: Sequence[int], peers: Sequence[str]) -> str:
    """The first thread count is the one that peers and other counts are compared with."""
    ours = {f"staircase {t}{suite.unit}": [row.ours.get(t) for row in rows] for t in threads}
    theirs = {peer: [row.peers.get(peer) for row in rows] for peer in peers}
    everyone = ours | theirs
    names = ["system", *(row.case for row in rows)]

    times = [[*names, "geometric mean"]]
    times += [[name, *map(_seconds, results), ""] for name, results in everyone.items()]
    if ours:
        base, *others = ours.values()
        for peer, results in theirs.items():
            times.append(
                _ratios(f"{peer} / {threads[0]}{suite.unit}", list(zip(results, base, strict=True)))
            )
        if suite.against_faster and len(peers) > 1:
            faster = [
                min(row.peers.values(), key=lambda r: r.seconds, default=None) for row in rows
            ]
            title = f"faster peer / {threads[0]}{suite.unit}"
            times.append(_ratios(title, list(zip(faster, base, strict=True))))
        for count, results in zip(threads[1:], others, strict=True):
            times.append(
                _ratios(f"{count}{suite.unit} speed-up", list(zip(base, results, strict=True)))
            )
    times.append(["answers", *map(_verdict, rows), ""])
    if not ours:
        times = [column[:-1] for column in times]

    sizes = [names, *([name, *map(_peak, results)] for name, results in everyone.items())]
    writers = dict(list(ours.items())[:1]) | theirs
    sizes += [[f"{name} output", *map(_size, results)] for name, results in writers.items()]

    parts = [
        f"## {suite.title}",
        "Median seconds. A ratio above 1 favours staircase.",
        _table(times),
    ]
    if any(result.reused for row in rows for result in row.peers.values()):
        parts.append("† Reused from an earlier run, with its memory and its answer.")
    parts += ["Peak resident memory and output size, in MB.", _table(sizes)]
    return "\n\n".join(parts) + "\n"
