"""One call of a command: its options, where it runs, and the reading of its answer."""

from __future__ import annotations

import html
import json
import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypedDict, TypeVar

from . import _native, _text
from ._input import Inputs
from ._kind import Kind
from ._native import LimitError, System
from ._polynomial import Polynomial, Ring, ring_of

if TYPE_CHECKING:
    from ._cluster import Cluster

T = TypeVar("T")
Returned = tuple[bytes, System | None]
Svg = str | os.PathLike[str] | None
Tell = Callable[[str | None, list[str]], None]


class Options(TypedDict, total=False):
    """The keywords that every function takes. All but `progress` are options of the command."""

    order: str
    module_order: str
    characteristic: int
    parameters: Any
    extension: Any
    name: str
    field_equations: bool
    threads: int
    seed: int
    certify: bool
    time_limit: float | str
    memory_limit: int | str
    state: str | os.PathLike[str]
    cluster: Cluster | None
    progress: bool | Callable[[str], object]


@contextmanager
def telling(progress: bool | Callable[[str], object]) -> Iterator[Tell]:
    """Shows steps on one line of standard error. Warnings and errors get the user's names."""
    started, width, warned = time.monotonic(), 0, []

    def tell(step: str | None, new: list[str]) -> None:
        nonlocal width
        warned.extend(new)
        if step and callable(progress):
            progress(_text.shown(step))
        elif step and progress:
            line = f"{time.monotonic() - started:.0f} s  {_text.shown(step)}"[:100]
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield tell
    except (ValueError, LimitError) as error:
        error.args = (_text.shown(str(error)),)
        raise
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
    for warning in warned:
        frame, level = sys._getframe(1), 2
        while frame.f_back and frame.f_globals["__name__"].startswith(
            (__package__ or "", "contextlib")
        ):
            frame, level = frame.f_back, level + 1
        warnings.warn(_text.shown(warning), stacklevel=level)


class Answer:
    """The JSON of a result, whose polynomials are made in the kind of the inputs."""

    def __init__(self, call: Call[Any], returned: Returned) -> None:
        self.json: dict[str, Any] = json.loads(returned[0], parse_int=_text.integer)
        self.evidence: str = self.json["evidence"]
        self.kind, self._call, self._system = call.kind, call, returned[1]

    @cached_property
    def ring(self) -> Ring:
        if self._system is not None:
            return Ring._of(self._system)
        call, keys = self._call, self.json
        if call.order is not None:
            field = {key: keys[key] for key in ("parameters", "extension") if key in keys}
            names = map(_text.shown, keys["variables"])
            return Ring(names, keys["characteristic"], call.order, **field)
        return Ring._of(
            _native.ring(call.command, call.words, call.files).over(self.json["variables"])
        )

    def own(self, texts: Sequence[str] | None = None, ring: Ring | None = None) -> list[Any]:
        """Our polynomials, or tuples of them for vectors. By default, the result's own list."""
        ring, system = ring or self.ring, self._system
        if texts is not None or system is None:
            texts = self.json["polynomials"] if texts is None else texts
            if not texts:
                return []
            system = ring._empty.read(_text.SEPARATOR.join(texts), texts[0].startswith("["))
        if not system.has_vectors():
            return [Polynomial(ring, system, at) for at in range(len(system))]
        rows = map(system.entries, range(len(system)))
        return [tuple(Polynomial(ring, row, at) for at in range(len(row))) for row in rows]

    def polynomials(
        self, texts: Sequence[str] | None = None, ring: Ring | None = None
    ) -> list[Any]:
        """The same, in the kind of the inputs."""
        convert = self.kind.polynomial
        return [
            tuple(map(convert, f)) if isinstance(f, tuple) else convert(f)
            for f in self.own(texts, ring)
        ]

    def basis(self, texts: Sequence[str] | None = None) -> list[Any]:
        """Without the zero that stands for no generator."""
        texts = texts if texts is not None or self._system is not None else self.json["polynomials"]
        return self.polynomials(texts and [text for text in texts if text.strip("[0,]")])

    def in_variables(self, names: Sequence[str], field: str | None = None) -> Ring:
        """A ring of new variables, by default over the same field."""
        return ring_of(tuple(names), field or self.ring._field, "grevlex", "pot")


@dataclass
class Call(Generic[T]):
    command: str
    words: list[str]
    files: list[bytes]
    kind: Kind
    read: Callable[[Answer], T]
    # That of the result, if the files hold no polynomials to give its ring.
    order: str | None = None

    def finish(self, returned: Returned) -> T:
        return self.read(Answer(self, returned))


def _words(options: Mapping[str, object]) -> Iterator[str]:
    """Joined to its name, a value cannot be taken for another option."""
    for name, value in options.items():
        flag = f"--{name.rstrip('_').replace('_', '-')}"
        if value is True:
            yield flag
        elif value is not None and value is not False:
            yield from (f"{flag}={own}" for own in (value if isinstance(value, list) else [value]))


def _begin(options: Options, gens: Sequence[object]) -> tuple[Inputs, list[str]]:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    inputs = Inputs()
    return inputs, inputs.names(gens[0] if len(gens) == 1 else list(gens))


def _finish(call: Call[T], given: dict[str, Any]) -> T:
    """`call.words` has only the names of the files so far."""
    cluster, progress = given.pop("cluster", None), given.pop("progress", False)
    if cluster is not None and "state" in given:
        raise ValueError("a cluster keeps its own state")
    svg = given.pop("svg", None)
    call.words[:0] = _words(given)
    if svg is not None:
        with telling(progress) as tell:
            drawing, _ = _native.compute(call.command, ["--svg=-", *call.words], call.files, tell)
        Path(svg).write_text(_text.shown(json.loads(drawing)["svg"], html.escape), encoding="utf-8")
    if cluster is not None:
        found: T = cluster._run(call, progress)
        return found
    with telling(progress) as tell:
        return call.finish(_native.compute(call.command, call.words, call.files, tell))


def run_on_documents(
    command: str,
    files: list[bytes],
    options: Options,
    read: Callable[[Answer], T],
    gens: Sequence[object] = (),
    own: Mapping[str, object] | None = None,
) -> T:
    """Runs a command whose files hold no polynomials."""
    inputs, names = _begin(options, gens)
    given: dict[str, Any] = {**options, **(own or {}), **inputs.ring(names, options)}
    if command != "toric ideal":
        # The ring of the variables has an order and a field, but only the user's own are refused.
        given |= {key: options.get(key) for key in ("order", "characteristic")}
    words, order = ["input", "other"][: len(files)], given["order"] or "grevlex"
    return _finish(Call(command, words, files, inputs.kind, read, order), given)


def run(
    command: str,
    files: Sequence[object],
    options: Options,
    read: Callable[[Answer], T],
    gens: Sequence[object] = (),
    own: Callable[[Inputs], Mapping[str, object]] = lambda _: {},
    modulo: object = None,
) -> T:
    """Runs a command on `files`. `own` gives the options that it alone has."""
    inputs, names = _begin(options, gens)
    contents = [inputs.file(file) for file in [*files, *([] if modulo is None else [modulo])]]
    given: dict[str, Any] = {**options, **own(inputs), **inputs.ring(names, options)}
    if inputs.declared.module_order not in (None, "pot") and contents[0].startswith(b"["):
        given.setdefault("module_order", inputs.declared.module_order)
    given["modulo"] = None if modulo is None else "modulo"
    words = ["input", "other"][: len(files)]
    return _finish(Call(command, words, contents, inputs.kind, read), given)
