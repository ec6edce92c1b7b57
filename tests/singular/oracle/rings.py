"""Polynomial rings, spelled for staircase and for Singular."""

import random
from collections.abc import Iterable
from dataclasses import dataclass

from .fields import Field

ORDER_KINDS = ("grevlex", "grlex", "lex", "weights", "block", "matrix")


@dataclass(frozen=True)
class Order:
    ours: str
    # A list of blocks with their sizes, so that more can follow.
    singular: str


@dataclass(frozen=True)
class Ring:
    field: Field
    variables: tuple[str, ...]
    order: Order

    def file(self, polynomials: Iterable[str]) -> str:
        """An input file for staircase."""
        body = ",\n".join(polynomials)
        return f"{','.join(self.variables)}\n{self.field}\n{body}\n"

    def with_last(self, name: str) -> "Ring":
        """This ring with a last variable that only breaks ties. Only Singular gets its order."""
        order = Order("", f"{self.order.singular},dp(1)")
        return Ring(self.field, (*self.variables, name), order)

    def declaration(self, name: str) -> str:
        field, variables, order = self.field, ",".join(self.variables), self.order.singular
        minpoly = f"minpoly={field.modulus};" if field.modulus and not field.is_emulated else ""
        return f"ring {name}={field.singular()},({variables}),({order}); {minpoly} short=0;"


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


def random_ring(rng: random.Random, field: Field, order_kind: str, n: int) -> Ring:
    return Ring(field, tuple("xyzuvw"[:n]), random_order(rng, order_kind, n))
