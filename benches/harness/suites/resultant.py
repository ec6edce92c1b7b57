"""Resultants of two dense polynomials, and the determinant of an integer matrix."""

from functools import partial

from ..families import dense_pair, integer_matrix
from ..fingerprint import polynomial_fingerprint
from ..model import Case, Suite
from ..ours import arguments, local
from ..peers import flint, singular


def _pair(variables: int, degree: int, bits: int) -> Case:
    return Case(f"v{variables}-d{degree}-b{bits}", lambda _: dense_pair(variables, degree, bits))


SUITES = [
    Suite(
        name="resultant",
        title="Resultants of two dense polynomials: variables, degree, bits",
        cases=[_pair(2, 20, 64), _pair(2, 30, 64), _pair(3, 10, 32), _pair(4, 5, 16)],
        ours=partial(local, arguments=arguments("resultant", "--vars", "x1")),
        peers=[flint(), singular("resultant(f[1], f[2], x1)")],
        fingerprint=polynomial_fingerprint,
        against_faster=True,
    ),
    Suite(
        name="determinant",
        title="The determinant of an integer matrix: rows, bits",
        cases=[Case("n400-b64", lambda _: integer_matrix(400, 64))],
        ours=partial(local, arguments=arguments("det")),
        peers=[flint()],
        fingerprint=polynomial_fingerprint,
    ),
]
