"""The standard families of polynomial systems. `n` always counts variables."""

import math
import random
from collections import Counter
from collections.abc import Callable
from itertools import combinations, combinations_with_replacement

# A monomial is the sorted tuple of its variables' indices, with repeats for powers.
Polynomial = Counter[tuple[int, ...]]


def _sum(*terms: tuple[int, ...]) -> Polynomial:
    """Each term is a coefficient followed by the indices of its factors."""
    total = Polynomial()
    for coefficient, *factors in terms:
        total[tuple(sorted(factors))] += coefficient
    return total


def cyclic(n: int) -> list[Polynomial]:
    twice = 2 * list(range(n))
    arcs = [_sum(*((1, *twice[i : i + length]) for i in range(n))) for length in range(1, n)]
    return [*arcs, _sum((1, *range(n)), (-1,))]


def katsura(n: int) -> list[Polynomial]:
    system = [_sum((1, 0), *((2, i) for i in range(1, n)), (-1,))]
    for m in range(n - 1):
        convolution = ((1, abs(i), abs(m - i)) for i in range(m - n + 1, n))
        system.append(_sum(*convolution, (-1, m)))
    return system


def eco(n: int) -> list[Polynomial]:
    z = n - 1
    system = [
        _sum(*((1, i - lag, i, z) for i in range(lag, z)), (1, lag - 1, z), (-lag,))
        for lag in range(1, n)
    ]
    return [*system, _sum(*((1, i) for i in range(z)), (1,))]


def noon(n: int) -> list[Polynomial]:
    return [_sum(*((10, i, j, j) for j in range(n) if j != i), (-11, i), (10,)) for i in range(n)]


def reimer(n: int) -> list[Polynomial]:
    return [
        _sum(*((-2 if i % 2 else 2, *[i] * degree) for i in range(n)), (-1,))
        for degree in range(2, n + 2)
    ]


def chandra(n: int) -> list[Polynomial]:
    """Chandrasekhar's H-equation with c = 1/2, times a common denominator."""
    unit = math.lcm(*range(1, 2 * n + 1))
    system = []
    for i in range(1, n + 1):
        integral = ((-i * (unit // (i + j)), i - 1, j - 1) for j in range(1, n))
        system.append(_sum(((4 * n - 1) * unit, i - 1), (-4 * n * unit,), *integral))
    return system


def quadrics(n: int) -> list[Polynomial]:
    """Dense quadrics with 8-bit coefficients. The seed and the order of draws define them."""
    rng = random.Random(1)
    support: list[tuple[int, ...]] = [(i, j) for i in range(n) for j in range(i, n)]
    support += [*((i,) for i in range(n)), ()]
    return [
        _sum(*((rng.choice((-1, 1)) * rng.randint(1, 127), *monomial) for monomial in support))
        for _ in range(n)
    ]


FAMILIES: dict[str, Callable[[int], list[Polynomial]]] = {
    family.__name__: family for family in (cyclic, katsura, eco, noon, reimer, chandra, quadrics)
}


def _term(monomial: tuple[int, ...], coefficient: int) -> str:
    powers = (f"x{i + 1}^{e}" if e > 1 else f"x{i + 1}" for i, e in Counter(monomial).items())
    return "*".join([f"{coefficient:+}", *powers])


def _text(n: int, characteristic: int, system: list[Polynomial]) -> str:
    variables = ",".join(f"x{i}" for i in range(1, n + 1))
    lines = ("".join(_term(*t) for t in f.items()).removeprefix("+") for f in system)
    return f"{variables}\n{characteristic}\n" + ",\n".join(lines) + "\n"


def system_text(family: str, n: int, characteristic: int) -> str:
    """The system in msolve's format."""
    return _text(n, characteristic, FAMILIES[family](n))


def boolean_quadrics(n: int) -> str:
    """2n random quadrics over GF(2) with a planted solution, and the field equations."""
    rng = random.Random(1)
    solution = [rng.randrange(2) for _ in range(n)]
    support = [*combinations(range(n), 2), *((i,) for i in range(n))]
    system = []
    for _ in range(2 * n):
        terms = [monomial for monomial in support if rng.randrange(2)]
        value = sum(all(solution[i] for i in monomial) for monomial in terms) % 2
        system.append(Polynomial(terms + [()] * value))
    return _text(n, 2, system + [Polynomial([(i, i), (i,)]) for i in range(n)])


def _integer(rng: random.Random, bits: int) -> int:
    return rng.choice((-1, 1)) * rng.randrange(1, 2**bits)


def dense_pair(n: int, degree: int, bits: int) -> str:
    """Two polynomials with every monomial up to the total degree."""
    rng = random.Random(1)
    support = [m for d in range(degree + 1) for m in combinations_with_replacement(range(n), d)]
    return _text(n, 0, [Polynomial({m: _integer(rng, bits) for m in support}) for _ in range(2)])


def forms(n: int, degrees: list[int], characteristic: int, seed: int, within: int) -> str:
    """Random forms with 4-bit coefficients, in the ideal of the first `within` variables."""
    rng = random.Random(seed)
    supports = (combinations_with_replacement(range(n), degree) for degree in degrees)
    system = [Polynomial({m: _integer(rng, 4) for m in all_ if m[0] < within}) for all_ in supports]
    return _text(n, characteristic, system)


def integer_matrix(n: int, bits: int) -> str:
    rng = random.Random(1)
    rows = (",".join(str(_integer(rng, bits)) for _ in range(n)) for _ in range(n))
    return "x1\n0\n" + ",\n".join(f"[{row}]" for row in rows) + "\n"
