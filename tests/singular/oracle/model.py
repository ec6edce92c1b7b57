"""What a comparison is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    description: str
    # Staircase runs with these arguments in a directory that holds these files.
    files: Mapping[str, str]
    arguments: Sequence[str]
    # Singular statements that print the expected answer. They leave no name defined.
    script: str
    # Given staircase's output and Singular's lines: what is wrong, or None.
    judge: Callable[[str, Sequence[str]], str | None]
