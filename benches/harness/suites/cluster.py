"""Both kinds of sharding, against a local run on one thread."""

import hashlib
from pathlib import Path

from ..cluster import clustered
from ..families import system_text
from ..model import Case, Program, Suite


def _arguments(source: Path, output: Path) -> list[str | Path]:
    return ["gb", source, "-q", "-o", output]


def _local(binary: Path) -> Program:
    return Program("local", "run", lambda *paths: [binary, *_arguments(*paths), "--threads", "1"])


def _exact_bytes(_: str, output: Path) -> str:
    with output.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


SUITES = [
    Suite(
        name="cluster",
        title="One-thread workers: quadrics8 over Q, katsura14 modulo 2147483647",
        cases=[
            Case("quadrics8", lambda _: system_text("quadrics", 8, 0)),
            Case("katsura14", lambda _: system_text("katsura", 14, 2**31 - 1)),
        ],
        ours=lambda binary, workers: clustered(binary, workers, _arguments),
        peers=[],
        fingerprint=_exact_bytes,
        unit="W",
        baseline=_local,
    )
]
