"""Sage's polynomials, ideals, vectors and matrices."""

import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from . import _text
from ._kind import Complex, Declared, Kind, coefficient
from ._polynomial import Polynomial

_ORDERS = {
    "lex": "lex",
    "deglex": "grlex",
    "degrevlex": "grevlex",
    "neglex": "ls",
    "negdeglex": "Ds",
    "negdegrevlex": "ds",
}
_FRACTIONS = "FractionFieldElement", "FpTElement"


def _is(value: Any, *classes: str) -> bool:
    """By name, since passagemath has each class in a package that may be missing."""
    return any(own.__name__ in classes for own in type(value).__mro__)


def _names(ring: Any) -> list[str]:
    return [_text.safe(name) for name in ring.variable_names()]


def _order(ring: Any) -> str | None:
    if ring.ngens() == 1:
        return None
    order = ring.term_order()
    if order.name() in _ORDERS:
        return _ORDERS[order.name()]
    if order.name() == "matrix":
        return "matrix:" + ";".join(",".join(map(str, row)) for row in order.matrix().rows())
    if order.name() == "block" and all(own.name() == "degrevlex" for own in order.blocks()):
        return "block:" + ",".join(str(len(own)) for own in order.blocks())
    # The reader refuses this, unless the call names another.
    return str(order.name())


class Sage(Kind):
    def __init__(self, declared: Declared) -> None:
        super().__init__(declared)
        self._ring: Any = None
        self._base: Any = QQ

    def items(self, value: Any) -> Sequence[Any] | None:
        if _is(value, "Matrix"):
            return [list(row) for row in value.rows()]
        if _is(value, "Ideal_generic"):
            return list(value.gens())
        return list(value) if _is(value, "FreeModuleElement") else None

    def _sum(self, f: Any) -> str:
        terms = ((m if hasattr(m, "__len__") else (m,), c) for m, c in f.dict().items())
        return _text.polynomial(((m, self._element(c)) for m, c in terms), _names(f.parent()))

    def _element(self, c: Any) -> str:
        if _is(c, "Integer", "Rational"):
            return _text.number(int(c.numerator()), int(c.denominator()))
        if _is(c, "Polynomial", "MPolynomial"):
            return f"({self._sum(c)})"
        if _is(c, *_FRACTIONS):
            return f"({self._element(c.numerator())}/{self._element(c.denominator())})"
        if _is(c, "IntegerMod_abstract"):
            return _text.number(int(c))
        if _is(c, "FiniteRingElement", "NumberFieldElement"):
            return f"({self._sum(c.polynomial().change_variable_name(c.parent().variable_name()))})"
        raise TypeError(f"an element of {c.parent()} is not an exact coefficient that we can read")

    def text(self, value: Any) -> str:
        ring = value.parent()
        if _is(value, *_FRACTIONS):
            return f"({self.text(value.numerator())})/({self.text(value.denominator())})"
        if _is(value, "Polynomial", "MPolynomial"):
            self._ring = ring if self._ring is None else self._ring
            self._declare(_names(ring), ring.base_ring(), _order(ring))
            return self._sum(value)
        text = self._element(value)
        # A rational number lies in every field.
        if ring not in (ZZ, QQ):
            self._base = ring
            self._declare([], ring, None)
        return text

    def _declare(self, names: list[str], base: Any, order: str | None) -> None:
        parameters, extension = [], None
        if _is(base.an_element(), "Polynomial", "MPolynomial", *_FRACTIONS):
            parameters = _names(base)
        elif _is(base, "FiniteField", "NumberField_generic") and base.degree() > 1:
            extension = self._sum(base.polynomial().change_variable_name(base.variable_name()))
        self.declared.add(names, int(base.characteristic()), order, parameters, extension)

    def _field(self, f: Polynomial) -> Any:
        base = self._base if self._ring is None else self._ring.base_ring().fraction_field()
        if base.characteristic() != f.ring.characteristic and not f.ring.symbols:
            from sage.rings.finite_rings.finite_field_constructor import GF

            return GF(f.ring.characteristic) if f.ring.characteristic else QQ
        is_same = base.characteristic() == f.ring.characteristic
        if f.ring.symbols and not (is_same and base.variable_names() == f.ring.symbols):
            raise ValueError("the field is not that of Sage's ring; build it into that ring")
        return base

    def element(self, constant: Polynomial) -> Any:
        field = self._field(constant)
        return coefficient(constant, field.gens() if constant.ring.symbols else (), field)

    def polynomial(self, f: Polynomial) -> Any:
        field, names, own = self._field(f), f.ring.variables, self._ring
        if own is None and f.degree() <= 0:
            return self.element(f)
        if f.ring.symbols:
            terms = {m: self.element(c) for m, c in f._constants(sys.maxsize)}
        else:
            table, below = f._system.table(f._index)
            terms = {m: field(c) / below for m, c in table.items()}
        if own is None or not set(names) <= set(own.variable_names()):
            ring = PolynomialRing(field, names)
        else:
            stays = own.base_ring() is ZZ and field is QQ and all(c in ZZ for c in terms.values())
            ring = own if stays else own.change_ring(field)
        places = [names.index(x) if x in names else -1 for x in ring.variable_names()]
        placed = {tuple((*m, 0)[at] for at in places): c for m, c in terms.items()}
        is_univariate = _is(ring.gen(), "Polynomial")
        return ring({m[0] if is_univariate else m: c for m, c in placed.items()})

    def variable(self, name: str) -> Any:
        return self._ring.gens_dict().get(_text.shown(name), name) if self._ring else name

    def number(self, value: Fraction | Decimal | Complex, digits: int) -> Any:
        return QQ(value.as_integer_ratio()) if isinstance(value, Fraction) else value
