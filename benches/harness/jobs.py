"""Jobs of any command, for staircase and for the peer that a user would pick.

A job's text is its operation and then its files, with a blank line after each.
"""

import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from .fingerprint import basis_fingerprint, polynomial_fingerprint, vectors_fingerprint
from .model import Program
from .ours import local
from .peers import flint, singular_command

# Singular is faster if it reduces tails only at the end.
_BASIS = """
    option(redSB); option(redTail); B = simplify(std(B), 3);
    for (int k = 1; k <= ncols(B); k++) { write(out, B[k]); }
"""
_BETTI = """
    intmat T = betti(B); int i;
    for (int k = 1; k <= ncols(T); k++) { for (i = 1; i <= nrows(T); i++) {
        if (T[i, k]) { write(out, string(k - 1, " ", i + k - 2, " ", T[i, k])); }
    } }
    write(out, "maps"); for (k = 1; k < ncols(T); k++) { write(out, string(B[k])); }
"""


def _numbers(*keys: str) -> Callable[[str, Path], str]:
    """Compares the integers under these keys of our JSON with those that the peer wrote first."""

    def fingerprint(_: str, output: Path) -> str:
        text = output.read_text()
        if text.startswith("{"):
            text = str([json.loads(text)[key] for key in keys])
        numbers = re.findall(r"-?\d+", text.partition("maps")[0])
        return f"{len(numbers)}:{hashlib.sha256(repr(numbers).encode()).hexdigest()[:24]}"

    return fingerprint


@dataclass(frozen=True)
class _Operation:
    ours: str
    # Works on the ideals A1 and A2. Without one, the peer is FLINT.
    singular: str | None
    fingerprint: Callable[[str, Path], str] = basis_fingerprint
    order: str = "dp"


_OPERATIONS = {
    "gb": _Operation("gb", f"def B = A1; {_BASIS}"),
    "lex": _Operation("gb --order lex", f"def B = A1; {_BASIS}", order="lp"),
    "reduce": _Operation("reduce", "write(out, string(reduce(A2, std(A1))));"),
    "radical": _Operation("radical", f'LIB "primdec.lib"; def B = radical(A1); {_BASIS}'),
    "saturate": _Operation("ideal saturate", f'LIB "elim.lib"; def B = sat(A1, A2)[1]; {_BASIS}'),
    "intersect": _Operation("ideal intersect", f"def B = intersect(A1, A2); {_BASIS}"),
    "syzygies": _Operation("syzygies", f"def B = syz(A1); {_BASIS}", vectors_fingerprint, "(c,dp)"),
    "resolve": _Operation(
        "resolve --format json", f"def B = minres(fres(std(A1), 0)); {_BETTI}", _numbers("betti")
    ),
    # On dense input, this is Singular's faster method.
    "resolve-dense": _Operation(
        "resolve --format json", f"def B = mres(A1, 0); {_BETTI}", _numbers("betti")
    ),
    "milnor": _Operation(
        "milnor --format json",
        "write(out, vdim(std(jacob(A1[1]))), vdim(std(jacob(A1[1]) + A1)));",
        _numbers("milnor", "tjurina"),
        "ds",
    ),
    "hilbert": _Operation(
        "hilbert --format json",
        "def B = std(A1); write(out, dim(B), mult(B));",
        _numbers("dimension", "degree"),
    ),
    "solve": _Operation(
        "solve --format json",
        """LIB "solve.lib"; def S = solve(A1, 20, "nodisplay"); setring S;
        write(out, size(SOL), "maps", string(SOL));""",
        _numbers("distinct"),
    ),
    "det": _Operation("det", "write(out, string(det(A1)));", polynomial_fingerprint),
    "resultant": _Operation("resultant --vars x1", None, polynomial_fingerprint),
}


def _parts(job: str) -> tuple[_Operation, list[str]]:
    operation, *files = job.split("\n\n")
    return _OPERATIONS[operation], files


def _paths(source: Path) -> list[Path]:
    files = _parts(source.read_text())[1]
    paths = [source.with_suffix(f".{index}") for index in range(len(files))]
    for path, text in zip(paths, files, strict=True):
        path.write_text(text)
    return paths


def _arguments(source: Path, output: Path) -> list[str | Path]:
    return [*_parts(source.read_text())[0].ours.split(), *_paths(source), "-q", "-o", output]


def _peer(source: Path, output: Path) -> list[str | Path]:
    operation, files = _parts(source.read_text())
    if operation.singular is None:
        return list(flint().command(_paths(source)[0], output))
    variables, characteristic, _ = files[0].split("\n", 2)
    bodies = enumerate((text.split("\n", 2)[2] for text in files), 1)
    return singular_command(
        f"ring r={characteristic},({variables}),{operation.order}; short=0;"
        + "".join(f"{'module' if '[' in body else 'ideal'} A{at}={body};" for at, body in bodies)
        + 'link out=":w "+system("getenv","OUTPUT"); open(out); write(out, "#");'
        + f"{operation.singular} close(out); quit;",
        source,
        output,
    )


def ours(binary: Path, threads: int) -> Program:
    return local(binary, threads, _arguments)


def peer(name: str) -> Program:
    return Program(name, "from the system", _peer)


def fingerprint(job: str, output: Path) -> str:
    operation, files = _parts(job)
    return operation.fingerprint(files[0], output)
