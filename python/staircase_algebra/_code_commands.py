"""A function for each command on error-correcting codes.

A code is a mapping with the keys of its file, the text of that file, or its path. A symbol is an
integer in a prime field, and otherwise the text of a polynomial in the field's generator.
"""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

from . import _text
from ._call import Answer, Options, run_on_documents
from ._input import document, entries
from ._results import Found

Code = Mapping[str, object] | str | os.PathLike[str]
Word = tuple[int | str, ...]


@dataclass(frozen=True)
class CodeInfo:
    """What a kind of code lacks is None, and so is `distance` unless it was asked for."""

    length: int
    dimension: int
    corrects: int
    generator: list[Word]
    check: list[Word]
    distance: int | None
    order_bound: int | None
    points: list[Word] | None
    polynomial: Any
    evidence: str


@dataclass(frozen=True)
class Decoded:
    """A codeword, and the positions at which the word differed from it."""

    word: Word
    errors: list[int]


def _toml(value: object) -> str:
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(str(value), ensure_ascii=False)


def _code(code: Any) -> bytes:
    return document(code, lambda: "".join(f"{_toml(k)} = {_toml(v)}\n" for k, v in code.items()))


def _words(words: object) -> bytes:
    def line(word: object) -> str:
        symbols = list(map(str, entries(word)))
        text = ",".join(symbols)
        if text.count(",") >= len(symbols) > 0 or any(mark in text for mark in "[]{};#\n\r"):
            raise ValueError(f"{word!r} has an entry that is not one symbol")
        return f"[{text}]\n"

    return document(words, lambda: "".join(map(line, entries(words))))


def _word(answer: Answer, symbols: list[str]) -> Word:
    return tuple(symbols if "extension" in answer.json else map(_text.integer, symbols))


def code_info(code: Code, /, *, distance: bool = False, **options: Unpack[Options]) -> CodeInfo:
    """The parameters of a code, and its generator and check matrices.

    >>> code_info({"field": 2, "kind": "cyclic", "length": 7, "polynomial": "x^3+x+1"}).corrects
    1
    """

    def read(answer: Answer) -> CodeInfo:
        keys = answer.json

        def rows(key: str) -> list[Word]:
            return [_word(answer, row) for row in keys[key]]

        return CodeInfo(
            keys["length"],
            keys["dimension"],
            keys["corrects"],
            rows("generator"),
            rows("check"),
            keys.get("distance"),
            keys.get("order_bound"),
            rows("points") if "points" in keys else None,
            answer.own([keys["polynomial"]])[0] if "polynomial" in keys else None,
            answer.evidence,
        )

    return run_on_documents("code info", [_code(code)], options, read, own={"distance": distance})


def encode(code: Code, messages: object, /, **options: Unpack[Options]) -> Found[Word]:
    """Each message times the generator."""

    def read(answer: Answer) -> Found[Word]:
        return Found((_word(answer, own) for own in answer.json["words"]), answer.evidence)

    return run_on_documents("code encode", [_code(code), _words(messages)], options, read)


def decode(code: Code, words: object, /, **options: Unpack[Options]) -> Found[Decoded | None]:
    """The codeword within `corrects` errors of each word, or None."""

    def read(answer: Answer) -> Found[Decoded | None]:
        pairs = zip(answer.json["words"], answer.json["errors"], strict=True)
        found = (word and Decoded(_word(answer, word), errors) for word, errors in pairs)
        return Found(found, answer.evidence)

    return run_on_documents("code decode", [_code(code), _words(words)], options, read)
