"""Every kind of sharding, against a local run on one thread."""

from ..cluster import clustered
from ..families import dense_pair, system_text
from ..fingerprint import exact_bytes
from ..model import Case, Suite
from ..ours import Arguments, arguments, local


def _suite(name: str, title: str, command: Arguments, *cases: Case) -> Suite:
    return Suite(
        name=name,
        title=f"One-thread workers: {title}",
        cases=cases,
        ours=lambda binary, workers: clustered(binary, workers, command),
        peers=[],
        fingerprint=exact_bytes,
        unit="W",
        baseline=lambda binary: local(binary, 1, command, "local"),
    )


SUITES = [
    _suite(
        "cluster",
        "quadrics8 over Q, katsura14 modulo 2147483647",
        arguments("gb"),
        Case("quadrics8", lambda _: system_text("quadrics", 8, 0)),
        Case("katsura14", lambda _: system_text("katsura", 14, 2**31 - 1)),
    ),
    _suite(
        "cluster-resultant",
        "a resultant in 2 variables, with 64-bit coefficients",
        arguments("resultant", "--vars", "x1"),
        Case("degree64", lambda _: dense_pair(2, 64, 64)),
    ),
    _suite(
        "cluster-solve",
        "real solutions",
        arguments("solve", "--real"),
        Case("katsura11", lambda _: system_text("katsura", 11, 0)),
    ),
]
