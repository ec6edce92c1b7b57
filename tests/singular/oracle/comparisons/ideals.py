"""Every command on ideals and modules, against Singular's procedure for it."""

import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..answers import difference
from ..fields import FIELDS, Field
from ..model import Case
from ..rings import Order, Ring, random_order
from ..systems import Shape, random_system

_PLAIN_FIELDS = tuple(map(Field, (0, 0, 2, 7, 32003)))
_DEGREE_ORDER = Order("grevlex", "dp")
_LOCAL_ORDERS = (Order("ds", "ds"), Order("ls", "ls"), Order("Ds", "Ds"))

# From our JSON and Singular's lines: what is wrong, or None.
Judge = Callable[[Ring, Any, Sequence[str]], str | None]


def _polynomials(ring: Ring, ours: Any, singular: Sequence[str]) -> str | None:
    entries = [entry for f in ours["polynomials"] for entry in f.strip("[]").split(",")]
    return difference(ring, entries, singular)


def _leads(ring: Ring, ours: Any, singular: Sequence[str]) -> str | None:
    leads = [f.replace("-", "+").split("+")[0] for f in ours["polynomials"]]
    return difference(ring, leads, singular)


def _numbers(read: Callable[[Any], Sequence[Any]]) -> Judge:
    def judge(_: Ring, ours: Any, singular: Sequence[str]) -> str | None:
        found = [-1 if number is None else int(number) for number in read(ours)]
        wanted = [int(number) for line in singular for number in line.split(",") if number]
        return None if found == wanted else f"{found}, but Singular has {wanted}"

    return judge


@dataclass(frozen=True)
class Question:
    command: str
    # Singular statements about the inputs A and B.
    script: str
    judge: Judge = _polynomials
    # What A and B hold: ideal, module, or nothing.
    kinds: tuple[str, ...] = ("ideal", "ideal")
    orders: str = "global"
    homogeneous: bool = False


_MEMBERS = _numbers(lambda ours: ours["members"])
_EACH = "A = std(A); for (k = 1; k <= ncols(B); k++) {{ print(string({})); }}"
_BASIS = "print_basis(reduced(std({})));"
_VECTORS = "print_module(std({}), {});"
_ONE, _MODULE, _MODULES = ("ideal",), ("module",), ("module", "module")
_MIXED = ("module", "ideal")
_IS_MEMBER = _EACH.format("reduce(B[k], A) == 0")
_SERIES = _numbers(lambda ours: [ours["dimension"], ours["degree"], *ours["numerator"]])
_BETTI = _numbers(lambda ours: [number for entry in ours["betti"] for number in entry])
# The minimal generators, and the Euler characteristic.
_RANKS = _numbers(lambda o: [o["ranks"][1], sum(o["ranks"][::2]) - sum(o["ranks"][1::2])])
_EQUAL = "print(size(reduce(A, std(B))) + size(reduce(B, std(A))) == 0);"

_QUESTIONS = (
    Question("reduce", _EACH.format("reduce(B[k], A)")),
    Question("member", _IS_MEMBER, _MEMBERS),
    Question("member", _IS_MEMBER, _MEMBERS, _MODULES),
    Question("member", _IS_MEMBER, _MEMBERS, orders="local"),
    Question("member --cofactors", _IS_MEMBER, _MEMBERS),
    Question("member --radical", _EACH.format("dim(std(sat(A, ideal(B[k]))[1])) < 0"), _MEMBERS),
    Question("ideal sum", _BASIS.format("A + B")),
    Question("ideal product", _BASIS.format("A * B")),
    Question("ideal intersect", _BASIS.format("intersect(A, B)")),
    Question("ideal quotient", _BASIS.format("quotient(A, B)")),
    Question("ideal saturate", _BASIS.format("sat(A, B)[1]")),
    Question("ideal equal", _EQUAL, _numbers(lambda ours: [ours["equal"]])),
    Question("gb", _VECTORS.format("A", 2), kinds=_MODULE),
    Question("ideal intersect", _VECTORS.format("intersect(A, B)", 2), kinds=_MODULES),
    Question("ideal quotient", _VECTORS.format("quotient(A, B)", 2), kinds=_MIXED),
    Question("ideal quotient", _BASIS.format("quotient(A, B)"), kinds=_MODULES),
    Question("ideal saturate", _VECTORS.format("sat(A, B)[1]", 2), kinds=_MIXED),
    Question("syzygies", _VECTORS.format("syz(A)", "ncols(A)"), kinds=_ONE, orders="degree"),
    Question("syzygies", _VECTORS.format("syz(A)", "ncols(A)"), kinds=_MODULE),
    Question("radical", _BASIS.format("radical(A)"), kinds=_ONE),
    Question("hilbert", "print_series(A);", _SERIES, _ONE, "degree"),
    Question("hilbert --order ds", "print_series(A);", _SERIES, _ONE, "ds"),
    Question("resolve", "print_betti(A);", _BETTI, _ONE, homogeneous=True),
    Question("gb", "print_basis(simplify(lead(std(A)), 32 + 8));", _leads, _ONE, "local"),
    Question(
        "milnor",
        "print(vdim(std(jacob(A[1])))); print(vdim(std(jacob(A[1]) + A)));",
        _numbers(lambda ours: [ours["milnor"], ours["tjurina"]]),
        _ONE,
        "ds",
    ),
    Question(
        "verify",
        "print(size(reduce(B, std(A))) + size(reduce(lead(std(A)), std(lead(B)))) == 0);",
        _numbers(lambda ours: [ours["valid"]]),
    ),
)

