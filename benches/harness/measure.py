"""Times whole processes."""

import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .model import BenchError

_LAUNCHER = Path(__file__).with_name("launcher.py")


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak_bytes: int
    timed_out: bool


def measure(command: Sequence[str | Path], timeout: float) -> Usage:
    """Raises BenchError if the command fails."""
    run = subprocess.run(
        [sys.executable, "-I", "-S", _LAUNCHER, str(timeout), *command],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=True,
    )
    status, seconds, peak = run.stdout.decode().split()
    if float(seconds) >= timeout:
        return Usage(timeout, int(peak), timed_out=True)
    if status != "0":
        message = run.stderr.decode(errors="replace").strip()[-400:]
        raise BenchError(f"exit status {status}: {message}")
    return Usage(float(seconds), int(peak), timed_out=False)
