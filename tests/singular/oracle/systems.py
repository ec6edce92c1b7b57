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


def _plant(f: Polynomial, point: Sequence[Fraction], p: int) -> None:
    """Changes one coefficient so that f vanishes at a point with no zero coordinate."""
    values = {
        m: math.prod((x**e for x, e in zip(point, m, strict=True)), start=Fraction(1)) for m in f
    }
    # The lowest term, so that the fix does not inflate the leading coefficients.
    chosen = min(f, key=sum)
    fix = f[chosen] - sum(c * values[m] for m, c in f.items()) / values[chosen]
    f[chosen] = Fraction(fix.numerator * pow(fix.denominator, -1, p) % p) if p else fix


def _text(f: Polynomial, variables: Sequence[str]) -> str:
    terms = (
        "*".join([str(c), *(f"{x}^{e}" for x, e in zip(variables, m, strict=True) if e)])
        for m, c in f.items()
        if c
    )
    return "+".join(terms).replace("+-", "-") or "0"


def random_system(rng: random.Random, ring: Ring, shape: Shape, degree: int) -> list[str]:
    """Most have a planted solution, since a basis of 1 tests little."""
    n, p = len(ring.variables), ring.characteristic
    point = [_coefficient(rng, p, 3) for _ in range(n)] if rng.random() < 0.85 else None
    height = rng.choice((3, 100, 2**70 if n == 2 else 1000))
    system = []
    for _ in range(n + rng.choice(shape.surplus)):
        support = _support(rng, shape, n, rng.randint(max(2, degree - 1), degree))
        f = {m: _coefficient(rng, p, height) for m in support}
        if point:
            _plant(f, point, p)
        system.append(_text(f, ring.variables))
    return system
