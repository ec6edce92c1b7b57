"""The command line."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from .cases import Case, lists, named, solutions, symbolic_lists
from .checks import (
    Trial,
    check_list,
    check_page,
    check_refusal,
    check_solutions,
    check_symbolic_list,
)
from .systems import Macaulay2, Sage, Singular, System
from .tools import Mismatch, expect, from_debian

SYSTEMS: dict[str, Callable[[], System]] = {
    "macaulay2": Macaulay2,
    "sage": Sage,
    "singular": Singular,
}
TARGETS = [*SYSTEMS, "latex"]


def checks(target: str, folder: Path) -> Iterator[tuple[Case, Callable[[Trial], None]]]:
    if target == "latex":
        from_debian("pdflatex", "texlive-latex-base")
        from_debian("pdftotext", "poppler-utils")
        yield from ((case, check_page) for case in [*lists(), *symbolic_lists(), *solutions()])
        return
    system = SYSTEMS[target]()
    names = system.built_in_names(folder)
    expect(len(names) > 100, f"{target} lists only {len(names)} names")
    for case in [*lists(), *symbolic_lists(), named(f"its {len(names)} built-in names", names)]:
        check = check_symbolic_list if case.symbols else check_list
        yield case, partial(check_refusal if target in case.refused_for else check, system=system)
    for case in solutions():
        yield case, partial(check_solutions, system=system)


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Run the scripts that staircase writes in their own systems, and check what "
        "they hold. A missing system is installed, with apt-get or with pip under ~/.cache."
    )
    parser.add_argument("binary", type=Path)
    parser.add_argument("--target", action="append", choices=TARGETS, help="default: all")
    parser.add_argument("--case", default="", help="only the cases with this text in their name")
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    passed = failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        for target in options.target or TARGETS:
            for case, check in checks(target, Path(scratch)):
                if options.case not in case.name:
                    continue
                start, verdict = time.monotonic(), "ok"
                try:
                    check(Trial(options.binary.resolve(), Path(scratch), case))
                    passed += 1
                except Mismatch as mismatch:
                    verdict = "FAILED: " + " ".join(str(mismatch).split())
                    failed += 1
                seconds = time.monotonic() - start
                print(f"{target:10}{seconds:6.1f} s  {case.name}: {verdict}", flush=True)
    print(f"{passed} passed, {failed} failed")
    return 0 if passed and not failed else 1
