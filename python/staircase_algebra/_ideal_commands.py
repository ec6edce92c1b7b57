"""A function for each command on ideals and modules."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, Unpack

from . import _results as results
from . import _text
from ._call import Answer, Options, run
from ._commands import _all
from ._results import Basis, Found


def _joined(numbers: Sequence[int] | None) -> str | None:
    return None if numbers is None else ",".join(map(str, numbers))


def _in_new_variables(answer: Answer, text: str, field: str | None = None) -> Any:
    """A polynomial in whichever names the command chose, by default over the same field."""
    symbols = set() if field else set(answer.ring._empty.symbols())
    names = sorted(set(re.findall(r"[^\W\d]\w*", text)) - symbols, key=lambda x: (len(x), x))
    return answer.polynomials([text], answer.in_variables(names, field))[0]


def reduce(
    ideal: object,
    polynomials: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Found[Any]:
    """The normal form of each polynomial."""
    return run("reduce", [ideal, polynomials], options, _all, gens, modulo=modulo)


def member(
    ideal: object,
    polynomials: object,
    /,
    *gens: object,
    radical: bool = False,
    cofactors: bool = False,
    subalgebra: bool = False,
    modulo: object = None,
    **options: Unpack[Options],
) -> results.Membership:
    """Whether each polynomial lies in the ideal, its radical, or the algebra of its generators.

    >>> member(["x^2", "y"], ["x^2 + x*y", "x"], cofactors=True).cofactors
    [[1, x], None]
    """

    def read(answer: Answer) -> results.Membership:
        keys, found = answer.json, results.Membership(answer.json["members"], answer.evidence)
        if "cofactors" in keys:
            found.cofactors = [own and answer.polynomials(own) for own in keys["cofactors"]]
        if "units" in keys:
            found.units = [own and answer.polynomials([own])[0] for own in keys["units"]]
        if "expressions" in keys:
            found.expressions = [
                own and _in_new_variables(answer, own) for own in keys["expressions"]
            ]
        return found

    own = {"radical": radical, "cofactors": cofactors, "subalgebra": subalgebra}
    return run("member", [ideal, polynomials], options, read, gens, lambda _: own, modulo)


def equal(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> results.Verdict:
    """Whether the two generate the same."""

    def read(answer: Answer) -> results.Verdict:
        return results.Verdict(answer.json["equal"], answer.evidence)

    return run("ideal equal", [ideal, other], options, read, gens, modulo=modulo)


def verify(
    ideal: object, basis: object, /, *gens: object, **options: Unpack[Options]
) -> results.Verdict:
    """Decides exactly whether `basis` is a Gröbner basis of the ideal."""

    def read(answer: Answer) -> results.Verdict:
        keys = answer.json
        reason = _text.shown(keys["reason"]) if "reason" in keys else None
        return results.Verdict(keys["valid"], answer.evidence, keys.get("reduced"), reason)

    return run("verify", [ideal, basis], options, read, gens)


def radical(ideal: object, /, *gens: object, **options: Unpack[Options]) -> Basis:
    """The reduced basis of the radical."""
    return run("radical", [ideal], options, Basis, gens)


def ideal_sum(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of the sum."""
    return run("ideal sum", [ideal, other], options, Basis, gens, modulo=modulo)


