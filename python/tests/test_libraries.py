"""Polynomials come back in the kind that they were given in."""

import random
import subprocess
import sys

import flint
import pytest
import sympy
from sage.all__sagemath_singular import GF, QQ, ZZ, NumberField, PolynomialRing, matrix
from sympy.abc import a, x, y, z

import staircase_algebra as sa

HOSTILE = [
    "__import__('os').abort()",
    "x+1",
    "x,y",
    "a\nb",
    "# c",
    "--certify",
    "2",
    "",
    " ",
    "sqrt(2)",
    "lambda",
    "u_78_u",
    "x^2",
    "x;quit;",
    "\\alpha_{1}",
    "x[1]",
    "\0",
    "I",
    "sqrt",
    "ring",
    "θ\N{PRIME}",
]


@pytest.mark.parametrize("seed", range(60))
def test_random_systems_have_sympys_bases(seed):
    pick = random.Random(seed)
    order, p = ["lex", "grlex", "grevlex"][seed % 3], [0, 0, 7, 32003][seed % 4]

    def term():
        return pick.randint(-9, 9) * sympy.prod(pick.choices([x, y, z, 1], k=2))

    system = [sympy.Poly(sum(term() for _ in range(4)), x, y, z) for _ in range(pick.randint(2, 3))]
    field = sympy.GF(p) if p else sympy.QQ
    system = [f.set_domain(field) for f in system]
    expected = sympy.groebner(system, order=order, domain=field).polys
    found = sa.groebner(system, order=order)
    assert [f.as_expr() for f in reversed(found)] == [f.as_expr() for f in expected]


def test_sympy():
    found = sa.groebner([sympy.Eq(x**2 + y**2, 4), x * y - 1], x, y, order="lex")
    assert found == [y**4 - 4 * y**2 + 1, x + y**3 - 4 * y]
    assert sa.resultant([x**2 - y, x * y - 1], x) == sympy.resultant(x**2 - y, x * y - 1, x)
    assert sa.groebner([a * x - 1], x) == [x - 1 / a]
    assert sa.det(sympy.Matrix([[x, 1], [y, x / 2]])) == x**2 / 2 - y
    assert sa.groebner([sympy.sin(a) ** 2 - x, x - 4], sympy.sin(a), x)[1] == sympy.sin(a) ** 2 - 4


def test_sympys_domains_are_kept():
    for field in sympy.QQ.frac_field(a), sympy.GF(7).frac_field(a):
        f = sympy.Poly(2 * a * x - 1, x, domain=field)
        (found,) = sa.groebner([f])
        assert found.domain == field and (found - f.monic()).is_zero
    with pytest.raises(ValueError, match="square root"):
        sa.groebner([sympy.Poly(x - sympy.sqrt(2), x, extension=True)])
    basis = sympy.groebner([x - y**2 - 1, y**3], y, x, order="grlex", modulus=3)
    assert sa.reduce(basis, [x**3, y**2]) == [1, x + 2]


def test_sympy_solutions():
    (found,) = sa.solve([x**2 - 2, 2 * y - x], where=x > 0, digits=30)
    assert abs(found[x] - sympy.sqrt(2)) < 1e-28
    assert {own[x] for own in sa.solve([4 * x**2 - 1])} == {sympy.S.Half, -sympy.S.Half}
    assert {complex(own[x]) for own in sa.solve([x**2 + 1])} == {1j, -1j}


def test_solve_reads_sympys_square_roots():
    assert [float(own[x]) for own in sa.solve([sympy.sqrt(2) * x - 1])] == [pytest.approx(0.5**0.5)]


def test_symbols_of_one_name_stay_apart():
    positive, dummy = sympy.Symbol("x", positive=True), sympy.Dummy("x")
    found = sa.solve([x - 1, positive - 2, dummy - 3])[0]
    assert (found[x], found[positive], found[dummy]) == (1, 2, 3)


@pytest.mark.parametrize("name", HOSTILE)
def test_any_name_is_one_variable(name, cluster):
    v = sympy.Symbol(name)
    for place in None, cluster:
        assert sa.groebner([v**2 - x, x - 4], v, x, cluster=place) == [x - 4, v**2 - 4]
    assert sa.resultant([v**2 - x, v - 3], v) == 9 - x
    assert sa.groebner([v * x - 1], x) == [x - 1 / v]
    ring = sa.Ring([name, "x"])
    assert ring.variables == (name, "x")
    assert sa.solve([ring.gens[0] - 2, ring.gens[1]])[0][name] == 2


