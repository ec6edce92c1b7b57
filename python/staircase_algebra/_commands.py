"""A function for each command on systems, polynomials and matrices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack

from . import _results as results
from ._call import Answer, Options, Svg, run
from ._input import Inputs
from ._results import Basis, Found
from ._solutions import Solutions


def _one(answer: Answer) -> Any:
    return answer.polynomials()[0]


def _all(answer: Answer) -> Found[Any]:
    return Found(answer.polynomials(), answer.evidence)


def _vars(variables: Sequence[object]) -> Callable[[Inputs], Mapping[str, object]]:
    own = variables[0] if len(variables) == 1 else list(variables)
    return lambda inputs: {"vars": ",".join(inputs.names(own)) or None}


def groebner(
    system: object,
    /,
    *gens: object,
    max_degree: int | None = None,
    conditions: bool = False,
    svg: Svg = None,
    modulo: object = None,
    **options: Unpack[Options],
) -> Basis:
    """The reduced Gröbner basis of an ideal or module.

    >>> groebner(["x^2 + y^2 = 4", "x*y = 1"], order="lex")
    [y^4-4*y^2+1, x+y^3-4*y]
    """
    own = {"max_degree": max_degree, "conditions": conditions, "svg": svg}
    return run("gb", [system], options, Basis, gens, lambda _: own, modulo)


def solve(
    system: object,
    /,
    *gens: object,
    real: bool = False,
    digits: int | None = None,
    where: object = (),
    parametrization: bool = False,
    sample: bool = False,
    homotopy: bool = False,
    **options: Unpack[Options],
) -> Solutions:
    """The solutions. `where` has conditions on them, such as `x*y >= 1`.

    >>> solve(["x^2 = 2", "2*y = 1"], where="x > 0", digits=6)
    [{'x': Decimal('1.41421'), 'y': Decimal('0.500000')}]
    """

    def own(inputs: Inputs) -> dict[str, object]:
        conditions = where if isinstance(where, list | tuple) else [where]
        flags = {"real": real, "parametrization": parametrization, "sample": sample}
        texts = [inputs.text(own) for own in conditions]
        return {**flags, "homotopy": homotopy, "digits": digits, "where": texts}

    return run(
        "solve", [system], options, lambda answer: Solutions(answer, digits or 20), gens, own
    )


def eliminate(
    system: object, /, *variables: object, gens: object = (), **options: Unpack[Options]
) -> Basis:
    """The reduced basis of what follows from the system without these variables.

    >>> eliminate(["x - t^2", "y - t^3"], "t")
    [x^3-y^2]
    """
    return run("eliminate", [system], options, Basis, [gens], _vars(variables))


def resultant(
    system: object,
    /,
    *variables: object,
    gens: object = (),
    sparse: bool = False,
    **options: Unpack[Options],
) -> Any:
    """The resultant of k + 1 polynomials, or of k forms, in k variables.

    >>> resultant(["x^2 - y", "x*y - 1"], "x")
    -y^3+1
    """

    def own(inputs: Inputs) -> dict[str, object]:
        return {**_vars(variables)(inputs), "sparse": sparse}

    return run("resultant", [system], options, _one, [gens], own)


def discriminant(
    polynomial: object, variable: object, /, *gens: object, **options: Unpack[Options]
) -> Any:
    """The discriminant in one variable."""
    return run("discriminant", [polynomial], options, _one, gens, _vars([variable]))


def det(matrix: object, /, *gens: object, **options: Unpack[Options]) -> Any:
    """The determinant of a square matrix, given by rows."""
    return run("det", [matrix], options, _one, gens)


def jacobian(system: object, /, *gens: object, **options: Unpack[Options]) -> Found[Any]:
    """A row of partial derivatives for each polynomial."""
    return run("matrix jacobian", [system], options, _all, gens)


def sylvester(
    pair: object, variable: object, /, *gens: object, **options: Unpack[Options]
) -> Found[Any]:
    """The rows of Sylvester's matrix of two polynomials."""
    return run("matrix sylvester", [pair], options, _all, gens, _vars([variable]))


def bezout(
    pair: object, variable: object, /, *gens: object, **options: Unpack[Options]
) -> Found[Any]:
    """The rows of Bézout's matrix of two polynomials."""
    return run("matrix bezout", [pair], options, _all, gens, _vars([variable]))


def minors(matrix: object, /, size: int, *gens: object, **options: Unpack[Options]) -> Basis:
    """The reduced basis of the ideal of the minors of this size."""
    return run("matrix minors", [matrix], options, Basis, gens, lambda _: {"size": size})


def expand(polynomials: object, /, *gens: object, **options: Unpack[Options]) -> Found[Any]:
    """Each polynomial, multiplied out."""
    return run("poly expand", [polynomials], options, _all, gens)


def factor(
    polynomials: object, /, *gens: object, **options: Unpack[Options]
) -> Found[results.Factorization]:
    """Each polynomial, as a product of irreducible ones.

    >>> factor(["2*x^3 - 2*x^2"])
    [Factorization(unit=2, factors=[(x, 2), (x-1, 1)])]
    """

    def one(answer: Answer, found: dict[str, Any]) -> results.Factorization:
        unit, *bases = answer.polynomials([found["unit"], *(own[0] for own in found["factors"])])
        return results.Factorization(
            unit, [(f, own[1]) for f, own in zip(bases, found["factors"], strict=True)]
        )

    def read(answer: Answer) -> Found[results.Factorization]:
        return Found((one(answer, own) for own in answer.json["factorizations"]), answer.evidence)

    return run("poly factor", [polynomials], options, read, gens)


def gcd(polynomials: object, /, *gens: object, **options: Unpack[Options]) -> Any:
    """The monic greatest common divisor of all the polynomials."""
    return run("poly gcd", [polynomials], options, _one, gens)


def divide(
    divisors: object, polynomials: object, /, *gens: object, **options: Unpack[Options]
) -> Found[results.Division]:
    """Divides each polynomial by the divisors, always by the first that fits."""

    def read(answer: Answer) -> Found[results.Division]:
        divisions = (
            results.Division(
                answer.polynomials(own["quotients"]), answer.polynomials([own["remainder"]])[0]
            )
            for own in answer.json["divisions"]
        )
        return Found(divisions, answer.evidence)

    return run("poly divide", [divisors, polynomials], options, read, gens)
