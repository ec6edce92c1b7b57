"""Rings, and their polynomials."""

from __future__ import annotations

import numbers
import operator
import sys
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _text
from ._native import System

if TYPE_CHECKING:
    from ._ideal import Ideal

# In a field with parameters or a generator it is a constant polynomial.
Coefficient: TypeAlias = "int | Fraction | Polynomial"
Term: TypeAlias = "tuple[tuple[int, ...], Coefficient]"
Operand: TypeAlias = "int | Fraction | Polynomial"


def safe_names(names: str | Iterable[str]) -> list[str]:
    """One string lists them, with commas or spaces between. Those of a list may be anything."""
    return [
        _text.safe(name)
        for name in (names.replace(",", " ").split() if isinstance(names, str) else names)
    ]


class Ring:
    """Polynomials in some variables, largest first, over a field.

    >>> ring = Ring("x, y", characteristic=7, order="lex")
    >>> x, y = ring.gens
    >>> (x + y) ** 7 - 1
    x^7+y^7+6
    """

    def __init__(
        self,
        variables: str | Iterable[str],
        characteristic: int = 0,
        order: str = "grevlex",
        *,
        parameters: str | Iterable[str] = (),
        extension: str | None = None,
        module_order: str = "pot",
    ) -> None:
        field = ", ".join([str(operator.index(characteristic)), *safe_names(parameters)])
        if not (names := safe_names(variables)):
            raise ValueError("a ring needs a variable")
        self._hold(System(names, field, order, module_order))
        if extension is not None:
            from ._commands import expand

            own = {"characteristic": characteristic, "order": order, "module_order": module_order}
            more: Any = {**own, "extension": extension, "parameters": list(safe_names(parameters))}
            self._hold(expand(["0"], *self.variables, **more)[0].ring._empty)

    def _hold(self, system: System) -> None:
        names, self._field, self.order, self.module_order = system.ring()
        self._names, self._empty = tuple(names), system.over(names)

    @classmethod
    def _of(cls, system: System) -> Ring:
        ring = cls.__new__(cls)
        ring._hold(system)
        return ring

    @property
    def _key(self) -> tuple[tuple[str, ...], str, str, str]:
        return self._names, self._field, self.order, self.module_order

    @property
    def variables(self) -> tuple[str, ...]:
        return tuple(map(_text.shown, self._names))

    @property
    def symbols(self) -> tuple[str, ...]:
        """The parameters, or the generator of the extension."""
        return tuple(map(_text.shown, self._empty.symbols()))

    @property
    def characteristic(self) -> int:
        return int(self._field.partition(",")[0])

    @cached_property
    def gens(self) -> tuple[Polynomial, ...]:
        return tuple(map(self._read, self._names))

    def _read(self, text: str) -> Polynomial:
        system = self._empty.read(text, False)
        if len(system) != 1:
            raise ValueError(f"the text holds {len(system)} polynomials, and must hold one")
        return Polynomial(self, system)

    def __call__(self, value: object) -> Polynomial:
        """The polynomial for a string, a number, or a polynomial of any kind."""
        from ._input import Inputs

        if isinstance(value, Polynomial) and value.ring == self:
            return value
        inputs = Inputs()
        text = inputs.text(value)
        inputs.require_characteristic(self.characteristic)
        return self._read(text)

    def ideal(self, *generators: object) -> Ideal:
        from ._ideal import Ideal

        return Ideal(self, generators)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ring) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return ring_of, self._key

    def __repr__(self) -> str:
        return _text.shown(f"Ring({', '.join(self._names)}; {self._field}; {self.order})")


def ring_of(names: tuple[str, ...], field: str, order: str, module_order: str) -> Ring:
    # A determinant of numbers has no variable, and a header needs one.
    return Ring._of(System(names or [_text.safe("")], field, order, module_order).over(names))


def _polynomial(ring: Ring, text: str) -> Polynomial:
    return ring._read(text)


