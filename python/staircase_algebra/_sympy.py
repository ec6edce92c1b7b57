"""SymPy's expressions, relations, `Poly` and matrices."""

import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import sympy

from . import _text
from ._kind import Complex, Declared, Kind, coefficient
from ._polynomial import Polynomial

_RELATIONS = {"==": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


class SymPy(Kind):
    def __init__(self, declared: Declared) -> None:
        super().__init__(declared)
        self._names: dict[Any, str] = {}
        self._atoms: dict[str, Any] = {}
        self._gives_poly = False

    def name(self, atom: Any) -> str:
        """Makes `atom` a variable, even if it is one such as sin(x)."""
        if atom not in self._names:
            plain = atom.name if atom.is_Symbol else str(atom)
            # Symbols with other assumptions may have the same name.
            name = _text.safe(plain)
            name = _text.safe(f"{plain} {len(self._atoms)}") if name in self._atoms else name
            if name in self._atoms:
                raise ValueError(f"several variables are called {plain}")
            self._names[atom], self._atoms[name] = name, atom
        return self._names[atom]

    def items(self, value: Any) -> Sequence[Any] | None:
        if isinstance(value, sympy.MatrixBase):
            return list(value.tolist())
        if isinstance(value, sympy.GroebnerBasis):
            self._declare(value, str(value.order))
        return list(value) if isinstance(value, sympy.GroebnerBasis | sympy.Tuple) else None

    def _declare(self, value: Any, order: str | None = None) -> list[str]:
        """The ring of a `Poly` or a basis. Gives the names of its variables."""
        names, ground = [self.name(atom) for atom in value.gens], value.domain
        while ground.is_Composite:
            self.declared.coefficients |= set(map(self.name, ground.symbols))
            ground = ground.domain
        self.declared.add(names, int(ground.mod) if ground.is_FiniteField else 0, order)
        return names

    def text(self, value: Any) -> str:
        if isinstance(value, sympy.Poly):
            self._gives_poly, names = True, self._declare(value)
            return _text.polynomial(((m, f"({self._walk(c)})") for m, c in value.terms()), names)
        if getattr(value, "is_Relational", False):
            return f"{self._walk(value.lhs)}{_RELATIONS[value.rel_op]}{self._walk(value.rhs)}"
        # An equation between numbers is decided as it is made.
        return "0" if value is sympy.true else "1" if value is sympy.false else self._walk(value)

    def _walk(self, value: Any) -> str:
        if not isinstance(value, sympy.Expr):
            raise ValueError(f"{value} is not a polynomial")
        if value.is_Symbol or value in self._names:
            self.declared.loose.add(self.name(value))
            return self.name(value)
        if value.is_Rational:
            return _text.number(int(value.p), int(value.q))
        if value.is_Float:
            exact = Fraction(Decimal(str(value)))
            return _text.number(exact.numerator, exact.denominator)
        if value.is_Add or value.is_Mul:
            return f"({('+' if value.is_Add else '*').join(map(self._walk, value.args))})"
        if value.is_Pow and value.exp.is_Integer:
            power = f"{self._walk(value.base)}^{abs(int(value.exp))}"
            return f"({power})" if value.exp > 0 else f"(1/{power})"
        if value.is_Pow and value.exp == sympy.S.Half and value.base.is_Integer:
            return f"sqrt{self._walk(value.base)}"
        raise ValueError(f"{value} is not a polynomial; to take it for a variable, list it as one")

    def variable(self, name: str) -> Any:
        return self._atoms[name] if name in self._atoms else sympy.Symbol(_text.shown(name))

    def polynomial(self, f: Polynomial) -> Any:
        gens = [self.variable(name) for name in f.ring._names]
        if symbols := [self.variable(name) for name in f._system.symbols()]:
            terms = {
                m: coefficient(c, symbols, sympy.Integer) for m, c in f._constants(sys.maxsize)
            }
        else:
            table, below = f._system.table(f._index)
            terms = {m: sympy.Rational(c, below) for m, c in table.items()}
        if self._gives_poly and gens:
            field = sympy.GF(p) if (p := f.ring.characteristic) else sympy.QQ
            field = field.frac_field(*symbols) if symbols else field
            return sympy.Poly.from_dict(terms or {(0,) * len(gens): 0}, *gens, domain=field)
        return sympy.Add(*(sympy.Mul(c, *map(pow, gens, m)) for m, c in terms.items()))

    def number(self, value: Fraction | Decimal | Complex, digits: int) -> Any:
        if isinstance(value, Complex):
            return self.number(value.real, digits) + sympy.I * self.number(value.imag, digits)
        exact = sympy.Rational(*value.as_integer_ratio())
        return exact if isinstance(value, Fraction) else exact.evalf(digits)

    def element(self, constant: Polynomial) -> Any:
        symbols = [self.variable(name) for name in constant._system.symbols()]
        return coefficient(constant, symbols, sympy.Integer)
