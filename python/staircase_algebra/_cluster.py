"""Jobs on a cluster."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from . import _native
from ._call import Call, telling

T = TypeVar("T")


class Job(Generic[T]):
    """A job that `Cluster.submit` has queued. It goes on if this process ends."""

    def __init__(self, cluster: Cluster, call: Call[T]) -> None:
        self._path, self._call = cluster.path, call
        with telling(False):
            self.id = _native.submit(self._path, call.command, call.words, call.files)

    def status(self) -> dict[str, Any]:
        """What `staircase status` prints as JSON."""
        return dict(json.loads(_native.status(self._path, self.id)))

    def result(self, *, progress: bool | Callable[[str], object] = False) -> T:
        """Waits for it. Ctrl-C leaves it running."""
        with telling(progress) as tell:
            return self._call.finish(_native.result(self._path, self.id, tell))

    def cancel(self) -> None:
        _native.cancel(self._path, self.id)

    def __repr__(self) -> str:
        return f"Job({self.id})"


class Cluster:
    """The cluster of a coordinator's `client.toml`."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Job[T]:
        """Queues a call of one of this package's functions, and does not wait."""
        job = function(*arguments, **keywords, cluster=_Submitting(self.path))
        if not isinstance(job, Job):
            raise TypeError(f"{function!r} is not one of staircase_algebra's functions")
        return cast("Job[T]", job)

    def _run(self, call: Call[Any], progress: bool | Callable[[str], object]) -> Any:
        job = Job(self, call)
        try:
            return job.result(progress=progress)
        except KeyboardInterrupt:
            # It may have ended meanwhile.
            with suppress(RuntimeError, ValueError):
                job.cancel()
            raise

    def __repr__(self) -> str:
        return f"Cluster({str(self.path)!r})"


class _Submitting(Cluster):
    def _run(self, call: Call[Any], progress: bool | Callable[[str], object]) -> Any:
        return Job(self, call)
