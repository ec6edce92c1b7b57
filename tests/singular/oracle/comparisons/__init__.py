"""One module for each command compared. To add one, define `case(index, rng, fields)`."""

import importlib
import pkgutil
import random
from collections.abc import Callable, Sequence

from ..fields import Field
from ..model import Case


def discover() -> dict[str, Callable[[int, random.Random, Sequence[Field]], Case]]:
    names = (module.name for module in pkgutil.iter_modules(__path__))
    return {name: importlib.import_module(f".{name}", __name__).case for name in names}
