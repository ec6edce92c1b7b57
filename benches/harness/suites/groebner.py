"""Reduced grevlex bases, modulo a prime and over Q."""

import re
from pathlib import Path

from ..families import boolean_quadrics, system_text
from ..fingerprint import basis_fingerprint, exact_bytes
from ..model import Case, Program, Suite
from ..ours import arguments, local
from ..peers import grobx, msolve

_MODULAR = {
    "cyclic": 8,
    "katsura": 12,
    "eco": 13,
    "noon": 9,
    "reimer": 7,
    "chandra": 12,
    "quadrics": 12,
}
_RATIONAL = {
    "cyclic": 8,
    "katsura": 11,
    "eco": 12,
    "noon": 9,
    "reimer": 7,
    "chandra": 11,
    "quadrics": 8,
}
_NAMED = ("henrion7", "cp_d_4_n_7_p_7", "jason210", "bayes148", "mayr42")
_COEFFICIENT = re.compile(r"(?<![\w^])(\d+)(?:/(\d+))?")


def _with_residues(system: str, prime: int) -> str:
    """The system modulo a prime, with every coefficient an integer smaller than it.

    Otherwise msolve 0.10.1 silently gives a wrong basis for henrion7, which has fractions, and
    for chandra12, which has coefficients above p.
    """

    def residue(number: re.Match[str]) -> str:
        return str(int(number[1]) * pow(int(number[2] or 1), -1, prime) % prime)

    variables, _, polynomials = system.split("\n", 2)
    return f"{variables}\n{prime}\n{_COEFFICIENT.sub(residue, polynomials)}"


def _generated(family: str, n: int, characteristic: int) -> Case:
    def text(_: Path) -> str:
        system = system_text(family, n, 0)
        return _with_residues(system, characteristic) if characteristic else system

    return Case(f"{family}{n}", text)


def _named(name: str, prime: int) -> Case:
    def text(directory: Path) -> str | None:
        path = directory / f"{name}.ms"
        return _with_residues(path.read_text(), prime) if path.exists() else None

    return Case(name, text)


def _boolean(n: int) -> Case:
    return Case(f"quadrics{n}", lambda _: boolean_quadrics(n))


def _staircase(binary: Path, threads: int) -> Program:
    return local(binary, threads, arguments("gb"))


def _modular(name: str, prime: int, *, default: bool) -> Suite:
    return Suite(
        name=name,
        title=f"Gröbner bases modulo {prime}",
        cases=[_generated(*size, prime) for size in _MODULAR.items()]
        + [_named(system, prime) for system in _NAMED],
        ours=_staircase,
        # -l 44, probabilistic linear algebra, is msolve's fastest.
        peers=[msolve("-l", "44", "-g", "2"), grobx()],
        fingerprint=basis_fingerprint,
        default=default,
    )


SUITES = [
    _modular("modular", 2**31 - 1, default=True),
    Suite(
        name="rational",
        title="Gröbner bases over Q",
        cases=[_generated(*size, 0) for size in _RATIONAL.items()],
        ours=_staircase,
        peers=[msolve("-g", "2"), grobx()],
        fingerprint=basis_fingerprint,
    ),
    _modular("small-prime", 65521, default=False),
    Suite(
        name="binary",
        title="Gröbner bases over GF(2), with field equations",
        cases=[_boolean(n) for n in (20, 22, 24)],
        ours=_staircase,
        peers=[grobx()],
        fingerprint=basis_fingerprint,
    ),
    Suite(
        name="large",
        title="Large bases: two modulo 2^31-1, and two over Q",
        cases=[
            _generated("cyclic", 9, 2**31 - 1),
            _generated("katsura", 15, 2**31 - 1),
            _generated("katsura", 12, 0),
            _generated("quadrics", 9, 0),
        ],
        ours=_staircase,
        peers=[],
        fingerprint=exact_bytes,
        default=False,
    ),
]
