"""What the harness keeps between runs, outside the checkout."""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any


def directory(name: str) -> Path:
    base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = base.resolve() / "staircase-bench" / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def _entry(shelf: str, key: Sequence[str]) -> Path:
    return directory(shelf) / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()}.json"


def load(shelf: str, key: Sequence[str]) -> Any:
    """The saved value, or None."""
    path = _entry(shelf, key)
    return json.loads(path.read_text()) if path.exists() else None


def save(shelf: str, key: Sequence[str], value: object) -> None:
    path = _entry(shelf, key)
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_text(json.dumps(value))
    partial.replace(path)