@pytest.mark.parametrize(
    "ring",
    [
        flint.fmpz_mpoly_ctx.get(("x", "y"), "lex"),
        flint.fmpq_mpoly_ctx.get(("x", "y"), "lex"),
        flint.nmod_mpoly_ctx.get(("x", "y"), modulus=7, ordering="lex"),
        flint.fmpz_mod_mpoly_ctx.get(("x", "y"), modulus=2**127 - 1, ordering="lex"),
    ],
    ids=lambda ring: type(ring).__name__,
)
def test_flint(ring):
    x, y = ring.gens()
    found = sa.groebner([x**2 + y**2 - 4, x * y - 1])
    assert found == [y**4 - 4 * y**2 + 1, x + y**3 - 4 * y]
    assert found[0].context() is ring
    assert sa.resultant([x**2 - y, x * y - 1], x) == 1 - y**3


@pytest.mark.parametrize("last", ["x11", "x1+x", "2"])
def test_flint_in_many_variables(last):
    ring = flint.nmod_mpoly_ctx.get(
        ("x", "x1", "x12", "e", last), modulus=2**64 - 59, ordering="lex"
    )
    f = (sum(i * x for i, x in enumerate(ring.gens(), 2)) - 1) ** 6
    long = sum(ring.gen(0) ** i for i in range(300))
    assert sa.expand([f, f - f, f**0, long]) == [f, 0, 1, long]
    assert sa.resultant([f, ring.gen(1) - 3], ring.gen(1)) == f.subs({1: 3})


def test_flint_beyond_its_ring():
    x, _ = flint.fmpz_mpoly_ctx.get(("x", "y"), "lex").gens()
    half = flint.fmpq(1, 2)
    assert list(sa.groebner([2 * x - 1])[0].terms()) == [((1, 0), 1), ((0, 0), -half)]
    assert sa.solve([2 * x - 1, x.context().gen(1)])[0][x] == 0.5
    assert sa.gcd([flint.fmpq_poly([-1, 0, 4]), flint.fmpq_poly([1, 2])]) == flint.fmpq_poly(
        [half, 1]
    )
    assert sa.det(flint.fmpz_mat([[1, 2], [3, 4]])) == -2


@pytest.mark.parametrize("base", [ZZ, QQ, GF(7)], ids=str)
def test_sage(base):
    ring = PolynomialRing(base, "x, y", order="lex")
    x, y = ring.gens()
    for system in [x**2 + y**2 - 4, x * y - 1], ring.ideal(x**2 + y**2 - 4, x * y - 1):
        found = sa.groebner(system)
        assert found == [y**4 - 4 * y**2 + 1, x + y**3 - 4 * y]
        assert found[0].parent() is ring
    assert sa.resultant([x**2 - y, x * y - 1], x) == 1 - y**3
    assert sa.solve([2 * x - 1, y])[0][x] * 2 == 1


@pytest.mark.parametrize(
    "field",
    [
        QQ["a"].fraction_field(),
        GF(7)["a"].fraction_field(),
        GF(2**8, "a"),
        NumberField(QQ["t"]([-1, -1, 0, 1]), "a"),
    ],
    ids=str,
)
def test_sage_fields(field):
    ring, c = PolynomialRing(field, "x, y"), field.gen()
    x, y = ring.gens()
    system = [x**2 + c * y**2 - 1, c * x * y - 1]
    assert set(sa.groebner(system)) == {f / f.lc() for f in ring.ideal(system).groebner_basis()}


def test_sage_numbers():
    c = GF(9, "a").gen()
    found = sa.det(matrix([[c, 2], [1, c]]))
    assert found == c**2 - 2 and found.parent() is c.parent()
    assert sa.Ring("x")("x") * ZZ(2) == sa.Ring("x")("2*x")


def test_no_library_is_imported_unasked():
    code = "import sys, staircase_algebra as sa; sa.groebner('x'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sympy", "flint", "sage"} & set(modules)
