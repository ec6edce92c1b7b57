"""Builds staircase, and installs peers in the cache. Peers are run, never linked."""

import functools
import json
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import cache
from .model import BenchError

CHECKOUT = Path(__file__).resolve().parents[2]


def _output(*command: str | Path) -> str:
    try:
        run = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchError(f"{' '.join(map(str, command))}: {error}") from error
    return run.stdout


def build_staircase() -> Path:
    _output("cargo", "build", "--release", "--locked", "--package", "staircase")
    metadata = json.loads(_output("cargo", "metadata", "--no-deps", "--format-version", "1"))
    return Path(metadata["target_directory"], "release", "staircase")


def _pythons() -> Iterator[str | Path]:
    yield sys.executable
    yield from filter(None, (shutil.which(f"python3.{minor}") for minor in range(11, 20)))
    if shutil.which("pyenv"):
        yield from sorted(Path(_output("pyenv", "root").strip()).glob("versions/*/bin/python3"))


def _find_python(minimum: tuple[int, int]) -> str | Path:
    # Ask each one: a pyenv shim can be on the path and still refuse to run.
    probe = f"import sys; sys.exit(sys.version_info < {minimum})"
    for python in _pythons():
        if subprocess.run([python, "-c", probe], capture_output=True).returncode == 0:
            return python
    raise BenchError(f"found no Python {minimum[0]}.{minimum[1]} or later on PATH or in pyenv")


@functools.cache
def environment(package: str, version: str, python: tuple[int, int] = (3, 11)) -> Path:
    """A virtual environment that holds this one package, without its dependencies."""
    root = cache.directory("peers") / f"{package}-{version}"
    finished = root / "installed"
    if not finished.exists():
        print(f"installing {package} {version} in {root}", file=sys.stderr)
        _output(_find_python(python), "-m", "venv", "--clear", root)
        options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:"]
        _output(root / "bin/python", "-m", "pip", "install", *options, f"{package}=={version}")
        finished.touch()
    return root
