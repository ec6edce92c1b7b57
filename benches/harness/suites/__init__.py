"""Benchmark suites. To add some, add a module here with a list named SUITES."""

import importlib
import pkgutil

from ..model import Suite


def discover() -> dict[str, Suite]:
    modules = (
        importlib.import_module(f".{m.name}", __name__) for m in pkgutil.iter_modules(__path__)
    )
    return {suite.name: suite for module in modules for suite in module.SUITES}
