"""The solutions of a system."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, overload

from . import _text
from ._call import Answer
from ._kind import Complex


class Solution(Mapping[Any, Any]):
    """From each variable, or its name, to its value.

    `box` has exact ends for each coordinate of a real solution, and holds no other.
    """

    def __init__(self, answer: Answer, found: dict[str, Any], digits: int) -> None:
        self.multiplicity: int | None = found.get("multiplicity")
        self.real: bool = found["real"]
        box = [(_text.fraction(low), _text.fraction(high)) for low, high in found.get("box", ())]
        self.box = box or None
        kind, names, parts = answer.kind, answer.json["variables"], found["coordinates"]
        if answer.json["characteristic"]:
            values = list(map(kind.element, answer.own([own["re"] for own in parts])))
        else:
            numbers: list[Fraction | Decimal | Complex] = [
                Decimal(own["re"])
                if own["im"] == "0"
                else Complex(Decimal(own["re"]), Decimal(own["im"]))
                for own in parts
            ]
            numbers = [_text.fraction(own) for own in found.get("exact", ())] or numbers
            values = [kind.number(own, digits) for own in numbers]
        self._values = dict(zip(map(kind.variable, names), values, strict=True))
        self._named = dict(zip(map(_text.shown, names), values, strict=True))

    def __getitem__(self, variable: object) -> Any:
        # python-flint's polynomials have no hash, so the keys are compared.
        for key, value in self._values.items():
            if type(key) is type(variable) and key == variable:
                return value
        return self._named[str(variable)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


@dataclass(frozen=True)
class Parametrization:
    """At each root of `polynomial`, which is the value of `form`, the coordinates are the
    `numerators` over the `denominator`."""

    form: Any
    polynomial: Any
    denominator: Any
    numerators: list[Any]


def _parametrization(answer: Answer, found: dict[str, Any]) -> Parametrization:
    texts = [found["polynomial"], found["denominator"], *found["numerators"]]
    polynomial, denominator, *numerators = answer.polynomials(
        texts, answer.in_variables([found["variable"]])
    )
    return Parametrization(
        answer.polynomials([found["form"]])[0], polynomial, denominator, numerators
    )


class Solutions(Sequence[Solution]):
    """The real ones come first. `dimension` is -1 if there are none.

    Where they cannot be listed, using it as a sequence raises ValueError, so that infinitely many
    never look like none.
    """

    def __init__(self, answer: Answer, digits: int) -> None:
        found = answer.json
        self.evidence = answer.evidence
        self.dimension: int | None = found["dimension"]
        # Of `homotopy=True`. Unless it is `complete`, the dimension and the degree are not known.
        self.bound: int | None = found.get("bound")
        self.complete: bool = found.get("complete", True)
        self.ends: dict[str, int] | None = found.get("ends")
        # With and without multiplicities, over the algebraic closure.
        self.degree: int | None = found.get("degree")
        self.distinct: int | None = found.get("distinct")
        self.free_variables = [answer.kind.variable(x) for x in found.get("free_variables", ())]
        self.parametrization = [
            _parametrization(answer, own) for own in found.get("parametrization", ())
        ]
        listed = found.get("solutions", [] if self.dimension == -1 else None)
        self._points = None if listed is None else [Solution(answer, own, digits) for own in listed]

    def _listed(self) -> list[Solution]:
        if self._points is not None:
            return self._points
        if self.dimension:
            raise ValueError(
                f"the solutions are infinitely many, of dimension {self.dimension}; "
                "sample=True lists real ones"
            )
        raise ValueError("over this field the solutions are given by their `parametrization`")

    @overload
    def __getitem__(self, index: int) -> Solution: ...
    @overload
    def __getitem__(self, index: slice) -> list[Solution]: ...
    def __getitem__(self, index: int | slice) -> Solution | list[Solution]:
        return self._listed()[index]

    def __len__(self) -> int:
        return len(self._listed())

    def __repr__(self) -> str:
        if self._points is None:
            return f"Solutions(dimension={self.dimension}, degree={self.degree})"
        return repr(self._points)
