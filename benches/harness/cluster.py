"""A coordinator and one-thread workers on loopback, for the length of one run."""

import json
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from .model import BenchError, Program
from .ours import Arguments


def _wait(what: str, holds: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        if time.monotonic() > deadline:
            raise BenchError(f"{what} did not start")
        time.sleep(0.05)


@contextmanager
def running(binary: Path, state: Path, workers: int, *options: str) -> Iterator[Path]:
    """Gives the client's access file once every worker has joined."""
    client = state / "client.toml"
    with ExitStack() as stack:

        def start(*arguments: str | Path) -> None:
            process = stack.enter_context(subprocess.Popen([binary, *arguments, "-q"]))
            stack.callback(process.terminate)

        def joined() -> bool:
            query: list[str | Path] = [binary, "workers", "--cluster", client, "--format", "json"]
            return len(json.loads(subprocess.check_output(query))) == workers

        start("coordinator", "--state", state, "--listen", "127.0.0.1:0", *options)
        _wait("the coordinator", client.exists)
        for _ in range(workers):
            start("worker", "--cluster", state / "worker.toml", "--threads", "1")
        _wait("a worker", joined)
        yield client


def clustered(binary: Path, workers: int, arguments: Arguments) -> Program:
    def command(source: Path, output: Path) -> list[str | Path]:
        client = source.parent / "state/client.toml"
        return [binary, *arguments(source, output), "--cluster", client]

    return Program(
        f"staircase, {workers} workers",
        str(binary),
        command,
        setting=lambda folder: running(binary, folder / "state", workers),
    )
