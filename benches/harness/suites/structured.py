"""Inputs of the kinds in textbooks, which are hard for F4 and for interpolation."""

import random
from collections.abc import Iterable
from itertools import combinations, combinations_with_replacement

from .. import jobs
from ..model import Case, Suite


def _job(name: str, operation: str, ring: tuple[int, int], *files: Iterable[str]) -> Case:
    """`ring` has the number of variables, from x1 on, and the characteristic."""
    header = ",".join(f"x{i}" for i in range(1, ring[0] + 1)) + f"\n{ring[1]}\n"
    text = "\n\n".join([operation, *(header + ",\n".join(file) for file in files)])
    return Case(name, lambda _: text)


def _minors(rows: int, columns: int, step: int) -> list[str]:
    """The 2 by 2 minors, where the variables of a row start `step` after those of the last."""
    return [
        f"x{step * i + k}*x{step * j + m}-x{step * i + m}*x{step * j + k}"
        for i, j in combinations(range(rows), 2)
        for k, m in combinations(range(1, columns + 1), 2)
    ]


def _cycle(n: int) -> list[str]:
    return [f"x{i + 1}*x{(i + 1) % n + 1}" for i in range(n)]


def _monomials(n: int, degree: int, count: int) -> list[str]:
    draw = random.Random(count)
    return ["*".join(f"x{draw.randint(1, n)}" for _ in range(degree)) for _ in range(count)]


def _long_cubics(digits: int) -> list[str]:
    draw, factors = random.Random(digits), ("x1", "x2", "1")
    terms = ["*".join(term) for term in combinations_with_replacement(factors, 3)]
    return ["+".join(f"{draw.randrange(10**digits)}*{term}" for term in terms) for _ in range(2)]


def _hankel(n: int, count: int) -> list[str]:
    """With only n variables it is a circulant."""
    return [f"[{','.join(f'x{(i + j) % count + 1}' for j in range(n))}]" for i in range(n)]


_CURVE = _minors(2, 4, 1)
_CASES = [
    _job("milnor-brieskorn", "milnor", (3, 0), ["x1^17+x2^19+x3^23+x1^5*x2^6*x3^7"]),
    _job("milnor-disguised", "milnor", (3, 0), ["(x1+x2^3)^3+(x2+x1*x3)^4+(x3+x1^2)^5"]),
    _job(
        "triangular", "lex", (40, 32003), [f"x{i}-x{i + 1}^3-1" for i in range(1, 40)] + ["x40-2"]
    ),
    _job(
        "knapsack",
        "lex",
        (6, 0),
        (f"x{i}-x1^{e}" for i, e in enumerate((2011, 2503, 3001, 3527, 4001), 2)),
    ),
    _job("high-power", "reduce", (1, 0), ["x1^3-x1-1"], ["x1^30000"]),
    _job("long-cubics", "gb", (2, 0), _long_cubics(1000)),
    _job("resolve-segre", "resolve", (16, 32003), _minors(4, 4, 4)),
    _job("resolve-curve", "resolve", (13, 0), _minors(2, 12, 1)),
    _job("resolve-cycle", "resolve", (17, 0), _cycle(17)),
    _job("square-free", "radical", (3, 0), ["(x1^3+x2*x3+1)^6*(x1*x2-x3^2+x2)^5"]),
    _job("radical-monomial", "radical", (11, 0), _monomials(11, 7, 50)),
    _job(
        "intersect-monomial", "intersect", (12, 0), _monomials(12, 5, 150), _monomials(12, 5, 160)
    ),
    _job(
        "saturate-origin",
        "saturate",
        (5, 0),
        (f"({f})*x{i}^5" for f in _CURVE for i in range(1, 6)),
        (f"x{i}" for i in range(1, 6)),
    ),
    _job("hilbert-cycle", "hilbert", (34, 0), _cycle(34)),
    _job("hankel", "det", (17, 0), _hankel(9, 17)),
    _job("circulant", "det", (10, 0), _hankel(10, 10)),
    _job("sparse-curves", "resultant", (2, 0), ["x1^120+x2^120-1", "x1^119*x2+x2^119+x1"]),
    _job("trinomials", "resultant", (3, 0), ["x1^400-x2*x1-1", "x1^399-x3"]),
    _job("roots-in-a-power", "solve", (1, 0), ["x1^120-3*x1^60+1"]),
    _job("blocks", "solve", (4, 0), ["x1^6-2", "x2^7-x2-1", "x3^5-7", "x4^6-x4-3"]),
]

SUITES = [
    Suite(
        name="structured",
        title="Structured inputs, against FLINT for resultants and Singular for the rest",
        cases=_CASES,
        ours=jobs.ours,
        peers=[jobs.peer("peer")],
        fingerprint=jobs.fingerprint,
    )
]
