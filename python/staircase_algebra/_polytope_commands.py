"""A function for each command on polytopes, toric ideals, fans and splines."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Unpack

from . import _text
from ._call import Answer, Options, Svg, run, run_on_documents
from ._input import Inputs, document, entries
from ._results import Basis, Found

Point = tuple[int, ...]


@dataclass(frozen=True)
class Polytope:
    """A facet (a, b) is a.x + b >= 0, and an equation a.x + b = 0. `ehrhart` is in t."""

    dimension: int
    vertices: list[Point]
    facets: list[Point]
    equations: list[Point]
    volume: Fraction
    lattice_points: int
    ehrhart: Any
    evidence: str


@dataclass(frozen=True)
class MixedVolume:
    mixed_volume: int
    affine_bound: int
    evidence: str


@dataclass(frozen=True)
class Optimum:
    """`status` is `optimal`, `infeasible` or `unbounded`. Only the first has a solution."""

    status: str
    solution: Point | None
    cost: Fraction | None
    evidence: str


@dataclass(frozen=True)
class GroebnerCone:
    """`initial` has the leading monomial of each element of `basis`."""

    weight: Point
    initial: list[Any]
    basis: list[Any]


@dataclass(frozen=True)
class Splines:
    """A generator has a polynomial for each cell."""

    dimensions: list[int]
    generators: list[tuple[Any, ...]]
    evidence: str


def _numbers(values: object) -> str:
    return ",".join(Inputs().text(value).strip("()") for value in entries(values))


def _matrix(rows: object) -> bytes:
    return document(rows, lambda: "\n".join(f"[{_numbers(row)}]" for row in entries(rows)))


def hull(
    polynomials: object, /, *gens: object, svg: Svg = None, **options: Unpack[Options]
) -> Polytope:
    """The Newton polytope of a polynomial, or the Minkowski sum of those of several.

    >>> hull("1 + x^2 + y^5").ehrhart
    5*t^2+4*t+1
    """

    def read(answer: Answer) -> Polytope:
        keys = answer.json
        vertices, facets, equations = (
            [tuple(row) for row in keys[key]] for key in ("vertices", "facets", "equations")
        )
        (ehrhart,) = answer.own([keys["ehrhart"]], answer.in_variables(["t"], "0"))
        sizes = _text.fraction(keys["volume"]), keys["lattice_points"], ehrhart
        return Polytope(keys["dimension"], vertices, facets, equations, *sizes, answer.evidence)

    return run("polytope hull", [polynomials], options, read, gens, lambda _: {"svg": svg})


def mixed_volume(
    system: object, /, *gens: object, svg: Svg = None, **options: Unpack[Options]
) -> MixedVolume:
    """Bernstein's bounds on the isolated solutions with no zero coordinate, and on all."""

    def read(answer: Answer) -> MixedVolume:
        keys = answer.json
        return MixedVolume(keys["mixed_volume"], keys["affine_bound"], answer.evidence)

    return run("polytope mixed-volume", [system], options, read, gens, lambda _: {"svg": svg})


def toric_ideal(matrix: object, /, *gens: object, **options: Unpack[Options]) -> Basis:
    """The reduced basis of the toric ideal, with a variable for each column.

    >>> toric_ideal([[2, 3]], "x, y")
    [x^3-y^2]
    """
    return run_on_documents("toric ideal", [_matrix(matrix)], options, Basis, gens)


def optimize(
    matrix: object, /, *, rhs: object, cost: object, **options: Unpack[Options]
) -> Optimum:
    """The least cost.x with matrix x = rhs, over the integers that are not negative."""

    def read(answer: Answer) -> Optimum:
        keys = answer.json
        if keys["solution"] is None:
            return Optimum(keys["status"], None, None, answer.evidence)
        best = tuple(keys["solution"]), _text.fraction(keys["cost"])
        return Optimum(keys["status"], *best, answer.evidence)

    own = {"rhs": _numbers(rhs), "cost": _numbers(cost)}
    return run_on_documents("toric optimize", [_matrix(matrix)], options, read, own=own)


def hilbert_basis(matrix: object, /, **options: Unpack[Options]) -> Found[Point]:
    """The minimal solutions of matrix x = 0 in integers that are not negative."""

    def read(answer: Answer) -> Found[Point]:
        return Found(map(tuple, answer.json["vectors"]), answer.evidence)

    return run_on_documents("toric hilbert-basis", [_matrix(matrix)], options, read)


def fan(
    ideal: object,
    /,
    *gens: object,
    from_: str | None = None,
    to: str | None = None,
    svg: Svg = None,
    **options: Unpack[Options],
) -> Found[GroebnerCone]:
    """The cones of the Gröbner fan, or with `to` those that the Gröbner walk passes."""

    def read(answer: Answer) -> Found[GroebnerCone]:
        cones = (
            GroebnerCone(tuple(own["weight"]), *map(answer.basis, (own["initial"], own["basis"])))
            for own in answer.json["cones"]
        )
        return Found(cones, answer.evidence)

    own = {"from": from_, "to": to, "svg": svg}
    return run("fan", [ideal], options, read, gens, lambda _: own)


def spline(
    complex_: Mapping[str, object] | str | os.PathLike[str],
    /,
    *gens: object,
    smooth: int,
    degree: int,
    **options: Unpack[Options],
) -> Splines:
    """The splines on a complex of `vertices` and `cells`, with `smooth` continuous derivatives."""

    def written() -> str:
        given: Any = complex_
        rows = {key: [_numbers(row).split(",") for row in entries(given[key])] for key in keys}
        return json.dumps(rows, indent=1)

    def read(answer: Answer) -> Splines:
        generators = answer.polynomials(answer.json["generators"])
        return Splines(answer.json["dimensions"], generators, answer.evidence)

    keys, own = ("vertices", "cells"), {"smooth": smooth, "degree": degree}
    return run_on_documents("spline", [document(complex_, written)], options, read, gens, own)
