"""What the functions return. `evidence` is `proved` or `checked`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from ._call import Answer
from ._kind import Kind
from ._polynomial import Polynomial

T = TypeVar("T")


class Found(list[T]):
    """A list, with the evidence for it."""

    def __init__(self, items: Iterable[T], evidence: str) -> None:
        super().__init__(items)
        self.evidence = evidence

    def _repr_latex_(self) -> str | None:
        formulas = [getattr(item, "_repr_latex_", str)() for item in self]
        if not all(formulas):
            return None
        return rf"$\left[{', '.join(own.strip('$') for own in formulas)}\right]$"


class Basis(Found[Any]):
    """Polynomials, or tuples of them for a module, by increasing leading monomial.

    A `partial` one stopped at `max_degree`. `conditions` are those that were asked for.
    """

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.basis(), answer.evidence)
        self.partial: bool = answer.json.get("partial", False)
        texts = answer.json.get("conditions")
        self.conditions = None if texts is None else answer.polynomials(texts)
        is_ours = type(answer.kind) is Kind and not self
        self._zero: list[Polynomial] = answer.own(["0"]) if is_ours else []


class Membership(Found[bool]):
    """Whether each polynomial is a member. It is true if all are.

    The other lists are there if they were asked for, and have None for one that is no member.
    """

    cofactors: list[list[Any] | None] | None = None
    # Under a local order, what multiplies each member before the cofactors give it.
    units: list[Any] | None = None
    expressions: list[Any] | None = None

    def __bool__(self) -> bool:
        return all(self)


@dataclass(frozen=True)
class Verdict:
    """True or false. `verify` adds whether a basis is reduced, or why it is none."""

    holds: bool
    evidence: str
    reduced: bool | None = None
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class Hilbert:
    """The series is `numerator`, constant first, over each 1 - t^w of the `weights`."""

    dimension: int
    degree: int | Fraction
    numerator: list[int]
    weights: list[int]
    polynomial: Any
    monomials: list[Any] | None
    evidence: str


@dataclass(frozen=True)
class Milnor:
    """None stands for an infinite number."""

    milnor: int | None
    tjurina: int | None
    evidence: str


@dataclass(frozen=True)
class Resolution:
    """Map k lists the image of each generator of step k + 1. `betti` is by step and degree."""

    ranks: list[int]
    betti: dict[tuple[int, int], int] | None
    maps: list[list[Any]]
    evidence: str


@dataclass(frozen=True)
class Component:
    """With `minimal=True` there is only the prime."""

    prime: list[Any]
    dimension: int
    primary: list[Any] | None
    embedded: bool


@dataclass(frozen=True)
class Factorization:
    """The unit times the powers of the monic factors."""

    unit: Any
    factors: list[tuple[Any, int]]


@dataclass(frozen=True)
class Division:
    quotients: list[Any]
    remainder: Any


@dataclass(frozen=True)
class Presentation:
    """The free module of this rank, modulo the relations."""

    rank: int
    relations: list[Any]
    evidence: str


@dataclass(frozen=True)
class Algebra:
    """A multiplication matrix by rows, and the rank and the signature of the trace form."""

    monomials: list[Any]
    matrix: list[list[Any]]
    characteristic_polynomial: Any
    rank: int
    signature: int | None
    evidence: str


@dataclass(frozen=True)
class Invariants:
    """`molien` is the series as text, in t."""

    order: int
    molien: str | None
    degrees: list[int]
    polynomials: list[Any]
    evidence: str
