"""From Python's objects to the files of a command, and the options that declare their ring."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any

from . import _text
from ._kind import Declared, Kind
from ._polynomial import Polynomial, safe_names

# Each library's bridge is imported only once one of its objects is seen.
_BRIDGES = {"sympy": "SymPy", "flint": "Flint", "sage": "Sage"}


def _natural(name: str) -> tuple[int, str, int, str]:
    """The order in which SymPy takes undeclared symbols: x, y, z first, and x2 before x10."""
    stem = _text.shown(name).rstrip("0123456789")
    place = "xyzpqrstuvwabcdefghijklmno".find(stem) if len(stem) == 1 else -1
    return place % 27, stem, int(_text.shown(name)[len(stem) :] or 0), name


def entries(value: object) -> Sequence[object]:
    """Those of a list or a vector, or the rows of a matrix."""
    if (items := Inputs()._items(value)) is None:
        raise TypeError(f"a {type(value).__name__} is not a list")
    return items


def document(value: object, written: Callable[[], str]) -> bytes:
    """A file that holds no polynomials: from its path, its text, or else what `written` gives."""
    if isinstance(value, os.PathLike):
        return Path(value).read_bytes()
    return (value if isinstance(value, str) else written()).encode()


class Inputs:
    def __init__(self) -> None:
        self.declared = Declared()
        self._own = Kind(self.declared)
        self._bridges: dict[str, Any] = {}

    @property
    def kind(self) -> Kind:
        """That of the results: of the first library whose objects were given, or else ours."""
        kinds: list[Kind] = [*self._bridges.values(), self._own]
        return kinds[0]

    def _bridge(self, value: object) -> Any:
        for own in type(value).__mro__:
            if (library := own.__module__.partition(".")[0]) in _BRIDGES:
                if library not in self._bridges:
                    bridge = getattr(import_module(f"._{library}", __package__), _BRIDGES[library])
                    self._bridges[library] = bridge(self.declared)
                return self._bridges[library]
        return None

    def _items(self, value: object) -> Sequence[object] | None:
        if isinstance(value, str | Polynomial):
            return None
        if not isinstance(value, list) and (bridge := self._bridge(value)):
            items: Sequence[object] | None = bridge.items(value)
            return items
        is_list = isinstance(value, Iterable) and not isinstance(value, bytes | Mapping)
        return list(value) if is_list and isinstance(value, Iterable) else None

    def text(self, value: object) -> str:
        """One polynomial, relation or number."""
        if isinstance(value, str):
            return value
        if isinstance(value, Polynomial):
            return self._own.text(value)
        if isinstance(value, bool):
            raise TypeError("a polynomial cannot be True or False; write `f - g` for `f == g`")
        # Sage's preparser makes every integer its own, which says nothing of the kind wanted.
        if isinstance(value, numbers.Integral):
            return _text.number(int(value))
        if bridge := self._bridge(value):
            return str(bridge.text(value))
        if isinstance(value, Fraction | Decimal | float):
            exact = Fraction(str(value)) if isinstance(value, float) else Fraction(value)
            return _text.number(exact.numerator, exact.denominator)
        raise TypeError(f"a {type(value).__name__} is not a polynomial")

    def file(self, value: object) -> bytes:
        """A list of polynomials or vectors, one polynomial, the text of a file, or its path."""
        if isinstance(value, os.PathLike):
            return Path(value).read_bytes()
        # Even with no generator, an ideal or a result has a ring.
        for zero in getattr(value, "_zero", ()):
            self.text(zero)
        items = self._items(value)
        entries, has_vectors = [], False
        for item in [value] if items is None else items:
            vector = self._items(item)
            has_vectors |= vector is not None
            entries.append(
                self.text(item)
                if vector is None
                else f"[{_text.SEPARATOR.join(map(self.text, vector))}]"
            )
        text = _text.SEPARATOR.join(entries) or "0"
        # Without the outer brackets, a lone vector would be read as a list of polynomials.
        return (f"[{text}]" if has_vectors else text).encode()

    def names(self, variables: object) -> list[str]:
        """Those of a variable, of a list of them, or of a string that lists them."""
        if isinstance(variables, str):
            return safe_names(re.split(r"\s*,\s*(?![^\[(]*[\])])", variables.strip()))
        if (items := self._items(variables)) is not None:
            return [
                name
                for item in items
                for name in ([_text.safe(item)] if isinstance(item, str) else self.names(item))
            ]
        if hasattr(bridge := self._bridge(variables), "name"):
            return [bridge.name(variables)]
        name = self.text(variables).removeprefix("(1)*").removesuffix("^1")
        if name not in self.declared.variables:
            raise ValueError(f"{variables} is not a variable")
        return [name]

    def new_name(self, variable: object) -> str:
        return _text.safe(variable) if isinstance(variable, str) else self.names(variable)[0]

    def require_characteristic(self, characteristic: int) -> None:
        """A residue has no meaning in another field."""
        if self.declared.characteristic not in (None, 0, characteristic):
            own = self.declared.characteristic
            raise ValueError(f"the input has characteristic {own}, and not {characteristic}")

    def ring(self, gens: Sequence[str], options: Mapping[str, Any]) -> dict[str, object]:
        """The options of the ring, once all files are made. Names outside `gens` are parameters."""
        declared = self.declared
        extension = options.get("extension")
        parameters = [*self.names(options.get("parameters", ())), *declared.parameters]
        parameters += sorted(declared.coefficients - {*gens, *declared.variables}, key=_natural)
        if extension is not None and not isinstance(extension, str):
            known, declared.loose = declared.loose, set()
            extension = self.text(extension)
            declared.loose = known
        extension = extension or declared.extension
        roots = re.findall(r"[^\W\d]\w*", extension or "")
        parameters = [name for name in parameters if name not in roots]
        symbols = {*parameters, *roots}
        found = [
            *declared.variables,
            *sorted(declared.loose - set(declared.variables), key=_natural),
        ]
        found = [name for name in found if name not in symbols]
        if gens:
            parameters += [name for name in found if name not in gens]
        if (characteristic := options.get("characteristic")) is not None:
            self.require_characteristic(characteristic)
        return {
            "variables": ",".join(gens or found) or None,
            "parameters": ",".join(dict.fromkeys(parameters)) or None,
            "extension": extension,
            "characteristic": declared.characteristic if characteristic is None else characteristic,
            "order": options.get("order", declared.order),
        }
