"""What a suite is made of."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path


class BenchError(Exception):
    """A failure that the user can act on, shown without a traceback."""


@dataclass(frozen=True)
class Case:
    name: str
    # The input file, given the directory of named systems. None if it is not there.
    text: Callable[[Path], str | None]


@dataclass(frozen=True)
class Program:
    name: str
    version: str
    # The command line that reads the first path and writes the second. It may install first.
    command: Callable[[Path, Path], Sequence[str | Path]]
    # What must be running meanwhile, given the folder of those paths. Its start is not timed.
    setting: Callable[[Path], AbstractContextManager[object]] = nullcontext


@dataclass(frozen=True)
class Suite:
    name: str
    title: str
    cases: Sequence[Case]
    # Staircase, given the binary and a thread count.
    ours: Callable[[Path, int], Program]
    peers: Sequence[Program]
    # Given the input's text and an output file: a string that equal answers share.
    # Raises ValueError for an output that it cannot read.
    fingerprint: Callable[[str, Path], str]
    default: bool = True
    # Also compare with whichever peer is faster on each case.
    against_faster: bool = False
    # What the counts are of: T for threads, W for workers.
    unit: str = "T"
    # Staircase run in another way, to compare with as if it were a peer.
    baseline: Callable[[Path], Program] | None = None


@dataclass(frozen=True)
class Result:
    """One program on one case. After a timeout, `seconds` is the limit."""

    seconds: float
    peak_bytes: int
    output_bytes: int
    fingerprint: str | None
    reused: bool = False

    @property
    def timed_out(self) -> bool:
        return self.fingerprint is None


@dataclass(frozen=True)
class Row:
    """Every program on one case. A program that failed has no entry."""

    case: str
    ours: dict[int, Result]
    peers: dict[str, Result]
    failures: list[str]

    @property
    def answers(self) -> list[str]:
        results = [*self.ours.values(), *self.peers.values()]
        return [r.fingerprint for r in results if r.fingerprint is not None]
