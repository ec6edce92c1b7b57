"""Names and numbers as the engine's reader takes them.

A name that the reader would take for anything but one variable crosses in hexadecimal.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from . import _native

# A comment ends with its line, and no header has a second line that starts with a comma.
SEPARATOR = "\n, "
_ENCODED = re.compile(r"\bu_((?:[0-9a-f]{2})*)_u\b")
_TOKEN = re.compile(r"(\d+)/(\d+)|\^(\d+)|([^\W\d]\w*)|\*")


@lru_cache(maxsize=1 << 16)
def safe(name: str) -> str:
    if name.isprintable() and not _ENCODED.search(name) and _native.is_name(name):
        return name
    return f"u_{name.encode(errors='surrogatepass').hex()}_u"


def shown(text: str, escape: Callable[[str], str] = str) -> str:
    """With each name as its user wrote it."""
    return _ENCODED.sub(
        lambda own: escape(bytes.fromhex(own[1]).decode(errors="surrogatepass")), text
    )


def integer(text: str) -> int:
    """Unlike `int`, it takes any number of digits."""
    return int(text) if len(text) < 600 else int(Decimal(text))


def fraction(text: str) -> Fraction:
    above, _, below = text.partition("/")
    return Fraction(integer(above), integer(below or "1"))


def number(numerator: int, denominator: int = 1) -> str:
    above, below = (
        str(n if n.bit_length() < 2000 else Decimal(n)) for n in (numerator, denominator)
    )
    return f"({above})" if denominator == 1 else f"({above}/{below})"


def polynomial(terms: Iterable[tuple[Iterable[int], str]], names: Sequence[str]) -> str:
    """From the exponents of each term, and its coefficient in parentheses."""
    products = (
        "*".join([c, *(f"{x}^{int(e)}" for x, e in zip(names, exponents, strict=True) if e)])
        for exponents, c in terms
    )
    return "+".join(products) or "0"


def _latex_name(name: str) -> str:
    if parts := re.fullmatch(r"([A-Za-z])_?(\d*)", name):
        return f"{parts[1]}_{{{parts[2]}}}" if parts[2] else parts[1]
    letters = (c if c.isalnum() else rf"\unicode{{x{ord(c):x}}}" for c in name)
    return rf"\mathit{{{''.join(letters)}}}"


def latex(text: str) -> str:
    """For a polynomial as the engine prints it."""

    def token(own: re.Match[str]) -> str:
        if own[1]:
            return rf"\frac{{{own[1]}}}{{{own[2]}}}"
        return f"^{{{own[3]}}}" if own[3] else _latex_name(shown(own[4])) if own[4] else " "

    return _TOKEN.sub(token, text)
