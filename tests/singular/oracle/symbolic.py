"""Rewrites a polynomial of Singular's, over a field with symbols, as staircase must print it."""

import math
import re
from fractions import Fraction

from .fields import Field

# By the exponents of the symbols.
Polynomial = dict[tuple[int, ...], Fraction]

_SIDE = r"\([^()]*\)|\d+"
_TERM = re.compile(rf"([+-]?)(?:({_SIDE})(?:/({_SIDE}))?\*?)?([a-z][\w^*]*)?")


def _polynomial(field: Field, text: str) -> Polynomial:
    terms = {}
    for sign, term in re.findall(r"([+-]?)([^+-]+)", text.strip("()")):
        c, exponents = Fraction(sign + "1"), dict.fromkeys(field.symbols, 0)
        for factor in term.split("*"):
            name, _, exponent = factor.partition("^")
            if name in exponents:
                exponents[name] += int(exponent or 1)
            else:
                c *= Fraction(factor)
        terms[tuple(exponents.values())] = c
    return terms


def _coefficients(field: Field, text: str) -> dict[str, tuple[Polynomial, Polynomial]]:
    """The numerator and denominator at each monomial. Symbols may stand among the variables."""
    found: dict[str, tuple[Polynomial, Polynomial]] = {}
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if not term or not (term[2] or term[4]):
            raise ValueError(f"cannot read the term {text[position : position + 60]!r}")
        position = term.end()
        factors = term[4].split("*") if term[4] else []
        own = [f for f in factors if f.partition("^")[0] in field.symbols]
        above = _polynomial(field, "*".join([term[2] or "1", *own]))
        monomial = "*".join(f for f in factors if f not in own)
        so_far, _ = found.setdefault(monomial, ({}, _polynomial(field, term[3] or "1")))
        so_far.update({m: -c if term[1] == "-" else c for m, c in above.items()})
    return found


def _scaled(field: Field, above: Polynomial, below: Polynomial) -> list[Polynomial]:
    p, scale, numbers = field.characteristic, below[max(below)], [*above.values(), *below.values()]
    if field.has_parameters and not p:
        content = math.gcd(*(c.numerator for c in numbers))
        scale = Fraction(content, math.lcm(*(c.denominator for c in numbers))) * scale / abs(scale)

    def value(c: Fraction) -> Fraction:
        return Fraction(c.numerator * pow(c.denominator, -1, p) % p) if p else c

    return [{m: value(c / scale) for m, c in f.items()} for f in (above, below)]


def _sum(terms: list[tuple[str, str]]) -> str:
    def product(c: str, monomial: str) -> str:
        if not monomial:
            return c
        return c[:-1] + monomial if c in ("1", "-1") else f"{c}*{monomial}"

    return "+".join(product(*term) for term in terms).replace("+-", "-")


def _side(field: Field, f: Polynomial) -> str:
    def monomial(exponents: tuple[int, ...]) -> str:
        powers = zip(field.symbols, exponents, strict=True)
        return "*".join(f"{a}^{e}" if e > 1 else a for a, e in powers if e)

    text = _sum([(str(f[m]), monomial(m)) for m in sorted(f, reverse=True)])
    return f"({text})" if any(max(f)) else text


def canonical(field: Field, text: str) -> str:
    terms = []
    for monomial, fraction in _coefficients(field, text).items():
        above, below = (_side(field, f) for f in _scaled(field, *fraction))
        terms.append((above if below == "1" else f"{above}/{below}", monomial))
    return _sum(terms)
