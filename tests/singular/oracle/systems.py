"""Random systems, small enough for Singular in any order."""

import itertools
import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from .rings import Ring

Monomial = tuple[int, ...]
Polynomial = dict[Monomial, Fraction]


@dataclass(frozen=True)
class Shape:
    name: str
    # Pairs of a number of variables and a largest degree.
    sizes: Sequence[tuple[int, int]]
    # Terms a polynomial; None for every monomial.
    terms: int | None
    homogeneous: bool = False
    # Equations minus variables.
    surplus: Sequence[int] = (0,)


SHAPES = (
    Shape("dense", ((2, 4), (2, 5), (3, 2), (4, 2)), None),
    Shape("sparse", ((2, 6), (3, 3), (4, 2), (5, 2)), 4),
    Shape("binomial", ((3, 6), (4, 4), (5, 3), (6, 3)), 2, surplus=(-1, 0)),
    Shape("homogeneous", ((3, 4), (4, 3), (5, 2)), 5, homogeneous=True, surplus=(-1, 0, 1)),
    Shape("overdetermined", ((2, 5), (3, 3), (4, 2)), 7, surplus=(1, 2)),
    Shape("underdetermined", ((3, 3), (4, 2), (5, 2)), 4, surplus=(-2, -1)),
)


def _coefficient(rng: random.Random, p: int, height: int) -> Fraction:
    if p:
        return Fraction(rng.randrange(1, p))
    return Fraction(rng.choice((-1, 1)) * rng.randint(1, height), rng.choice((1, 1, 1, 2, 3)))


def _support(rng: random.Random, shape: Shape, n: int, degree: int) -> list[Monomial]:
    lowest = degree if shape.homogeneous else 0
    monomials = [
        m for m in itertools.product(range(degree + 1), repeat=n) if lowest <= sum(m) <= degree
    ]
    return rng.sample(monomials, min(shape.terms or len(monomials), len(monomials)))


def _plant(f: Polynomial, point: Sequence[Fraction], p: int, chosen: Monomial) -> None:
    """Changes one coefficient so that f vanishes at a point with no zero coordinate."""
    values = {
        m: math.prod((x**e for x, e in zip(point, m, strict=True)), start=Fraction(1)) for m in f
    }
    fix = f[chosen] - sum(c * values[m] for m, c in f.items()) / values[chosen]
    f[chosen] = Fraction(fix.numerator * pow(fix.denominator, -1, p) % p) if p else fix


def _text(f: Polynomial, variables: Sequence[str]) -> str:
    terms = (
        "*".join([str(c), *(f"{x}^{e}" for x, e in zip(variables, m, strict=True) if e)])
        for m, c in f.items()
        if c
    )
    return "+".join(terms).replace("+-", "-") or "0"


def _symbolic_text(rng: random.Random, ring: Ring, parts: Sequence[Polynomial], twist: str) -> str:
    """A combination of `parts` over the field, with the first variable times `twist`."""
    variables = [f"({twist}*{ring.variables[0]})", *ring.variables[1:]]
    first, *others = (_text(f, variables) for f in parts)
    return first + "".join(f"+{ring.field.element(rng)}*({text})" for text in others)


def random_system(rng: random.Random, ring: Ring, shape: Shape, degree: int) -> list[str]:
    """Most have a planted solution, since a basis of 1 tests little."""
    n, p = len(ring.variables), ring.field.characteristic
    point = [_coefficient(rng, p, 3) for _ in range(n)] if rng.random() < 0.85 else None
    height = rng.choice((3, 100, 2**70 if n == 2 else 1000))
    if ring.field.swells:
        height = rng.choice((3, 3, 100))
    # In a finite field, this moves the planted solution out of the prime field.
    twist = ring.field.element(rng) if ring.field.modulus and p else "1"
    system = []
    for _ in range(n + rng.choice(shape.surplus)):
        support = _support(rng, shape, n, rng.randint(max(2, degree - 1), degree))
        # The lowest term takes the fix, so that it does not inflate the leading coefficients.
        lowest = min(support, key=sum)
        parts = [{m: _coefficient(rng, p, height) for m in support}]
        for _ in range(0 if not ring.field.symbols else 1 if ring.field.swells else 3):
            some = rng.sample(support, 1 if ring.field.swells else rng.randint(1, len(support)))
            parts.append({m: _coefficient(rng, p, height) for m in [lowest, *some]})
        if point:
            for f in parts:
                _plant(f, point, p, lowest)
        if ring.field.symbols:
            system.append(_symbolic_text(rng, ring, parts, twist))
        else:
            system.append(_text(parts[0], ring.variables))
    return system