def product(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of the product."""
    return run("ideal product", [ideal, other], options, Basis, gens, modulo=modulo)


def intersect(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of the intersection."""
    return run("ideal intersect", [ideal, other], options, Basis, gens, modulo=modulo)


def quotient(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of `ideal : other`."""
    return run("ideal quotient", [ideal, other], options, Basis, gens, modulo=modulo)


def saturate(
    ideal: object,
    other: object,
    /,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of what a power of `other` multiplies into the ideal."""
    return run("ideal saturate", [ideal, other], options, Basis, gens, modulo=modulo)


def closure(
    ideal: object,
    /,
    variable: object,
    *gens: object,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced basis of the projective closure, with this new last variable."""
    return run(
        "ideal closure",
        [ideal],
        options,
        Basis,
        gens,
        lambda inputs: {"with": inputs.new_name(variable)},
        modulo=modulo,
    )


def cone(
    ideal: object, /, *gens: object, modulo: object = None, **options: Unpack[Options]
) -> Basis:
    """The reduced basis of the tangent cone at the origin."""
    return run("ideal cone", [ideal], options, Basis, gens, modulo=modulo)


def initial(
    ideal: object, /, *gens: object, modulo: object = None, **options: Unpack[Options]
) -> Basis:
    """The leading monomials of the basis."""
    return run("ideal initial", [ideal], options, Basis, gens, modulo=modulo)


def singular(
    ideal: object, /, *gens: object, modulo: object = None, **options: Unpack[Options]
) -> Basis:
    """The reduced basis of the singular locus."""
    return run("ideal singular", [ideal], options, Basis, gens, modulo=modulo)


def points(
    coordinates: object, /, *gens: object, modulo: object = None, **options: Unpack[Options]
) -> Basis:
    """The reduced basis of the ideal of some points, given as rows."""
    return run("ideal points", [coordinates], options, Basis, gens, modulo=modulo)


def decompose(
    ideal: object,
    /,
    *gens: object,
    minimal: bool = False,
    modulo: object = None,
    **options: Unpack[Options],
) -> Found[results.Component]:
    """A primary decomposition, or the minimal primes alone."""

    def read(answer: Answer) -> Found[results.Component]:
        components = (
            results.Component(
                answer.basis(own["prime"]),
                own["dimension"],
                answer.basis(own["primary"]) if "primary" in own else None,
                own.get("embedded", False),
            )
            for own in answer.json["components"]
        )
        return Found(components, answer.evidence)

    return run(
        "ideal decompose", [ideal], options, read, gens, lambda _: {"minimal": minimal}, modulo
    )


def hilbert(
    ideal: object,
    /,
    *gens: object,
    monomials: bool = False,
    degrees: Sequence[int] | None = None,
    modulo: object = None,
    **options: Unpack[Options],
) -> results.Hilbert:
    """The dimension, the degree, and the Hilbert series and polynomial."""

    def read(answer: Answer) -> results.Hilbert:
        keys = answer.json
        degree = (
            _text.fraction(keys["degree"]) if isinstance(keys["degree"], str) else keys["degree"]
        )
        polynomial = (
            _in_new_variables(answer, keys["polynomial"], "0") if "polynomial" in keys else None
        )
        standard = answer.polynomials(keys["monomials"]) if "monomials" in keys else None
        return results.Hilbert(
            keys["dimension"],
            degree,
            keys["numerator"],
            keys["weights"],
            polynomial,
            standard,
            answer.evidence,
        )

    own = {"monomials": monomials, "degrees": _joined(degrees)}
    return run("hilbert", [ideal], options, read, gens, lambda _: own, modulo)


def milnor(polynomial: object, /, *gens: object, **options: Unpack[Options]) -> results.Milnor:
    """The Milnor and Tjurina numbers at the origin."""

    def read(answer: Answer) -> results.Milnor:
        return results.Milnor(answer.json["milnor"], answer.json["tjurina"], answer.evidence)

    return run("milnor", [polynomial], options, read, gens)


def algebra(
    ideal: object, by: object, /, *gens: object, **options: Unpack[Options]
) -> results.Algebra:
    """Multiplication by a polynomial in a finite quotient, and its trace form."""

    def read(answer: Answer) -> results.Algebra:
        keys = answer.json
        return results.Algebra(
            answer.polynomials(keys["monomials"]),
            [answer.polynomials(row) for row in keys["matrix"]],
            _in_new_variables(answer, keys["characteristic_polynomial"]),
            keys["rank"],
            keys["signature"],
            answer.evidence,
        )

    return run("algebra", [ideal], options, read, gens, lambda inputs: {"by": inputs.text(by)})


def invariants(rows: object, /, *gens: object, **options: Unpack[Options]) -> results.Invariants:
    """The invariants of a finite group, given the rows of each generating matrix in turn."""

    def read(answer: Answer) -> results.Invariants:
        keys = answer.json
        found = answer.polynomials(keys["polynomials"])
        return results.Invariants(
            keys["order"], keys["molien"], keys["degrees"], found, answer.evidence
        )

    return run("invariants", [rows], options, read, gens)


def syzygies(
    generators: object, /, *gens: object, modulo: object = None, **options: Unpack[Options]
) -> Basis:
    """The reduced basis of the relations among the generators."""
    return run("syzygies", [generators], options, Basis, gens, modulo=modulo)


def resolve(
    generators: object,
    /,
    *gens: object,
    length: int | None = None,
    degrees: Sequence[int] | None = None,
    modulo: object = None,
    **options: Unpack[Options],
) -> results.Resolution:
    """A free resolution, which is minimal for graded input.

    >>> resolve(["x", "y", "z"]).ranks
    [1, 3, 3, 1]
    """

    def read(answer: Answer) -> results.Resolution:
        keys = answer.json
        betti = (
            {(step, degree): rank for step, degree, rank in keys["betti"]}
            if "betti" in keys
            else None
        )
        maps = [answer.polynomials(own) for own in keys["maps"]]
        return results.Resolution(keys["ranks"], betti, maps, answer.evidence)

    own = {"length": length, "degrees": _joined(degrees)}
    return run("resolve", [generators], options, read, gens, lambda _: own, modulo)


def annihilator(relations: object, /, *gens: object, **options: Unpack[Options]) -> Basis:
    """The reduced basis of the ideal that multiplies the module to zero."""
    return run("module annihilator", [relations], options, Basis, gens)


def fitting(
    relations: object, /, *gens: object, index: int = 0, **options: Unpack[Options]
) -> Basis:
    """The reduced basis of a Fitting ideal."""
    return run("module fitting", [relations], options, Basis, gens, lambda _: {"index": index})


def _presentation(answer: Answer) -> results.Presentation:
    return results.Presentation(answer.json["rank"], answer.basis(), answer.evidence)


def prune(relations: object, /, *gens: object, **options: Unpack[Options]) -> results.Presentation:
    """A presentation of the same module with no unit entry."""
    return run("module prune", [relations], options, _presentation, gens)


def hom(
    source: object, target: object, /, *gens: object, **options: Unpack[Options]
) -> results.Presentation:
    """A presentation of the homomorphisms between two modules, each given by its relations."""
    return run("module hom", [source, target], options, _presentation, gens)
