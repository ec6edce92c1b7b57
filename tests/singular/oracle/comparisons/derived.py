"""Local resolutions and cofactors, annihilators, Fitting ideals and singular loci."""

import random
from collections.abc import Sequence

from ..fields import Field
from ..model import Case
from .ideals import DERIVED, case_among


def case(index: int, rng: random.Random, fields: Sequence[Field]) -> Case:
    return case_among(DERIVED, index, rng, fields)
