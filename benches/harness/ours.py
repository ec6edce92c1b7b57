"""Staircase on this machine."""

from collections.abc import Callable, Sequence
from pathlib import Path

from .model import Program

# The command line after the binary, given the input and the output.
Arguments = Callable[[Path, Path], Sequence[str | Path]]


def arguments(command: str, *options: str) -> Arguments:
    return lambda source, output: [command, source, *options, "-q", "-o", output]


def local(binary: Path, threads: int, arguments: Arguments, name: str = "") -> Program:
    return Program(
        name or f"staircase --threads {threads}",
        "run" if name else str(binary),
        lambda *paths: [binary, *arguments(*paths), "--threads", str(threads)],
    )
