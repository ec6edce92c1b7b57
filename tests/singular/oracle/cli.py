"""Compare staircase with Singular on seeded random systems."""

import argparse
import itertools
import random
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from . import comparisons, singular
from .fields import FIELDS
from .model import Case

_PLAIN_COUNT, _OTHER_COUNT = 792, 72
_COUNTS = f"{_PLAIN_COUNT} in plain fields, {_OTHER_COUNT} in the others"
_FAILURES_SHOWN = 5
# A broken build can time out on every case; do not wait for them all.
_FAILURES_TO_STOP = 20


def _options(names: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("binary", type=Path, help="the staircase to test")
    add("--command", choices=names, help="compare this command alone")
    add("--fields", choices=FIELDS, help="compare in this kind of field alone")
    add("--count", type=int, help=f"cases a command and kind of field (default: {_COUNTS})")
    add("--seed", type=int, default=1, help="chooses the systems (default: %(default)s)")
    add("--case", type=int, help="run the case with this number alone")
    add("--timeout", type=float, default=10, help="seconds a case (default: %(default)s)")
    add(
        "--singular-timeout",
        type=float,
        default=120,
        help="seconds for all of a command's cases (default: %(default)s)",
    )
    options = parser.parse_args()
    options.binary = options.binary.resolve()
    if options.count is not None and options.count < 1:
        parser.error("--count must be positive")
    for program in (options.binary, "Singular"):
        if not shutil.which(program):
            parser.error(f"cannot run {program}")
    return options


def _fault(binary: Path, case: Case, expected: Sequence[str], timeout: float) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in case.files.items():
            Path(folder, name).write_text(text)
        try:
            run = subprocess.run(
                [binary, *case.arguments], cwd=folder, capture_output=True, timeout=timeout
            )
        except subprocess.TimeoutExpired:
            return f"no answer in {timeout:g} s"
    if run.returncode:
        return f"exit status {run.returncode}: {run.stderr.decode(errors='replace').strip()[-400:]}"
    try:
        return case.judge(run.stdout.decode(), expected)
    except (ValueError, LookupError, TypeError, ZeroDivisionError) as error:
        return f"unreadable output ({error!r}): {run.stdout[:200]!r}"


def _show(name: str, index: int, case: Case, why: str, options: argparse.Namespace) -> None:
    print(f"FAIL {name} {index} ({case.description}): {why}")
    for file, text in case.files.items():
        print(f"cat > {file} <<'EOF'\n{text}EOF")
    binary = str(options.binary)
    print(shlex.join([binary, *case.arguments]))
    command, kind = name.split()
    selection = f"--command {command} --fields {kind} --seed {options.seed} --case {index}"
    print(f"# or: {shlex.join([sys.argv[0], binary])} {selection}\n", flush=True)


def _compare(name: str, cases: dict[int, Case], options: argparse.Namespace) -> bool:
    try:
        answers = singular.evaluate([c.script for c in cases.values()], options.singular_timeout)
    except singular.SingularError as error:
        index, case = list(cases.items())[error.position]
        _show(name, index, case, f"Singular: {error}", options)
        return False
    passed = failed = 0
    for (index, case), expected in zip(cases.items(), answers, strict=True):
        why = _fault(options.binary, case, expected, options.timeout)
        if why is None:
            passed += 1
            continue
        failed += 1
        if failed <= _FAILURES_SHOWN:
            _show(name, index, case, why, options)
        else:
            print(f"FAIL {name} {index} ({case.description}): {why[:100]}")
        if failed == _FAILURES_TO_STOP:
            print(f"stopped with {len(cases) - passed - failed} cases not run")
            break
    trivial = sum(answer in (["0"], ["1"]) for answer in answers)
    print(f"{name}: {passed} passed, {failed} failed ({trivial} expected answers are 0 or 1)")
    return not failed


def main() -> int:
    sys.set_int_max_str_digits(0)
    known = comparisons.discover()
    options = _options(list(known))
    commands = [options.command] if options.command else list(known)
    agreed = True
    for command, kind in itertools.product(
        commands, [options.fields] if options.fields else FIELDS
    ):
        name = f"{command} {kind}"
        count = options.count or (_PLAIN_COUNT if kind == "plain" else _OTHER_COUNT)
        # A generator for each case, so that one case can be run again alone.
        cases = {
            i: known[command](i, random.Random(f"{name} {options.seed} {i}"), FIELDS[kind])
            for i in (range(count) if options.case is None else [options.case])
        }
        agreed &= _compare(name, cases, options)
    return 0 if agreed else 1
