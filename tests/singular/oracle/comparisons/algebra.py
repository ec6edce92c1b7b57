"""Factors, radicals and decompositions, against Singular's procedures for them."""

import json
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..answers import difference
from ..fields import FIELDS, Field
from ..model import Case
from ..rings import Order, Ring
from ..systems import Shape, random_system

_PLAIN_FIELDS = tuple(map(Field, (0, 2, 3, 32003)))


@dataclass(frozen=True)
class Question:
    command: str
    # Singular statements that print a line for each part of the answer, about the ideal A.
    script: str
    # The same lines from our JSON, in any order: a label, and polynomials.
    parts: Callable[[Any], list[tuple[int, list[str]]]]


def _components(ours: Any) -> list[tuple[int, list[str]]]:
    """An embedded component is not unique, so only its prime is compared."""
    primes = [(c["dimension"], c["prime"]) for c in ours["components"]]
    isolated = [c["primary"] for c in ours["components"] if c.get("embedded") is False]
    return primes + [(-1, primary) for primary in isolated]


_PRIME = "print_part(dim(std({0})), {0});"
_QUESTIONS = (
    Question(
        "poly factor",
        "list L = factorize(A[1], 2);"
        "for (k = 1; k <= ncols(L[1]); k++) { print_part(L[2][k], L[1][k]); } kill L;",
        lambda ours: [(count, [f]) for f, count in ours["factorizations"][0]["factors"]],
    ),
    Question("poly gcd", "print_part(0, gcd(A[1], A[2]));", lambda o: [(0, o["polynomials"])]),
    Question("radical", "print_part(0, radical(A));", lambda ours: [(0, ours["polynomials"])]),
    Question(
        "ideal decompose --minimal",
        "list L = minAssGTZ(A);"
        f"for (k = 1; k <= size(L); k++) {{ {_PRIME.format('L[k]')} }} kill L;",
        _components,
    ),
    Question(
        "ideal decompose",
        "list L = primdecGTZ(A);"
        f"for (k = 1; k <= size(L); k++) {{ {_PRIME.format('L[k][2]')}"
        "if (is_isolated(L, k)) { print_part(-1, L[k][1]); } } kill L;",
        _components,
    ),
)


def _can_answer(question: Question, field: Field) -> bool:
    if field.characteristic > 2**29 or (field.is_slow and field.modulus and field.characteristic):
        return False
    # Its decompositions need a perfect field.
    return question.command.startswith("poly") or not (field.symbols and field.characteristic)


def _input(question: Question, rng: random.Random, ring: Ring) -> list[str]:
    """Products that share factors. Each ideal has the origin, so none is the unit ideal."""
    is_ideal = not question.command.startswith("poly")
    shape = Shape("sparse", (), rng.choice((2, 3) if is_ideal else (3, 5)), rng.random() < 0.2)
    degree = 2 if is_ideal else 3
    pool = [f"({f})" for _ in range(4) for f in random_system(rng, ring, shape, degree) if f != "0"]
    if not is_ideal:
        # The further term keeps a factor from being zero.
        pool = [f"({f}+x^{rng.randint(1, 3)}*y^3)" for f in pool]
    elif ring.field.swells:
        # Singular takes minutes with longer coefficients.
        forms = ("(x+{})", "(y^2-{})", "(x*y+{})", "(x^2+{}^2*y^2)", "(x-{}*y)")
        pool = [form.format(rng.choice(ring.field.symbols)) for form in rng.sample(forms, 4)]
    f, g, h, u = [*pool, "(x*y)", "(y^2)", "(x^2)", "(x+y)"][:4]
    if question.command == "poly factor":
        return [rng.choice((f"{f}*{g}*{h}*x", f"{f}^2*{g}*{h}^3*y", f"({f}^2-{g}^2+x^7)*{u}"))]
    if question.command == "poly gcd":
        return [f"{f}^2*{g}*{h}*x", f"{f}*{g}^2*{u}*y"]
    x, y, z = (rng.choice(ring.variables) for _ in range(3))
    return rng.choice(
        (
            [f"{x}*{f}*{g}", f"{y}*{f}*{h}"],
            [f"{x}*{f}^2", f"{y}*{g}"],
            [f"{x}*{f}", f"{y}*{g}", f"{z}*{h}"],
            [f"{x}*{f}+{y}*{g}", f"{z}*{f}+{x}^2*{g}"],
            [f"{x}^2*{f}", f"{x}*{y}*{f}", f"{z}*{g}*{h}"],
        )
    )


def _difference(ring: Ring, ours: list[tuple[int, list[str]]], lines: Sequence[str]) -> str | None:
    for line in lines:
        label, *wanted = line.split(",")
        same = [p for p in ours if p[0] == int(label) and not difference(ring, p[1], wanted)]
        if not same:
            return f"Singular has {line[:300]}, and we have {str(ours)[:600]}"
        ours.remove(same[0])
    return f"Singular lacks {str(ours)[:300]}" if ours else None


def case(index: int, rng: random.Random, fields: Sequence[Field]) -> Case:
    usable = [f for f in fields if _can_answer(_QUESTIONS[0], f)]
    fields = usable if usable and fields != FIELDS["plain"] else _PLAIN_FIELDS
    questions = [q for q in _QUESTIONS if any(_can_answer(q, field) for field in fields)]
    question = questions[index % len(questions)]
    field = rng.choice([field for field in fields if _can_answer(question, field)])
    n = 2 if field.is_slow else rng.choice((2, 3, 3))
    ring = Ring(field, tuple("xyz"[:n]), Order("grevlex", "dp"))
    polynomials = _input(question, rng, ring)
    arguments = [*question.command.split(), "A", "--format", "json"]
    arguments += ["--seed", str(rng.getrandbits(32))] + ["--certify"] * (rng.random() < 0.1)
    declared = f"{ring.declaration('r')} ideal A = {','.join(polynomials)}; int k;"
    return Case(
        description=f"{question.command}, field {field}",
        files={"A": ring.file(polynomials)},
        arguments=arguments,
        script=f"{declared} {question.script} kill k; kill r;",
        judge=lambda output, lines: _difference(ring, question.parts(json.loads(output)), lines),
    )
