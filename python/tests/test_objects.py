import pickle
from fractions import Fraction

import pytest

import staircase_algebra as sa

RINGS = [
    sa.Ring("x, y"),
    sa.Ring("x, y", 7, "lex"),
    sa.Ring("x, y", 2**127 - 1),
    sa.Ring("x, y", parameters="a"),
    sa.Ring("x, y", extension="a^2 - 2"),
    sa.Ring("x, y", 2, extension="a^2 + a + 1"),
]


@pytest.mark.parametrize("ring", RINGS, ids=repr)
def test_the_laws_of_a_ring(ring):
    x, y = ring.gens
    c = ring(ring.symbols[0]) if ring.symbols else ring(5)
    f, g = c * x**2 - y + 1, x * y - c
    assert (f + g) * (f - g) == f**2 - g**2
    assert (f * g).diff(x) == f.diff(x) * g + f * g.diff(x)
    assert (f * g).subs({x: y, y: x + 1}) == (c * y**2 - x) * (y * (x + 1) - c)
    assert f / c * c == f and not f - f
    assert sum(k * x**i * y**j for (i, j), k in (f * g).terms()) == f * g
    assert (f.leading_monomial, f.leading_coefficient, f.leading_term) == (x**2, c, c * x**2)
    assert pickle.loads(pickle.dumps(f)) == f
    assert sa.groebner([f * g, f * (g + 1)]) == [f / c]


def test_long_integers_cross_both_ways():
    (x,) = sa.Ring("x").gens
    c = Fraction(-(7**9000), 3)
    assert sa.groebner([x + c])[0].terms() == [((1,), 1), ((0,), c)]


def test_equal_polynomials_hash_alike():
    f, g = sa.Ring("x, y")("x + y^2"), sa.Ring("y, x", order="lex")("y^2 + x")
    assert len({f, g}) == len({f - g + 3, 3}) == 1
    assert f != sa.Ring("x, y", 7)("x + y^2")


def test_latex():
    assert sa.Ring("x1, y")("x1^12/2 - y")._repr_latex_() == r"$\frac{1}{2} x_{1}^{12}-y$"


def test_ideals():
    ring = sa.Ring("x, y, z")
    x, y, z = ring.gens
    axes = ring.ideal(x * y, y * z, x * z)
    assert axes.basis is axes.basis
    assert (axes.dimension, axes.degree) == (1, 3)
    assert x * y * z in axes and x not in axes
    assert ring.ideal(x, y) & ring.ideal(y, z) & ring.ideal(x, z) == axes
    assert axes.saturate(x) == axes.quotient(x) == ring.ideal(y, z)
    assert (axes * axes).radical() == axes != axes * axes
    assert (axes + x).reduce(x + y + y * z) == y
    assert list(axes.eliminate(z)) == [x * y]
    assert pickle.loads(pickle.dumps(axes)).basis == axes.basis


def test_the_zero_ideal_keeps_its_ring():
    ring = sa.Ring("x, y, z", 7)
    assert ring.ideal().dimension == 3
    assert ring.ideal(ring.gens[0]).eliminate("x").ring == sa.Ring("y, z", 7)
