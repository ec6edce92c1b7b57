"""`staircase gb` against Singular's `std`."""

import itertools
import json
import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ..answers import difference, text_difference
from ..fields import Field, in_turn
from ..model import Case
from ..rings import ORDER_KINDS, Ring, random_ring
from ..systems import SHAPES, random_system

# Walked in turn rather than sampled, so that a full run meets every combination.
_GRID = list(itertools.product(SHAPES, ORDER_KINDS))
# Variables and degrees for the fields in which Singular is slow.
_SMALL_SIZES = ((2, 2), (2, 3), (3, 2))


def _certified_difference(ring: Ring, output: str, singular: Sequence[str]) -> str | None:
    result = json.loads(output)
    if result["evidence"] != "proved":
        return f"the evidence is {result['evidence']} under --certify"
    return difference(ring, result["polynomials"], singular)


def _script(ring: Ring, system: Sequence[str]) -> str:
    # Straight `std` can take minutes in lex on tiny systems. A basis of the homogenised
    # generators is found degree by degree, and at h = 1 is a basis of the ideal.
    generators, basis = ",".join(system), "reduced(imap(s, basis))"
    if ring.field.is_emulated:
        ring = ring.with_last(*ring.field.symbols)
        generators += f",{ring.field.modulus}"
        basis = f"without({basis}, {ring.field.modulus})"
    return f"""
        {ring.with_last("h").declaration("s")}
        ideal basis = subst(std(homog(ideal({generators}), h)), h, 1);
        {ring.declaration("r")}
        print_basis({basis});
        kill r, s;
    """


def case(index: int, rng: random.Random, fields: Sequence[Field]) -> Case:
    shape, order_kind = _GRID[index % len(_GRID)]
    field = in_turn(fields, index, len(_GRID))
    # Over Q, eliminating more than two variables swells coefficients beyond what Singular can take.
    eliminates = order_kind in ("lex", "block", "matrix")
    sizes = [size for size in shape.sizes if size[0] <= 3 or field.characteristic or not eliminates]
    if field.is_slow:
        is_hard = field.has_parameters and (eliminates or (shape.terms or 9) > 5)
        sizes = list(_SMALL_SIZES[:1] if is_hard else _SMALL_SIZES)
        shape = replace(shape, surplus=[max(more, -1) for more in shape.surplus])
    n, degree = rng.choice(sizes)
    ring = random_ring(rng, field, order_kind, n)
    system = random_system(rng, ring, shape, degree)

    arguments = ["gb", "input.ms", "--order", ring.order.ours]
    arguments += ["--seed", str(rng.getrandbits(32)), "--threads", str(rng.randint(1, 3))]
    certify = rng.random() < 0.25
    if certify:
        arguments += ["--certify", "--format", "json"]
    return Case(
        description=f"{shape.name}, {order_kind}, field {field}",
        files={"input.ms": ring.file(system)},
        arguments=arguments,
        script=_script(ring, system),
        judge=partial(_certified_difference if certify else text_difference, ring),
    )
