"""What the bridge to a library does. The base class is that of our own polynomials."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from ._polynomial import Polynomial
from ._text import shown


class Complex(NamedTuple):
    """A coordinate that is not real, with all its digits."""

    real: Decimal
    imag: Decimal

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)


@dataclass
class Declared:
    """What the inputs say of their ring. Names are those that the reader takes."""

    variables: dict[str, None] = field(default_factory=dict)
    # Those of expressions, which declare no order among them.
    loose: set[str] = field(default_factory=set)
    # Those in the coefficients of SymPy's `Poly`, which are parameters unless they are variables.
    coefficients: set[str] = field(default_factory=set)
    parameters: dict[str, None] = field(default_factory=dict)
    characteristic: int | None = None
    extension: str | None = None
    order: str | None = None
    module_order: str | None = None

    def add(
        self,
        variables: Sequence[str],
        characteristic: int,
        order: str | None = None,
        parameters: Sequence[str] = (),
        extension: str | None = None,
    ) -> None:
        if self.characteristic not in (None, characteristic):
            both = f"{self.characteristic} and {characteristic}"
            raise ValueError(f"the inputs have different characteristics, {both}")
        if extension and self.extension not in (None, extension):
            raise ValueError("the inputs lie in different extensions")
        self.variables |= dict.fromkeys(variables)
        self.parameters |= dict.fromkeys(parameters)
        self.characteristic, self.order = characteristic, self.order or order
        self.extension = self.extension or extension or None


class Kind:
    def __init__(self, declared: Declared) -> None:
        self.declared = declared

    def items(self, value: Any) -> Sequence[Any] | None:
        """The generators of an ideal or the rows of a matrix. None for anything else."""
        return None

    def text(self, value: Any) -> str:
        ring = value.ring
        symbols, extension = value._system.symbols(), ring._field.partition(": ")[2]
        parameters = () if extension else symbols
        self.declared.add(ring._names, ring.characteristic, ring.order, parameters, extension)
        self.declared.module_order = self.declared.module_order or ring.module_order
        return str(value._written())

    def polynomial(self, f: Polynomial) -> Any:
        return f

    def variable(self, name: str) -> Any:
        """What stands for it in a solution."""
        return shown(name)

    def number(self, value: Fraction | Decimal | Complex, digits: int) -> Any:
        return value

    def element(self, constant: Polynomial) -> Any:
        """A coordinate in a finite field."""
        return (
            constant
            if constant.ring.symbols
            else sum(constant._system.table(constant._index)[0].values())
        )


def coefficient(constant: Polynomial, symbols: Sequence[Any], integer: Callable[[int], Any]) -> Any:
    """The value of a constant, given what its `symbols` and each `integer` stand for."""

    def value(table: dict[tuple[int, ...], int]) -> Any:
        terms = (integer(c) * prod(map(pow, symbols, m)) for m, c in table.items())
        return sum(terms, integer(0))

    above, below = constant._system.fraction(constant._index)
    return value(above) / value(below)
