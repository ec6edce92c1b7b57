"""Exact comparison of printed polynomials, in the order of their elements and terms."""

import itertools
import re
from collections.abc import Sequence
from fractions import Fraction

from .rings import Ring
from .symbolic import canonical

_TERM = re.compile(r"([+-]?)(?:(\d+(?:/\d+)?)(?:\*(?=[a-z])|$))?([a-z].*)?")


def _terms(polynomial: str) -> list[tuple[Fraction, str]]:
    terms = []
    for text in re.split(r"(?<=.)(?=[+-])", "".join(polynomial.split())):
        term = _TERM.fullmatch(text)
        if not term or not (term[2] or term[3]):
            raise ValueError(f"cannot read the term {text[:60]!r}")
        terms.append((Fraction(term[1] + (term[2] or "1")), term[3] or ""))
    return terms


def difference(ring: Ring, ours: Sequence[str], singular: Sequence[str]) -> str | None:
    """Singular's residues are signed, so they are normalised; ours must already be."""
    p = ring.field.characteristic
    for index, (found, wanted) in enumerate(itertools.zip_longest(ours, singular), 1):
        if found is None or wanted is None:
            return f"{len(ours)} polynomials, but Singular has {len(singular)}"
        if ring.field.symbols:
            wanted = canonical(ring.field, wanted)
            agrees = found.strip() == wanted
        else:
            agrees = _terms(found) == [(c % p if p else c, m) for c, m in _terms(wanted)]
        if not agrees:
            return f"polynomial {index} is {found[:200]}, but Singular has {wanted[:200]}"
    return None


def text_difference(ring: Ring, output: str, singular: Sequence[str]) -> str | None:
    variables, field, body = output.split("\n", 2)
    if (variables.replace(" ", ""), field) != (",".join(ring.variables), str(ring.field)):
        return f"the header is {variables} / {field}"
    return difference(ring, body.split(",\n"), singular)
