"""python-flint's polynomials over the integers, the rationals and the prime fields."""

import re
from collections.abc import Sequence
from typing import Any

import flint

from . import _text
from ._kind import Declared, Kind
from ._polynomial import Polynomial

_ORDERS = {"lex": "lex", "deglex": "grlex", "degrevlex": "grevlex"}
# `from_dict` pays for each variable of each term. Past a few, FLINT reads Horner's form faster, and
# gets it if no name could be taken for anything else.
_FEW, _PLAIN = 4, re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def _number(value: Any) -> str:
    return (
        _text.number(int(value.p), int(value.q))
        if isinstance(value, flint.fmpq)
        else _text.number(int(value))
    )


class Flint(Kind):
    def __init__(self, declared: Declared) -> None:
        super().__init__(declared)
        self._model: Any = None

    def items(self, value: Any) -> Sequence[Any] | None:
        return list(value.tolist()) if type(value).__name__.endswith("_mat") else None

    def text(self, value: Any) -> str:
        kind = type(value).__name__
        if not kind.startswith(("fmpz", "fmpq", "nmod")) or kind.endswith("series"):
            raise TypeError(f"python-flint's {kind} is not an exact polynomial that we can read")
        if kind.endswith("_mpoly"):
            ring = value.context()
            names = [_text.safe(name) for name in ring.names()]
            p = int(ring.modulus()) if "mod" in kind else 0
            self.declared.add(names, p, _ORDERS[ring.ordering().value])
            terms = value.terms()
        elif kind.endswith("_poly"):
            names, terms = ["x"], (((e,), c) for e, c in enumerate(value.coeffs()) if c)
            self.declared.add(names, int(value.modulus()) if "mod" in kind else 0)
        elif kind == "fmpz_mod":
            raise TypeError("an fmpz_mod does not tell its modulus; give it as an integer")
        else:
            if kind == "nmod":
                self.declared.add((), int(value.modulus()))
            return _number(value)
        self._model = value if self._model is None else self._model
        return _text.polynomial(((m, _number(c)) for m, c in terms), names)

    def polynomial(self, f: Polynomial) -> Any:
        if f.ring.symbols:
            raise ValueError("python-flint's polynomials cannot hold this field; give strings")
        p, kind = f.ring.characteristic, type(self._model).__name__
        is_word = p < 2**64 and not kind.startswith("fmpz_mod")
        names, order = self._ring(f)
        if p and is_word and len(names) > _FEW and all(map(_PLAIN.fullmatch, names)):
            ring = flint.nmod_mpoly_ctx.get(names, modulus=p, ordering=order)
            if text := f._system.nested(f._index, f.ring.variables):
                return flint.nmod_mpoly(text, ring)
        table, below = f._system.table(f._index)
        is_integral = kind.startswith("fmpz") and below == 1
        if self._model is None and not any(map(any, table)):
            constant = flint.fmpz(sum(table.values()))
            return flint.fmpq(constant, below) if below > 1 else constant
        if kind.endswith("_poly") and len(names) == 1:
            dense = [table.get((e,), 0) for e in range(f.degree() + 1)]
            if p:
                return flint.nmod_poly(dense, p) if is_word else flint.fmpz_mod_poly_ctx(p)(dense)
            return flint.fmpz_poly(dense) if is_integral else flint.fmpq_poly(dense, below)
        if names != (own := f.ring.variables):
            places = [own.index(x) if x in own else -1 for x in names]
            table = {tuple((*m, 0)[at] for at in places): c for m, c in table.items()}
        if p:
            rings = flint.nmod_mpoly_ctx if is_word else flint.fmpz_mod_mpoly_ctx
            return rings.get(names, modulus=p, ordering=order).from_dict(table)
        integral = flint.fmpz_mpoly_ctx.get(names, order).from_dict(table)
        if is_integral:
            return integral
        rational = flint.fmpq_mpoly(integral, flint.fmpq_mpoly_ctx.get(names, order))
        return rational / flint.fmpz(below)

    def _ring(self, f: Polynomial) -> tuple[tuple[str, ...], Any]:
        """The names and the order: those of the input, wherever that has the variables of `f`."""
        if type(self._model).__name__.endswith("_mpoly"):
            own = self._model.context()
            if set(f.ring.variables) <= set(own.names()):
                return own.names(), own.ordering()
        orders = {ours: theirs for theirs, ours in _ORDERS.items()}
        return f.ring.variables, orders.get(f.ring.order, "degrevlex")
