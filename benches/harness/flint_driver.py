"""Gives FLINT a command line: flint_driver.py INPUT OUTPUT.

It takes the determinant of rows, or the resultant in the first variable.
"""

import sys
from pathlib import Path

import flint


def answer(text: str) -> str:
    variables, _, *lines = (line.strip("[],") for line in text.splitlines())
    if "[" in text:
        return str(flint.fmpz_mat([list(map(int, line.split(","))) for line in lines]).det())
    names = tuple(variables.split(","))
    ring = flint.fmpz_mpoly_ctx.get(names, "degrevlex")
    first, second = (flint.fmpz_mpoly(line, ring) for line in lines)
    return str(first.resultant(second, names[0]))


if __name__ == "__main__":
    source, output = map(Path, sys.argv[1:])
    output.write_text(answer(source.read_text()) + "\n")
