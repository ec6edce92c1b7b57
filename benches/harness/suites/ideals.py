"""Saturations, intersections, syzygies and resolutions of random forms, against Singular."""

from pathlib import Path

from .. import jobs
from ..families import forms
from ..model import Case, Suite

_PRIME = 2**31 - 1


def _job(operation: str, n: int, count: int, characteristic: int) -> Case:
    def text(_: Path) -> str:
        def quadrics(seed: int, within: int = n) -> str:
            return forms(n, [2] * count, characteristic, seed, within).strip()

        files = [quadrics(1)]
        if operation == "saturate":
            # Quadrics through a linear space, less that space.
            files = [quadrics(1, 3), "\n".join([*files[0].split("\n")[:2], "x1,x2,x3"])]
        elif operation == "intersect":
            files.append(quadrics(2))
        return "\n\n".join([operation, *files])

    return Case(f"{operation}-n{n}-m{count}-{'p' if characteristic else 'Q'}", text)


SUITES = [
    Suite(
        name="ideals",
        title="Ideals of m random quadrics in n variables, modulo 2^31-1 and over Q",
        cases=[
            _job("saturate", 12, 7, _PRIME),
            _job("saturate", 9, 5, 0),
            _job("intersect", 8, 4, _PRIME),
            _job("intersect", 6, 3, 0),
            _job("syzygies", 8, 7, _PRIME),
            _job("syzygies", 6, 5, 0),
            _job("resolve-dense", 7, 7, _PRIME),
            _job("resolve-dense", 7, 5, 0),
        ],
        ours=jobs.ours,
        peers=[jobs.peer("Singular")],
        fingerprint=jobs.fingerprint,
    )
]
