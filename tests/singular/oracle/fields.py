"""Coefficient fields, spelled for staircase and for Singular."""

import random
import re
from collections.abc import Sequence
from dataclasses import dataclass

_BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617


@dataclass(frozen=True)
class Field:
    characteristic: int
    symbols: tuple[str, ...] = ()
    # The minimal polynomial of the one symbol, as staircase prints it. Parameters have none.
    modulus: str = ""

    def __str__(self) -> str:
        """The second line of a file."""
        text = ", ".join([str(self.characteristic), *self.symbols])
        return f"{text}: {self.modulus}" if self.modulus else text

    @property
    def has_parameters(self) -> bool:
        return bool(self.symbols) and not self.modulus

    @property
    def swells(self) -> bool:
        """Whether coefficients grow quickly with the size of a system."""
        return self.has_parameters or (bool(self.symbols) and not self.characteristic)

    @property
    def is_slow(self) -> bool:
        """Whether Singular's arithmetic is too slow for more than small systems."""
        degree = re.search(r"\^(\d+)", self.modulus)
        return self.swells or self.is_emulated or bool(degree and int(degree[1]) > 16)

    @property
    def is_emulated(self) -> bool:
        """Whether Singular lacks it, and gets the generator as a variable instead."""
        return bool(self.symbols) and self.characteristic > 2**29

    def singular(self) -> str:
        p = self.characteristic
        if self.symbols and not self.is_emulated:
            return f"({p},{','.join(self.symbols)})"
        # Singular's prime fields stop at 2^31; above that it has the ring Z/p.
        return str(p) if p < 2**31 else f"(integer,{p})"

    def element(self, rng: random.Random) -> str:
        """An expression in the symbols, in parentheses. It is never zero."""
        a, b = rng.choice(self.symbols), rng.choice(self.symbols)
        c = rng.randrange(1, self.characteristic or 5)
        choices = [a, f"{a}+{c}", f"{c}*{a}-1", f"{a}*{b}" if self.modulus else f"{a}*{b}+{c}"]
        if self.modulus and self.characteristic:
            choices += [f"{a}^{rng.randint(2, 300)}"] * 2
        if not self.is_emulated:
            choices.append(f"({b})/({a}+{c})")
        return f"({rng.choice(choices)})"


def in_turn(fields: Sequence[Field], index: int, kinds: int) -> Field:
    """The field of a case, such that each of so many kinds of case meets every field."""
    lap, kind = divmod(index, kinds)
    return fields[(lap + kind) % len(fields)]


def _extensions(*moduli: tuple[int, str]) -> tuple[Field, ...]:
    return tuple(Field(p, ("a",), modulus) for p, modulus in moduli)


# Each list crosses the sizes at which staircase changes its arithmetic.
FIELDS = {
    # Q is repeated because it has the most code behind it.
    "plain": tuple(map(Field, (0, 0, 0, 2, 3, 7, 251, 32003, 2**31 - 1, 2**32 + 15, 2**64 - 59))),
    "large": tuple(
        map(Field, (2**64 + 13, 2**127 - 1, _BN254, 2**256 - 189, 2**521 - 1, 2**1279 - 1))
    ),
    "binary": _extensions(
        (2, "a^2+a+1"),
        (2, "a^4+a+1"),
        (2, "a^8+a^4+a^3+a+1"),
        (2, "a^13+a^4+a^3+a+1"),
        (2, "a^64+a^4+a^3+a+1"),
        (2, "a^127+a+1"),
    ),
    "galois": _extensions(
        (3, "a^2+1"),
        (3, "a^5+2*a+1"),
        (7, "a^3+2"),
        (17, "a^17+16*a+1"),
        (32003, "a^2+1"),
        (2**31 - 1, "a^2+1"),
        (2**61 - 1, "a^3+5"),
        (2**127 - 1, "a^2+1"),
    ),
    "number": _extensions(
        (0, "a^2+1"),
        (0, "a^2-2"),
        (0, "3*a^2+a-5"),
        (0, "a^3-2"),
        (0, "a^4+1"),
        (0, "a^5-a-1"),
    ),
    "parameters": (Field(0, ("a",)), Field(0, ("a", "b")), Field(0, ("a", "b", "c"))),
    "modular-parameters": (
        Field(2, ("a",)),
        Field(2, ("a", "b")),
        Field(3, ("a", "b")),
        Field(7, ("a",)),
        Field(32003, ("a", "b")),
        Field(2**29 - 3, ("a",)),
    ),
}
