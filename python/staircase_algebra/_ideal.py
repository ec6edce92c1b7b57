"""Ideals as objects."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, Unpack

from . import _commands, _ideal_commands
from ._call import Options
from ._polynomial import Polynomial, Ring
from ._results import Basis, Hilbert


class Ideal:
    """An ideal of a `Ring`, which makes it. It keeps its basis once it has one.

    >>> ring = Ring("x, y, z")
    >>> x, y, z = ring.gens
    >>> ideal = ring.ideal(x * y, y * z, x * z)
    >>> x * y * z in ideal, ideal.saturate(x), ideal.dimension
    (True, Ideal(z, y), 1)
    """

    def __init__(self, ring: Ring, generators: Iterable[object]) -> None:
        self.ring, self.generators = ring, tuple(self._flat(ring, generators))
        self._basis: Basis | None = None

    @classmethod
    def _flat(cls, ring: Ring, generators: Iterable[object]) -> Iterator[Polynomial]:
        for own in generators:
            yield from (
                cls._flat(ring, own) if isinstance(own, list | tuple | Ideal) else [ring(own)]
            )

    @property
    def _zero(self) -> list[Polynomial]:
        return [self.ring(0)]

    def __iter__(self) -> Iterator[Polynomial]:
        return iter(self.generators)

    def groebner(self, **options: Unpack[Options]) -> Basis:
        """The reduced basis under the ring's order. The options say how to compute it."""
        if other := options.keys() & {
            "order",
            "characteristic",
            "parameters",
            "extension",
            "field_equations",
        }:
            raise TypeError(
                f"{min(other)} would change the ideal or its ring; call `groebner` on it"
            )
        if self._basis is None or (options.get("certify") and self._basis.evidence != "proved"):
            self._basis = _commands.groebner(self, **options)
        return self._basis

    @property
    def basis(self) -> Basis:
        return self.groebner()

    def _best(self) -> Iterable[Polynomial]:
        return self._basis or self

    def _derived(self, basis: Basis) -> Ideal:
        ideal = Ideal((basis or basis._zero)[0].ring, basis)
        ideal._basis = basis
        return ideal

    def _combined(self, function: Callable[..., Basis], other: object, options: Options) -> Ideal:
        return self._derived(function(self._best(), Ideal(self.ring, [other]), **options))

    def saturate(self, other: object, **options: Unpack[Options]) -> Ideal:
        return self._combined(_ideal_commands.saturate, other, options)

    def quotient(self, other: object, **options: Unpack[Options]) -> Ideal:
        return self._combined(_ideal_commands.quotient, other, options)

    def intersect(self, other: object, **options: Unpack[Options]) -> Ideal:
        return self._combined(_ideal_commands.intersect, other, options)

    def radical(self, **options: Unpack[Options]) -> Ideal:
        return self._derived(_ideal_commands.radical(self._best(), **options))

    def eliminate(self, *variables: object, **options: Unpack[Options]) -> Ideal:
        """It lies in the ring of the other variables."""
        return self._derived(_commands.eliminate(self._best(), *variables, **options))

    def reduce(self, polynomial: object) -> Polynomial:
        """Its normal form."""
        found: Polynomial = _ideal_commands.reduce(self.basis, self.ring(polynomial))[0]
        return found

    @cached_property
    def hilbert(self) -> Hilbert:
        return _ideal_commands.hilbert(self._best())

    @property
    def dimension(self) -> int:
        """That of the unit ideal is -1."""
        return self.hilbert.dimension

    @property
    def degree(self) -> int | Fraction:
        return self.hilbert.degree

    def __contains__(self, polynomial: object) -> bool:
        return bool(_ideal_commands.member(self.basis, self.ring(polynomial)))

    def __le__(self, other: Ideal) -> bool:
        return bool(_ideal_commands.member(other.basis, self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ideal):
            return NotImplemented
        return self.ring == other.ring and self <= other and other <= self

    def __hash__(self) -> int:
        return hash(self.ring)

    def __add__(self, other: object) -> Ideal:
        return Ideal(self.ring, [self, other])

    def __mul__(self, other: object) -> Ideal:
        others = Ideal(self.ring, [other])
        return Ideal(self.ring, [f * g for f in self for g in others])

    def __and__(self, other: object) -> Ideal:
        return self.intersect(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ideal, (self.ring, self.generators), {"_basis": self._basis}

    def __repr__(self) -> str:
        return f"Ideal({', '.join(map(repr, self))})"

    def _repr_latex_(self) -> str:
        formulas = ", ".join(f._repr_latex_().strip("$") for f in self)
        return rf"$\left\langle {formulas} \right\rangle$"
