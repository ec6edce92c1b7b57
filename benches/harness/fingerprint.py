"""A fingerprint of a printed basis that ignores notation, scaling and the order of elements.

Each polynomial is made monic and evaluated at a fixed pseudo-random point modulo a large prime.
Residues modulo p are lifted to 0..p-1 first, so a small p does not weaken the comparison.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

MODULUS = 2**127 - 1
_NUMBER = re.compile(rb"-?\d*(?:/\d+)?")


class _MonomialValues(dict[bytes, int]):
    """Evaluates each spelling of a monomial once: a basis repeats them heavily."""

    def __init__(self, variables: list[str]) -> None:
        super().__init__({b"": 1})
        names = [name.encode() for name in variables]
        self._point = {name: int.from_bytes(hashlib.sha256(name).digest()) for name in names}

    def __missing__(self, monomial: bytes) -> int:
        rest, star, factor = monomial.rpartition(b"*")
        if star:
            value = self[rest] * self[factor] % MODULUS
        else:
            name, caret, exponent = factor.partition(b"^")
            if name not in self._point:
                raise ValueError(f"unknown variable {name[:40]!r}")
            value = pow(self._point[name], int(exponent) if caret else 1, MODULUS)
        self[monomial] = value
        return value


def _terms(line: bytes, modulus: int) -> Iterator[tuple[int, bytes]]:
    inverses: dict[bytes, int] = {}
    for term in line.replace(b"-", b"+-").removeprefix(b"+").split(b"+"):
        number, _, monomial = term.partition(b"*")
        if number.isdigit():
            yield int(number) % modulus, monomial
        elif not number[-1:].isdigit() or not _NUMBER.fullmatch(number):
            if not term.lstrip(b"-"):
                raise ValueError("a sign without a term")
            yield (modulus - 1, term[1:]) if term.startswith(b"-") else (1, term)
        else:
            numerator, _, denominator = number.partition(b"/")
            if denominator not in inverses:
                inverses[denominator] = pow(int(denominator or 1), -1, modulus)
            yield int(numerator) * inverses[denominator] % modulus, monomial


def _monic_value(line: bytes, characteristic: int, values: _MonomialValues) -> int:
    modulus = characteristic or MODULUS
    terms = _terms(line, modulus)
    # Every program prints the leading term first; one that did not would show as a mismatch.
    leading, monomial = next(terms)
    scale = pow(leading, -1, modulus)
    return (values[monomial] + sum(c * scale % modulus * values[m] for c, m in terms)) % MODULUS


def _polynomials(output: Path, header: list[str]) -> Iterator[bytes]:
    """Reads staircase's text form, or a bracketed list with one polynomial a line."""
    with output.open("rb") as file:
        if file.peek(1)[:1] not in (b"#", b"["):
            found = ["".join(file.readline().decode().split()) for _ in header]
            if found != header:
                raise ValueError("the header is not the input's")
        for line in file:
            if not line.startswith(b"#") and (body := line.translate(None, b" \r\n[]:,")):
                yield body


def basis_fingerprint(system: str, output: Path) -> str:
    sys.set_int_max_str_digits(0)
    header = ["".join(line.split()) for line in system.splitlines()[:2]]
    values = _MonomialValues(header[0].split(","))
    points = sorted(_monic_value(f, int(header[1]), values) for f in _polynomials(output, header))
    if not points:
        raise ValueError("no polynomials")
    return f"{len(points)}:{hashlib.sha256(repr(points).encode()).hexdigest()[:24]}"


def vectors_fingerprint(system: str, output: Path) -> str:
    """For monic vectors, one a line. Zeros at the end of one may be left out."""
    sys.set_int_max_str_digits(0)
    variables, characteristic, _ = system.split("\n", 2)
    values, modulus = _MonomialValues(variables.split(",")), int(characteristic) or MODULUS
    points = []
    with output.open("rb") as file:
        for line in (line for line in file if line.startswith(b"[")):
            entries = enumerate(line.strip(b"[],\n").split(b","), 1)
            terms = (at * c * values[m] for at, entry in entries for c, m in _terms(entry, modulus))
            points.append(sum(terms) % MODULUS)
    if not points:
        raise ValueError("no vectors")
    return f"{len(points)}:{hashlib.sha256(repr(sorted(points)).encode()).hexdigest()[:24]}"


def polynomial_fingerprint(system: str, output: Path) -> str:
    """For one polynomial over Q on the last line, with its scaling."""
    sys.set_int_max_str_digits(0)
    values = _MonomialValues(system.split("\n", 1)[0].split(","))
    line = output.read_bytes().rstrip().rpartition(b"\n")[2].replace(b" ", b"")
    terms = [c * values[monomial] for c, monomial in _terms(line, MODULUS)]
    return f"{len(terms)}:{sum(terms) % MODULUS:x}"


def exact_bytes(_: str, output: Path) -> str:
    with output.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
