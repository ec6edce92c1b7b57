"""Compares what a system holds, or what a page shows, with the result in JSON."""

import json
import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from .algebra import Complex, Polynomial, leading_component, order_key, parse, term_values
from .cases import Case
from .fields import Field
from .systems import System
from .tools import Mismatch, expect, run

PAGE = r"""\documentclass{article}\usepackage{amsmath}\pagestyle{empty}
\begin{document}\null\input{result}\end{document}
"""


@dataclass
class Trial:
    binary: Path
    folder: Path
    case: Case

    def written(self, form: str) -> str:
        (self.folder / "input.ms").write_text(self.case.text())
        arguments = [*self.case.arguments(), "input.ms", "-q", "--format", form]
        return run(self.folder, self.binary, *arguments)

    def answer(self) -> Any:
        return json.loads(self.written("json"))


def check_list(trial: Trial, system: System) -> None:
    """Every term is the same, and the system sorts them as the order's definition does."""
    case, p = trial.case, trial.case.characteristic
    held: list[list[Polynomial]] = []
    leading = []
    lines = system.list_lines(trial.folder, trial.written(system.name), system.LIST)
    expect(str(p) in re.findall(r"\d+", " ".join(lines[:2])), f"the field has {lines[0]}")
    for kind, *words in filter(None, map(str.split, lines)):
        if kind == "element":
            held.append([])
        elif kind == "leading":
            leading.append(int(words[0]))
        elif kind == "entry":
            held[-1].append([])
        elif kind == "term":
            coefficient = Fraction(words[0]) % p if p else Fraction(words[0])
            held[-1][-1].append((coefficient, tuple(map(int, words[1:]))))

    def entry(text: str) -> Polynomial:
        terms = parse(text, case.variables)
        return sorted(terms, key=lambda term: order_key(case.order, term[1]), reverse=True)

    texts = trial.answer()["polynomials"]
    right = [[entry(f) for f in (t[1:-1].split(",") if t[0] == "[" else [t])] for t in texts]
    expect(held == right, "the terms or their order differ")
    if system.has_module_order and len(right[0]) > 1:
        components = [leading_component(v, case.order, case.module_order) for v in right]
        expect(leading == components, f"the components {leading} lead, not {components}")


def check_symbolic_list(trial: Trial, system: System) -> None:
    """Every term is the same. So is its coefficient's square, which shows the field."""
    answer, script = trial.answer(), trial.written(system.name)
    symbols = trial.case.symbols.partition(":")[0].split(", ")
    ours = Field(trial.case.characteristic, symbols)
    if "extension" in answer:
        ours.modulus = ours.read(answer["extension"])[0]
    renamed = dict(re.findall(r"The symbol (\S+) is written (\S+) here", script))
    theirs = Field(ours.characteristic, [renamed.get(symbol, symbol) for symbol in symbols])
    entries = [entry for f in answer["polynomials"] for entry in f.strip("[]").split(",")]
    side = r"(?:\([^()]*\)|\d+)"
    term = rf"(?=.)([+-]?)({side}(?:/{side})?)?\*?([^+-]*)"
    right = [parts for entry in entries for parts in re.findall(term, entry)]
    lines = system.list_lines(trial.folder, script, system.TERMS)
    held = [line.split(";")[1:] for line in lines if line.startswith("term;")]
    expect(len(held) == len(right), f"{len(held)} terms, not {len(right)}")
    for (sign, size, monomial), (text, square, exponents) in zip(right, held, strict=True):
        value = ours.read(sign.strip("+") + (size or "1"))
        powers = parse(monomial or "1", trial.case.variables)[0][1]
        expect(powers == tuple(map(int, exponents.split())), f"{monomial} is out of place")
        expect(ours.are_equal(value, theirs.read(text)), f"{size[:60]} became {text[:60]}")
        expect(ours.are_equal(ours.square(value), theirs.read(square)), "the field differs")


def check_refusal(trial: Trial, system: System) -> None:
    try:
        trial.written(system.name)
    except Mismatch as refusal:
        expect("can hold this field" in str(refusal), str(refusal))
    else:
        raise Mismatch("a script was written for a field that the system lacks")


def check_solutions(trial: Trial, system: System) -> None:
    """The points are distinct, and satisfy the equations to the digits that were asked for."""
    case, p = trial.case, trial.case.characteristic
    points: list[list[Complex]] = []
    lines = system.solution_lines(trial.folder, trial.written(system.name))
    for kind, *words in filter(None, map(str.split, lines)):
        if kind == "point":
            points.append([])
        elif kind == "number":
            points[-1].append((Fraction(words[0]), Fraction(words[1])))
    count = len(trial.answer().get("solutions", []))
    expect(len(points) == len(set(map(tuple, points))) == count, f"not {count} distinct points")
    for text in case.polynomials:
        polynomial = parse(text, case.variables)
        degree = max(sum(monomial) for _, monomial in polynomial)
        # Each factor of a term is off by at most a unit in its last digit.
        error = degree * Fraction(10) ** (1 - (case.digits or 0))
        for point in points:
            values = term_values(polynomial, point)
            residual = max(abs(sum(part)) for part in zip(*values, strict=True))
            size = sum(abs(a) + abs(b) for a, b in values)
            holds = residual % p == 0 if p else residual <= error * size
            expect(holds, f"a point does not satisfy {text[:40]}")


def check_page(trial: Trial) -> None:
    """It compiles, nothing runs off the page, and every digit is printed."""
    (trial.folder / "result.tex").write_text(trial.written("latex"))
    (trial.folder / "page.tex").write_text(PAGE)
    log = run(trial.folder, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex")
    expect("Overfull" not in log, "it runs off the page")
    answer = trial.answer()
    texts = list(answer.get("polynomials", []))
    for point in answer.get("solutions", []):
        parts = [part for x in point["coordinates"] for part in x.values() if part != "0"]
        texts += point.get("exact", parts)
    shown = Counter(run(trial.folder, "pdftotext", "-raw", "page.pdf", "-"))
    missing = Counter(filter(str.isdigit, "".join(texts))) - shown
    expect(not missing, f"{missing.total()} digits are not on the pages")
