"""Real solutions as staircase and msolve print them."""

import hashlib
import json
import re
import sys
from fractions import Fraction
from pathlib import Path

Point = list[Fraction]


def from_staircase(text: str) -> list[Point] | None:
    """None unless the solutions are finite in number."""
    answer = json.loads(text)
    if answer["dimension"] > 0:
        return None
    return [[Fraction(x["re"]) for x in s["coordinates"]] for s in answer.get("solutions", [])]


def from_msolve(text: str) -> list[Point] | None:
    """The middle of each box. None unless the solutions are finite in number."""
    sys.set_int_max_str_digits(0)
    quoted = re.sub(r"-?\d+(?: / 2\^\d+)?", r'"\g<0>"', text.strip().removesuffix(":"))
    dimension, *rest = json.loads(quoted)
    if dimension != "0":
        return [] if dimension == "-1" else None

    def end(number: str) -> Fraction:
        numerator, _, exponent = number.partition(" / 2^")
        return Fraction(int(numerator), 1 << int(exponent or 0))

    return [[(end(low) + end(high)) / 2 for low, high in box] for box in rest[0][1]]


def real_fingerprint(_: str, output: Path) -> str:
    """The number of solutions, and a hash of their coordinates to about nine places."""
    text = output.read_text()
    points = from_staircase(text) if text.startswith("{") else from_msolve(text)
    if points is None:
        raise ValueError("infinitely many solutions")
    # The offset keeps simple fractions off the edge between two roundings.
    rounded = sorted(
        [round(x * 999_999_937 + Fraction(1, 1009)) for x in point] for point in points
    )
    return f"{len(points)}:{hashlib.sha256(repr(rounded).encode()).hexdigest()[:24]}"
