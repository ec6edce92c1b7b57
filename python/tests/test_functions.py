"""Each function, here and on a cluster. The values are worked by hand or are the textbooks'."""

import re
import subprocess
from fractions import Fraction
from xml.etree import ElementTree

import pytest

import staircase_algebra as sa

ring = sa.Ring("x, y, z")
x, y, z = ring.gens
a, b = sa.Ring("a, b").gens
(d,) = sa.Ring("d").gens
HAMMING = {"field": 2, "kind": "cyclic", "length": 7, "polynomial": "x^3+x+1"}
TRIPLE = {"field": "2, a: a^2+a+1", "kind": "reed-solomon", "distance": 3}


def same(found):
    return found


def written(found):
    return [str(own) for own in found]


def fields(*names):
    return lambda found: tuple(getattr(found, name) for name in names)


def primes(found):
    return {frozenset(own.prime) for own in found}


def factors(found):
    return found[0].unit, set(found[0].factors)


# The command, its function, the arguments, the keywords, what is looked at, and its value.
CASES = [
    ("gb", sa.groebner, [[x - y**2, y - z]], {"order": "lex"}, same, [y - z, x - z**2]),
    ("solve", sa.solve, [[2 * a - 1, b - a]], {}, lambda s: dict(s[0]), {"a": 0.5, "b": 0.5}),
    ("eliminate", sa.eliminate, [[x - z**2, y - z**3], z], {}, same, [x**3 - y**2]),
    ("resultant", sa.resultant, [[x**2 - y, x - z], x], {}, same, z**2 - y),
    ("discriminant", sa.discriminant, [x**2 + y * x + z, x], {}, same, y**2 - 4 * z),
    ("det", sa.det, [[[x, y], [z, x]]], {}, same, x**2 - y * z),
    ("det", sa.det, [[[1, 2], [3, Fraction(1, 2)]]], {}, same, Fraction(-11, 2)),
    ("matrix jacobian", sa.jacobian, [[a * b, a**2]], {}, same, [(b, a), (2 * a, 0)]),
    ("matrix sylvester", sa.sylvester, [[x - y, x - z], x], {}, same, [(1, -y), (1, -z)]),
    ("matrix bezout", sa.bezout, [[x - y, x - z], x], {}, lambda m: m[0][0] ** 2, (y - z) ** 2),
    ("matrix minors", sa.minors, [[[x, y], [z, x]], 2], {}, same, [x**2 - y * z]),
    ("poly expand", sa.expand, [["(x + 1)^2"]], {}, same, [x**2 + 2 * x + 1]),
    ("poly factor", sa.factor, [2 * x**3 - 2 * x * y**2], {}, factors,
     (2, {(x, 1), (x - y, 1), (x + y, 1)})),
    ("poly gcd", sa.gcd, [[x**2 - y**2, x**3 - y**3]], {}, same, x - y),
    ("poly divide", sa.divide, [[x - 1], [x**2]], {}, same, [sa.Division([x + 1], 1)]),
    ("reduce", sa.reduce, [[x**2 - y], [x**3, x**2 - y]], {}, same, [x * y, 0]),
    ("reduce", sa.reduce, [[x - y], [x**2]], {"modulo": [y**2 - 2]}, same, [2]),
    ("member", sa.member, [[x**2], [x**3, x]], {}, list, [True, False]),
    ("member", sa.member, [[x**2], [x, y]], {"radical": True}, list, [True, False]),
    ("member", sa.member, [[x**2], [x**3, y]], {"cofactors": True}, fields("cofactors"),
     ([[x], None],)),
    ("member", sa.member, [[a + b, a * b], [a**2 + b**2]], {"subalgebra": True},
     lambda found: found.expressions[0].terms(), [((2, 0), 1), ((0, 1), -2)]),
    ("verify", sa.verify, [[x, y], [x + y, y]], {}, fields("holds", "reduced"), (True, False)),
    ("verify", sa.verify, [[x, y], [x]], {}, bool, False),
    ("radical", sa.radical, [[x**2, y**3]], {}, same, [y, x]),
    ("ideal equal", sa.equal, [[x, y], [x + y, x - y]], {}, bool, True),
    ("ideal sum", sa.ideal_sum, [[x], [y]], {}, same, [y, x]),
    ("ideal product", sa.product, [[x], [x, y]], {}, same, [x * y, x**2]),
    ("ideal intersect", sa.intersect, [[x**2], [x * y]], {}, same, [x**2 * y]),
    ("ideal quotient", sa.quotient, [[x**2 * y], [x]], {}, same, [x * y]),
    ("ideal saturate", sa.saturate, [[x**2 * y], [x]], {}, same, [y]),
    ("ideal closure", sa.closure, [[a**2 - b], "h"], {}, written, ["a^2-b*h"]),
    ("ideal cone", sa.cone, [[b**2 - a**3]], {}, same, [b**2]),
    ("ideal initial", sa.initial, [[a**2 - b]], {}, same, [a**2]),
    ("ideal singular", sa.singular, [[b**2 - a**3]], {}, same, [b, a**2]),
    ("ideal points", sa.points, [[[0, 0], [1, 1]], a, b], {}, same, [a - b, b**2 - b]),
    ("ideal decompose", sa.decompose, [[x * y, x * z]], {}, primes,
     {frozenset([x]), frozenset([y, z])}),
    ("hilbert", sa.hilbert, [[x * y - z**2]], {}, fields("dimension", "degree", "polynomial"),
     (2, 2, 2 * d + 1)),
    ("milnor", sa.milnor, [a**3 + b**4], {}, fields("milnor", "tjurina"), (6, 6)),
    ("milnor", sa.milnor, [a**2 * b**2], {}, fields("milnor"), (None,)),
    ("algebra", sa.algebra, [[a**2 - 2, b], a], {},
     lambda found: (found.characteristic_polynomial.terms(), found.rank, found.signature),
     ([((2,), 1), ((0,), -2)], 2, 0)),
    ("invariants", sa.invariants, [[[0, 1], [1, 0]], a, b], {}, fields("order", "degrees"),
     (2, [1, 2])),
    ("syzygies", sa.syzygies, [[a, b]], {}, same, [(b, -a)]),
    ("syzygies", sa.syzygies, [[a]], {}, same, []),
    ("resolve", sa.resolve, [[a, b]], {}, fields("ranks", "betti"),
     ([1, 2, 1], {(0, 0): 1, (1, 1): 2, (2, 2): 1})),
    ("module annihilator", sa.annihilator, [[[x, 0], [0, y]]], {}, same, [x * y]),
    ("module fitting", sa.fitting, [[[x, 0], [0, y]]], {"index": 1}, same, [y, x]),
    ("module prune", sa.prune, [[[1, x], [0, y]]], {}, fields("rank", "relations"), (1, [(y,)])),
    ("module hom", sa.hom, [[[x]], [[x**2]]], {}, fields("rank", "relations"), (1, [(x,)])),
    ("solve", sa.solve, [[a**2 - 4, b - a]], {"homotopy": True},
     lambda found: (found.complete, [own["b"] for own in found]), (True, [-2, 2])),
    ("resultant", sa.resultant, [[x**3 - y * x, x**2 - z], x], {"sparse": True},
     lambda found: found**2, (y - z) ** 2),
    ("polytope hull", sa.hull, ["x + y + 1/(x*y)"], {}, fields("volume", "lattice_points"),
     (Fraction(3, 2), 4)),
    ("polytope mixed-volume", sa.mixed_volume, [[a * b - a, a**2 - b]], {},
     fields("mixed_volume", "affine_bound"), (2, 3)),
    ("toric ideal", sa.toric_ideal, [[[2, 3]], a, b], {}, same, [a**3 - b**2]),
    ("toric ideal", sa.toric_ideal, ["1 0\n0 1"], {"order": "lex"}, same, []),
    ("toric optimize", sa.optimize, [[[3, 5]]], {"rhs": [16], "cost": [1, Fraction(1, 2)]},
     fields("solution", "cost"), ((2, 2), 3)),
    ("toric hilbert-basis", sa.hilbert_basis, [[[2, -3]]], {}, same, [(3, 2)]),
    ("fan", sa.fan, [[a**2 - b]], {}, lambda cones: {own.initial[0] for own in cones}, {a**2, b}),
    ("spline", sa.spline, [{"vertices": [[-1], [0], [0.5]], "cells": [[0, 1], [1, 2]]}],
     {"smooth": 1, "degree": 3}, fields("dimensions"), ([1, 2, 4, 6],)),
    ("code info", sa.code_info, [HAMMING], {"distance": True},
     lambda code: (code.dimension, code.distance, str(code.polynomial)), (4, 3, "x^3+x+1")),
    ("code encode", sa.encode, [HAMMING, [[1, 1, 0, 1]]], {}, same, [(1, 1, 0, 1, 0, 0, 0)]),
    ("code decode", sa.decode, [HAMMING, [[1, 1, 0, 1, 0, 1, 0]]], {}, same,
     [sa.Decoded((1, 1, 0, 1, 0, 0, 0), [5])]),
    ("code decode", sa.decode, [TRIPLE, [["a", "a", 1], [0, 1, "a"]]], {}, same,
     [sa.Decoded(("a", "a", "a"), [2]), None]),
]  # fmt: skip


