"""One module for each command compared. To add one, define `case(index, rng) -> Case`."""

import importlib
import pkgutil
import random
from collections.abc import Callable

from ..model import Case


def discover() -> dict[str, Callable[[int, random.Random], Case]]:
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f".{name}", __name__).case for name in names}
