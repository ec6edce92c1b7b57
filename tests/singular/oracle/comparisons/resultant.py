"""`resultant`, `discriminant` and `det` against Singular's `resultant` and `det`."""

import itertools
import random
from collections.abc import Callable, Sequence
from functools import partial

from ..answers import text_difference
from ..fields import Field, in_turn
from ..model import Case
from ..rings import Ring, random_ring

# Staircase's arguments, the input's lines, and a Singular expression for the result.
Question = tuple[list[str], list[str], str]


def _polynomial(rng: random.Random, ring: Ring, degree: int, terms: int) -> str:
    def term() -> str:
        size = rng.randint(0, 10 ** rng.choice((1, 1, 3, 30)))
        powers = (f"{v}^{rng.randint(0, degree)}" for v in ring.variables if rng.random() < 0.6)
        element = [ring.field.element(rng)] if ring.field.symbols and rng.random() < 0.4 else []
        return "*".join([f"{rng.choice('+-')}{size}", *element, *powers])

    return f"({''.join(term() for _ in range(terms)).removeprefix('+')})"


def _in_t(rng: random.Random, ring: Ring, degree: int) -> tuple[str, str]:
    """A polynomial of exactly this degree in t, and its leading coefficient."""
    lead = rng.choice(("1", "(x-1)", "(x*y+1)"))
    height = rng.choice((1, 2, 40)) if len(ring.variables) > 2 else 3
    if ring.field.symbols:
        lead, height = f"({ring.field.element(rng)}*{lead})", min(height, 2)
    tail = (f"{_polynomial(rng, ring, height, 2)}*t^{i}" for i in range(degree))
    return "+".join([f"{lead}*t^{degree}", *tail]), lead


def _sylvester(f: str, g: str, m: int, n: int) -> str:
    return f"det(sylvester({f}, {g}, {m}, {n}))"


def _resultant(rng: random.Random, ring: Ring) -> Question:
    m, n = rng.randint(1, 4), rng.randint(1, 3)
    if ring.field.is_slow:
        m, n = min(m, 2 if ring.field.characteristic else 3), min(n, 2)
    f, g = _in_t(rng, ring, m)[0], _in_t(rng, ring, n)[0]
    # Singular's own resultant needs a prime below 2^29.
    own = ring.field.characteristic < 2**29
    expected = f"resultant({f}, {g}, t)" if own else _sylvester(f, g, m, n)
    return ["resultant", "--vars", "t"], [f, g], expected


def _discriminant(rng: random.Random, ring: Ring) -> Question:
    n = rng.randint(2, 3 if ring.field.is_slow else 4)
    f, lead = _in_t(rng, ring, n)
    whole = _sylvester(f, f"diff({f}, t)", n, n - 1)
    return ["discriminant", "--vars", "t"], [f], f"(-1)^{n * (n - 1) // 2} * exact({whole}, {lead})"


def _determinant(rng: random.Random, ring: Ring) -> Question:
    n, degree = rng.choice(((1, 3), (3, 50), (4, 2), (5, 1), (7, 0)))
    if ring.field.is_slow:
        n, degree = min(n, 3), min(degree, 2)
    rows = [
        ",".join(_polynomial(rng, ring, degree, rng.randint(1, 2)) for _ in range(n))
        for _ in range(n)
    ]
    return ["det"], [f"[{row}]" for row in rows], f"det(matrix(ideal({','.join(rows)}), {n}, {n}))"


_KINDS: Sequence[Callable[[random.Random, Ring], Question]] = (
    _resultant,
    _discriminant,
    _determinant,
)
_GRID = list(itertools.product(_KINDS, ("grevlex", "lex", "weights", "block")))


def case(index: int, rng: random.Random, fields: Sequence[Field]) -> Case:
    kind, order_kind = _GRID[index % len(_GRID)]
    field = in_turn([field for field in fields if not field.is_emulated], index, len(_GRID))
    ring = random_ring(rng, field, order_kind, 2 if field.is_slow else rng.randint(2, 4))
    (command, *options), lines, expected = kind(rng, ring)
    # The eliminated variable comes last, so that the others keep their order.
    order = ring.order.ours + {"weights": ",1", "block": ",1"}.get(order_kind, "")
    whole = ring.with_last("t")
    if command == "det":
        order, whole = ring.order.ours, ring
    arguments = [command, "input.ms", *options, "--order", order]
    return Case(
        description=f"{command}, {order_kind}, field {field}",
        files={"input.ms": whole.file(lines)},
        arguments=[*arguments, "--seed", str(rng.getrandbits(32))],
        script=f"{whole.declaration('r')} print(string({expected})); kill r;",
        judge=partial(text_difference, ring),
    )
