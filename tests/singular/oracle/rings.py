"""Polynomial rings, spelled for staircase and for Singular."""

import random
from collections.abc import Iterable
from dataclasses import dataclass

ORDER_KINDS = ("grevlex", "grlex", "lex", "weights", "block", "matrix")
# Q is repeated because it has the most code behind it.
CHARACTERISTICS = (0, 0, 0, 2, 3, 7, 251, 32003, 2**31 - 1, 2**32 + 15, 2**64 - 59)


@dataclass(frozen=True)
class Order:
    ours: str
    # A list of blocks with their sizes, so that more can follow.
    singular: str


@dataclass(frozen=True)
class Ring:
    characteristic: int
    variables: tuple[str, ...]
    order: Order

    def file(self, polynomials: Iterable[str]) -> str:
        """An input file for staircase."""
        body = ",\n".join(polynomials)
        return f"{','.join(self.variables)}\n{self.characteristic}\n{body}\n"

    def with_last(self, name: str) -> "Ring":
        """This ring with a last variable that only breaks ties. Only Singular gets its order."""
        order = Order("", f"{self.order.singular},dp(1)")
        return Ring(self.characteristic, (*self.variables, name), order)

    def declaration(self, name: str) -> str:
        p = self.characteristic
        # Singular's prime fields stop at 2^31; above that it has the ring Z/p.
        field = str(p) if p < 2**31 else f"(integer,{p})"
        return f"ring {name}={field},({','.join(self.variables)}),({self.order.singular}); short=0;"


def _commas(numbers: Iterable[int]) -> str:
    return ",".join(map(str, numbers))


def _order_matrix(rng: random.Random, n: int) -> list[list[int]]:
    """Full rank, with a positive first entry in each column, so that the order is global."""
    # Triangular, with zeros below the diagonal; an entry may be negative under a positive one.
    rows = [[0] * n for _ in range(n)]
    for column in range(n):
        first = rng.choice((0, 0, rng.randint(0, column)))
        rows[first][column] = rng.randint(1, 4)
        for row in range(first + 1, column):
            rows[row][column] = rng.randint(-2, 2)
        if first < column:
            rows[column][column] = rng.choice((-2, -1, 1, 2))
    columns = rng.sample(range(n), n)
    return [[row[c] for c in columns] for row in rows]


def random_order(rng: random.Random, kind: str, n: int) -> Order:
    match kind:
        case "weights":
            weights = _commas(rng.randint(1, 5) for _ in range(n))
            return Order(f"weights:{weights}", f"a({weights}),dp({n})")
        case "block":
            cuts = sorted(rng.sample(range(1, n), rng.randint(1, min(2, n - 1))))
            sizes = [end - start for start, end in zip([0, *cuts], [*cuts, n], strict=True)]
            return Order(f"block:{_commas(sizes)}", ",".join(f"dp({s})" for s in sizes))
        case "matrix":
            rows = [_commas(row) for row in _order_matrix(rng, n)]
            return Order(f"matrix:{';'.join(rows)}", f"M({','.join(rows)})")
        case _:
            return Order(kind, {"grevlex": "dp", "grlex": "Dp", "lex": "lp"}[kind] + f"({n})")


def random_ring(rng: random.Random, characteristic: int, order_kind: str, n: int) -> Ring:
    return Ring(characteristic, tuple("xyzuvw"[:n]), random_order(rng, order_kind, n))