@pytest.mark.parametrize("place", ["here", "cluster"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case[0])
def test_function(case, place, request):
    _, function, arguments, keywords, look, expected = case
    cluster = request.getfixturevalue("cluster") if place == "cluster" else None
    assert look(function(*arguments, **keywords, cluster=cluster)) == expected


def test_every_computing_command_has_a_function(command):
    def listed(*words, until):
        text = subprocess.check_output([command, *words, "--help"], text=True)
        return set(re.findall(r"^  ([a-z][a-z-]*)  ", text.partition(until)[0], re.M)) - {"help"}

    commands = set()
    for name in listed(until="Cluster:"):
        commands |= {f"{name} {own}" for own in listed(name, until="Options:")} or {name}
    assert commands == {case[0] for case in CASES}


def test_a_lone_vector_is_no_list():
    assert sa.groebner([[x, y]]) == [(x, y)]
    assert sa.reduce([[x, y]], [[x, 0]]) == [(0, -y)]
    assert sa.syzygies(sa.syzygies([x, y])) == []
    assert sa.product([x], [[y, z]]) == [(x * y, x * z)]


def test_a_basis_has_its_evidence():
    assert sa.groebner([x**2 - y, x * y - z], certify=True).evidence == "proved"
    with pytest.warns(UserWarning, match="partial"):
        assert sa.groebner([x**2 - y * z, x * y - z**2], max_degree=2).partial


def test_solutions_are_mappings():
    found = sa.solve(["x^2 = 2", "y^2 = x"], digits=30)
    assert [own.real for own in found] == [True, True, False, False]
    for own in found:
        assert complex(own["y"]) ** 2 == pytest.approx(complex(own["x"]))
    assert str(found[0]["x"]) == "1.41421356237309504880168872421"
    low, high = found[0].box[0]
    assert low**2 < 2 < high**2


def test_solutions_in_a_prime_field():
    assert {own["x"] for own in sa.solve("x^2 = 2", characteristic=7)} == {3, 4}


def test_infinitely_many_solutions_do_not_look_like_none():
    assert list(sa.solve(["x", "x - 1"])) == []
    line = sa.solve(["x = y"])
    assert line.dimension == 1
    with pytest.raises(ValueError, match="infinitely many"):
        list(line)


def test_names_outside_the_listed_variables_are_parameters():
    assert written(sa.groebner([a * b - 1], a)) == written(sa.groebner("a - 1/b", parameters="b"))


def test_a_file_is_read_by_its_path(tmp_path):
    (tmp_path / "system.ms").write_text("y, x\n7\nx + 8*y")
    assert written(sa.groebner(tmp_path / "system.ms")) == ["y+x"]


def test_a_state_folder_gives_the_answer_again(tmp_path):
    for _ in range(2):
        assert sa.groebner([x - y, y - 1], state=tmp_path) == [y - 1, x - 1]
    assert any(tmp_path.iterdir())


def test_a_drawing_keeps_names_as_text(tmp_path):
    u, v = sa.Ring(["<u>", "v"]).gens
    assert sa.groebner([u**2, v**3], svg=tmp_path / "a.svg") == [u**2, v**3]
    labels = {own.text for own in ElementTree.parse(tmp_path / "a.svg").iter()}
    assert {"<u>", "(2, 0)", "(0, 3)"} <= labels
