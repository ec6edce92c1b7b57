"""Real solving."""

from functools import partial

from ..families import system_text
from ..model import Case, Suite
from ..ours import arguments, local
from ..peers import msolve
from ..real_roots import real_fingerprint

_SIZES = {"katsura": 10, "eco": 11, "noon": 6, "quadrics": 8, "cyclic": 7}


def _case(family: str, n: int) -> Case:
    return Case(f"{family}{n}", lambda _: system_text(family, n, 0))


SUITES = [
    Suite(
        name="solve",
        title="Real solutions",
        cases=[_case(*size) for size in _SIZES.items()],
        ours=partial(local, arguments=arguments("solve", "--real", "--format", "json")),
        peers=[msolve()],
        fingerprint=real_fingerprint,
    )
]
