import subprocess
import sys
import time
from pathlib import Path

import pytest

import staircase_algebra as sa

# The wheel's own command, so that no binary from cargo takes part.
COMMAND = str(Path(sys.executable).with_name("staircase"))


def katsura(n):
    def u(i):
        return f"u{abs(i)}" if abs(i) <= n else "0"

    span = range(-n, n + 1)
    sums = ["+".join(f"{u(i)}*{u(m - i)}" for i in span) + f"-{u(m)}" for m in range(n)]
    return [*sums, "+".join(map(u, span)) + "-1"]


@pytest.fixture(scope="session")
def command():
    return COMMAND


@pytest.fixture(scope="session")
def endless():
    """It takes hours."""
    return katsura(16)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    state = tmp_path_factory.mktemp("cluster")
    options = ["--state", state, "--listen", "127.0.0.1:0", "--smallest-round", "0", "-q"]
    running = [subprocess.Popen([COMMAND, "coordinator", *options])]
    try:
        deadline = time.monotonic() + 60
        while not all((state / f"{role}.toml").exists() for role in ("client", "worker")):
            assert time.monotonic() < deadline and running[0].poll() is None
            time.sleep(0.05)
        worker = ["worker", "--cluster", state / "worker.toml", "--threads", "1", "-q"]
        running.append(subprocess.Popen([COMMAND, *worker]))
        yield sa.Cluster(state / "client.toml")
    finally:
        for process in reversed(running):
            process.terminate()
            process.wait()