DERIVED = (
    Question("resolve", "print(size(minbase(A))); print(0);", _RANKS, _ONE, "ds"),
    Question("member --cofactors", _IS_MEMBER, _MEMBERS, orders="ds"),
    Question("module annihilator", _BASIS.format("quotient(A, freemodule(2))"), kinds=_MODULE),
    Question("module fitting --index 1", _BASIS.format("minor(matrix(A), 1)"), kinds=_MODULE),
    Question(
        "ideal singular",
        _BASIS.format("A + minors(jacob(A), nvars(r) - dim(std(A)))"),
        kinds=_ONE,
    ),
)


def _order(question: Question, rng: random.Random, n: int) -> Order:
    if question.orders in ("local", "ds"):
        weights = ",".join(str(rng.randint(1, 3)) for _ in range(n))
        rows = [[(-1 if row else 1) * (row == column) for column in range(n)] for row in range(n)]
        matrix = ";".join(",".join(map(str, row)) for row in rows)
        others = Order(f"ws:{weights}", f"ws({weights})"), Order(f"matrix:{matrix}", "lp(1),ls")
        return rng.choice(
            _LOCAL_ORDERS + others if question.orders == "local" else _LOCAL_ORDERS[:1]
        )
    if question.orders == "degree" or question.homogeneous or "module" in question.kinds:
        return _DEGREE_ORDER
    return random_order(rng, rng.choice(("grevlex", "grevlex", "grlex", "lex", "block")), n)


def _inputs(question: Question, rng: random.Random, ring: Ring) -> list[list[str]]:
    """The second shares factors with the first, so that the answers are seldom trivial."""
    homogeneous = question.homogeneous or rng.random() < 0.3
    shape = Shape("sparse", (), rng.choice((2, 3)), homogeneous)
    pool = [f"({f})" for _ in range(3) for f in random_system(rng, ring, shape, 2) if f != "0"]
    pool = [*pool, "(x*y)", "(y^2)", "(x^2)"][:6]
    if question.orders in ("local", "ds"):
        pool = [f"{rng.choice(ring.variables)}*{f}" for f in pool]
    f, g, h, u, v, w = pool
    if ring.field.has_parameters and "module" in question.kinds:
        # Six random entries give coefficients of a high degree in the parameters.
        h, u, v, w = "y", f"x+{ring.field.element(rng)}", "x*y", "y-1"
    if question.command == "milnor":
        return [[f"x*{f}+y*{g}+" + "+".join(f"{x}^{rng.randint(3, 7)}" for x in ring.variables)]]
    if question.command == "radical" and ring.field.characteristic:
        return [[f"{f}^2", f"{g}*{h}", *(f"({x}^2-{x})^2*({x}^2+1)" for x in ring.variables)]]
    first = rng.choice(
        ([f"{f}*{g}", f"{f}*{h}"], [f"{f}^2", g], [f, g, f"{h}*x"], [f"{f}*y", g, h])
    )
    second = rng.choice(([f, g], [f"{first[0]}+x*{first[1]}", first[1]], [f, "x"], first[::-1]))
    vectors = [f"[{f}*x,{g}*x]", f"[{h},{u}]"], [f"[{f},{g}]", f"[{v},{w}]"]
    if question.command == "syzygies":
        vectors[0].append(f"[{v},{w}]")
    lists = {"ideal": (first, second), "module": vectors}
    return [lists[kind][position] for position, kind in enumerate(question.kinds)]


def _can_answer(question: Question, field: Field) -> bool:
    if field.is_emulated:
        return False
    # Modulo a large prime Singular has only the ring Z/p, which these procedures refuse.
    if field.characteristic > 2**31:
        refused = {"radical", "resolve", "hilbert", "milnor", "singular"}
        return refused.isdisjoint(question.command.split())
    # Its syzygies take minutes with more parameters.
    if question.command == "syzygies" and len(field.symbols) > 1:
        return False
    # It finds no radical over a field that is not perfect.
    return not (question.command == "radical" and field.has_parameters and field.characteristic)


def case(index: int, rng: random.Random, fields: Sequence[Field]) -> Case:
    return case_among(_QUESTIONS, index, rng, fields)


def case_among(
    asked: Sequence[Question], index: int, rng: random.Random, fields: Sequence[Field]
) -> Case:
    fields = _PLAIN_FIELDS if fields == FIELDS["plain"] else fields
    questions = [q for q in asked if any(_can_answer(q, field) for field in fields)]
    question = questions[index % len(questions)]
    field = rng.choice([field for field in fields if _can_answer(question, field)])
    n = 2 if field.is_slow else rng.choice((2, 3))
    n += question.homogeneous
    order, module_order = _order(question, rng, n), rng.choice(("pot", "top"))
    blocks = f"c,{order.singular}" if module_order == "pot" else f"{order.singular},c"
    ring = Ring(field, tuple("xyzu"[:n]), Order(order.ours, blocks))
    inputs = _inputs(question, rng, ring)
    files = {name: ring.file(elements) for name, elements in zip("AB", inputs, strict=False)}
    if "B" in files:
        backwards = Ring(field, ring.variables[::-1], order)
        files["B"] = backwards.file(inputs[1])
    declared = "".join(
        f"{kind} {name} = {','.join(elements)};"
        for kind, name, elements in zip(question.kinds, "AB", inputs, strict=False)
    )
    arguments = [*question.command.split(), *files, "--order", order.ours, "--format", "json"]
    arguments += ["--module-order", module_order, "--seed", str(rng.getrandbits(32))]
    return Case(
        description=f"{question.command}, {order.ours}, field {field}",
        files=files,
        arguments=arguments + ["--certify"] * (rng.random() < 0.2),
        script=f"{ring.declaration('r')} {declared} int k; {question.script} kill k; kill r;",
        judge=lambda output, singular: question.judge(ring, json.loads(output), singular),
    )
