"""Saturations, intersections, syzygies and resolutions of random forms, against Singular.

A job's text is its operation and then its files, with a blank line after each.
"""

import hashlib
import json
import re
from pathlib import Path

from ..families import forms
from ..fingerprint import basis_fingerprint, vectors_fingerprint
from ..model import Case, Program, Suite
from ..ours import local
from ..peers import singular_command

_PRIME = 2**31 - 1
_OURS = {
    "saturate": ["ideal", "saturate"],
    "intersect": ["ideal", "intersect"],
    "syzygies": ["syzygies"],
    "resolve": ["resolve", "--format", "json"],
}
# Singular is faster if it reduces tails only at the end.
_BASIS = """
    option(redSB); option(redTail); B = simplify(std(B), 3);
    for (int k = 1; k <= ncols(B); k++) { write(out, B[k]); }
"""
_SINGULAR = {
    "saturate": f'LIB "elim.lib"; def B = sat(A1, A2)[1]; {_BASIS}',
    "intersect": f"def B = intersect(A1, A2); {_BASIS}",
    "syzygies": f"def B = syz(A1); {_BASIS}",
    "resolve": """
        resolution B = mres(A1, 0); intmat T = betti(B); int i;
        for (int k = 1; k <= ncols(T); k++) { for (i = 1; i <= nrows(T); i++) {
            if (T[i, k]) { write(out, "betti " + string(k - 1, " ", i + k - 2, " ", T[i, k])); }
        } }
        write(out, string(B));
    """,
}


def _parts(job: str) -> tuple[str, list[str]]:
    operation, *files = job.split("\n\n")
    return operation, files


def _arguments(source: Path, output: Path) -> list[str | Path]:
    operation, files = _parts(source.read_text())
    paths = [source.with_suffix(f".{index}") for index in range(len(files))]
    for path, text in zip(paths, files, strict=True):
        path.write_text(text)
    return [*_OURS[operation], *paths, "-q", "-o", output]


def _singular(source: Path, output: Path) -> list[str | Path]:
    operation, files = _parts(source.read_text())
    variables, characteristic, _ = files[0].split("\n", 2)
    bodies = (text.split("\n", 2)[2] for text in files)
    order = "(c,dp)" if operation == "syzygies" else "dp"
    return singular_command(
        f"ring r={characteristic},({variables}),{order}; short=0;"
        + "".join(f"ideal A{index}={body};" for index, body in enumerate(bodies, 1))
        + 'link out=":w "+system("getenv","OUTPUT"); open(out); write(out, "#");'
        + f"{_SINGULAR[operation]} close(out); quit;",
        source,
        output,
    )


def _fingerprint(job: str, output: Path) -> str:
    operation, files = _parts(job)
    if operation != "resolve":
        read = vectors_fingerprint if operation == "syzygies" else basis_fingerprint
        return read(files[0], output)
    text = output.read_text()
    lines = re.findall(r"^betti (.*)", text, re.MULTILINE)
    betti = [list(map(int, line.split())) for line in lines] or json.loads(text)["betti"]
    return f"{len(betti)}:{hashlib.sha256(repr(betti).encode()).hexdigest()[:24]}"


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
            _job("resolve", 7, 7, _PRIME),
            _job("resolve", 7, 5, 0),
        ],
        ours=lambda binary, threads: local(binary, threads, _arguments),
        peers=[Program("Singular", "from the system", _singular)],
        fingerprint=_fingerprint,
    )
]
