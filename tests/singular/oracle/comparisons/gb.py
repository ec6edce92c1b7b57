"""`staircase gb` against Singular's `std`."""

import itertools
import json
import random
from collections.abc import Sequence
from functools import partial

from ..answers import difference, text_difference
from ..model import Case
from ..rings import CHARACTERISTICS, ORDER_KINDS, Ring, random_ring
from ..systems import SHAPES, random_system

# Walked in turn rather than sampled, so that a full run meets every combination.
_GRID = list(itertools.product(SHAPES, ORDER_KINDS, CHARACTERISTICS))


def _certified_difference(ring: Ring, output: str, singular: Sequence[str]) -> str | None:
    result = json.loads(output)
    if result["evidence"] != "proved":
        return f"the evidence is {result['evidence']} under --certify"
    return difference(ring, result["polynomials"], singular)


def _script(ring: Ring, system: Sequence[str]) -> str:
    # Straight `std` can take minutes in lex on tiny systems. A basis of the homogenised
    # generators is found degree by degree, and at h = 1 is a basis of the ideal.
    return f"""
        {ring.with_last("h").declaration("s")}
        ideal basis = subst(std(homog(ideal({",".join(system)}), h)), h, 1);
        {ring.declaration("r")}
        print_basis(reduced(imap(s, basis)));
        kill r, s;
    """


def case(index: int, rng: random.Random) -> Case:
    shape, order_kind, characteristic = _GRID[index % len(_GRID)]
    # Over Q, eliminating more than two variables swells coefficients beyond what Singular can take.
    swells = characteristic == 0 and order_kind in ("lex", "block", "matrix")
    n, degree = rng.choice([size for size in shape.sizes if size[0] <= 3 or not swells])
    ring = random_ring(rng, characteristic, order_kind, n)
    system = random_system(rng, ring, shape, degree)

    arguments = ["gb", "input.ms", "--order", ring.order.ours]
    arguments += ["--seed", str(rng.getrandbits(32)), "--threads", str(rng.randint(1, 3))]
    certify = rng.random() < 0.25
    if certify:
        arguments += ["--certify", "--format", "json"]
    return Case(
        description=f"{shape.name}, {order_kind}, characteristic {characteristic}",
        files={"input.ms": ring.file(system)},
        arguments=arguments,
        script=_script(ring, system),
        judge=partial(_certified_difference if certify else text_difference, ring),
    )
