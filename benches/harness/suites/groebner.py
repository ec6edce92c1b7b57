"""Reduced grevlex bases, modulo a prime and over Q."""

import re
from pathlib import Path

from ..families import system_text
from ..fingerprint import basis_fingerprint
from ..model import Case, Program, Suite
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


def _generated(family: str, n: int, characteristic: int) -> Case:
    return Case(f"{family}{n}", lambda _: system_text(family, n, characteristic))


def _named(name: str, prime: int) -> Case:
    def residue(fraction: re.Match[str]) -> str:
        return str(int(fraction[1]) * pow(int(fraction[2]), -1, prime) % prime)

    def text(directory: Path) -> str | None:
        path = directory / f"{name}.ms"
        if not path.exists():
            return None
        variables, _, polynomials = path.read_text().split("\n", 2)
        # Modulo p, msolve 0.10.1 silently drops denominators and so solves another system.
        polynomials = re.sub(r"(\d+)/(\d+)", residue, polynomials)
        return f"{variables}\n{prime}\n{polynomials}"

    return Case(name, text)


def _staircase(binary: Path, threads: int) -> Program:
    def command(source: Path, output: Path) -> list[str | Path]:
        return [binary, "gb", source, "--threads", str(threads), "-q", "-o", output]

    return Program(f"staircase --threads {threads}", str(binary), command)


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
]