class Polynomial:
    """An element of a `Ring`, which makes it. It never changes.

    >>> x, y = Ring("x, y").gens
    >>> f = (x - y / 2) ** 2
    >>> f, f.leading_monomial, f.diff(y), f.subs({x: 1})
    (x^2-x*y+1/4*y^2, x^2, -x+1/2*y, 1/4*y^2-y+1)
    >>> f.terms()
    [((2, 0), 1), ((1, 1), -1), ((0, 2), Fraction(1, 4))]
    """

    __slots__ = ("_index", "_system", "ring")

    def __init__(self, ring: Ring, system: System, index: int = 0) -> None:
        self.ring, self._system, self._index = ring, system, index

    def _written(self) -> str:
        return self._system.text(self._index)

    def terms(self) -> list[Term]:
        """The exponents and the coefficient of each term, from the largest."""
        if self._system.symbols():
            return list(self._constants(sys.maxsize))
        table, below = self._system.table(self._index)
        return [(m, c // below if c % below == 0 else Fraction(c, below)) for m, c in table.items()]

    def _constants(self, most: int) -> list[tuple[tuple[int, ...], Polynomial]]:
        exponents, values = self._system.constants(self._index, most)
        return [(own, Polynomial(self.ring, values, at)) for at, own in enumerate(exponents)]

    def _lead(self) -> tuple[tuple[int, ...], Polynomial]:
        if not self:
            raise ValueError("zero has no leading term")
        return self._constants(1)[0]

    @property
    def leading_coefficient(self) -> Coefficient:
        return self._lead()[1].terms()[0][1]

    @property
    def leading_monomial(self) -> Polynomial:
        return self.ring._read(_text.polynomial([(self._lead()[0], "1")], self.ring._names))

    @property
    def leading_term(self) -> Polynomial:
        return self.leading_monomial * self._lead()[1]

    def _place(self, variable: object) -> int:
        name = _text.safe(variable) if isinstance(variable, str) else self.ring(variable)._written()
        if name not in self.ring._names:
            raise ValueError(f"{variable} is not a variable of the ring")
        return self.ring._names.index(name)

    def degree(self, variable: object = None) -> int:
        """In all the variables, or in one. That of zero is -1."""
        place = None if variable is None else self._place(variable)
        return max((sum(m) if place is None else m[place] for m, _ in self.terms()), default=-1)

    def diff(self, variable: object) -> Polynomial:
        return Polynomial(self.ring, self._system.derivative(self._index, self._place(variable)))

    def subs(self, values: Mapping[Any, object]) -> Polynomial:
        """Puts all the values in place of their variables at once."""
        names = list(self.ring._names)
        for variable, value in values.items():
            names[self._place(variable)] = f"({self.ring(value)._written()})"
        terms = ((m, f"({c._written()})") for m, c in self._constants(sys.maxsize))
        return self.ring._read(_text.polynomial(terms, names))

    def _with(self, other: object) -> tuple[Polynomial, Polynomial] | None:
        """Both in one ring, which has the variables of each."""
        other = int(other) if isinstance(other, numbers.Integral) else other
        if isinstance(other, int | Fraction):
            return self, self.ring._read(_text.number(other.numerator, other.denominator))
        if not isinstance(other, Polynomial):
            return None
        if other.ring == self.ring:
            return self, other
        for ring, smaller in (self.ring, other.ring), (other.ring, self.ring):
            if ring._field == smaller._field and set(smaller._names) <= set(ring._names):
                return ring(self), ring(other)
        raise ValueError(f"the polynomials lie in different rings: {self.ring} and {other.ring}")

    def __add__(self, other: Operand) -> Polynomial:
        if (pair := self._with(other)) is None:
            return NotImplemented
        a, b = pair
        return Polynomial(a.ring, a._system.sum(a._index, b._system, b._index))

    def __mul__(self, other: Operand) -> Polynomial:
        if (pair := self._with(other)) is None:
            return NotImplemented
        a, b = pair
        return Polynomial(a.ring, a._system.product(a._index, b._system, b._index))

    def __radd__(self, other: Operand) -> Polynomial:
        return self.__add__(other)

    def __rmul__(self, other: Operand) -> Polynomial:
        return self.__mul__(other)

    def __neg__(self) -> Polynomial:
        return self * -1

    def __pos__(self) -> Polynomial:
        return self

    def __sub__(self, other: Operand) -> Polynomial:
        return self.__add__(-other)

    def __rsub__(self, other: Operand) -> Polynomial:
        return (-self).__add__(other)

    def __truediv__(self, constant: Operand) -> Polynomial:
        if (pair := self._with(constant)) is None:
            return NotImplemented
        a, b = pair
        if not b:
            raise ZeroDivisionError("division by zero")
        if b.degree() > 0:
            raise ValueError("only a constant can divide; `divide` gives quotient and remainder")
        return a * a.ring._read(f"1/({b._written()})")

    def __pow__(self, exponent: int) -> Polynomial:
        if operator.index(exponent) < 0:
            raise ValueError("a power of a polynomial cannot be negative")
        return self.ring._read(f"({self._written()})^{operator.index(exponent)}")

    def __bool__(self) -> bool:
        return self._system.count(self._index) > 0

    def __eq__(self, other: object) -> bool:
        try:
            pair = self._with(other)
        except ValueError:
            return False
        return NotImplemented if pair is None else pair[0]._written() == pair[1]._written()

    def __hash__(self) -> int:
        # Equal polynomials may lie in rings of other orders, and a constant equals its number.
        text = self._written()
        if self.degree() <= 0 and text.lstrip("-").replace("/", "").isdigit():
            return hash(_text.fraction(text))
        named = (zip(self.ring._names, m, strict=True) for m, _ in self.terms())
        return hash(frozenset(frozenset(power for power in m if power[1]) for m in named))

    def __reduce__(self) -> tuple[Any, ...]:
        return _polynomial, (self.ring, self._written())

    def __repr__(self) -> str:
        return _text.shown(self._written())

    def _repr_latex_(self) -> str:
        return f"${_text.latex(self._written())}$"
