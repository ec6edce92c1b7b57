"""Has a computer algebra system run a script, and print what it then holds.

For a list, the lines are `characteristic P`, then for each element `element`, maybe
`leading COMPONENT`, and for each of its entries `entry` and a `term COEFFICIENT EXPONENTS...`
for each term, from the largest. For solutions, they are `point` and then `number RE IM` for each
coordinate. Over a field with symbols, they are `term;COEFFICIENT;ITS SQUARE;EXPONENTS...` alone.
"""

import re
from abc import ABC, abstractmethod
from pathlib import Path

from .tools import expect, from_debian, run, sage_python


class System(ABC):
    name: str
    has_module_order = True
    # Programs in its language. In LIST, `RESULT` stands for the name of the ideal or module.
    NAMES: str
    LIST: str
    TERMS: str
    SOLUTIONS: str

    @abstractmethod
    def execute(self, folder: Path, script: str, probe: str) -> str: ...

    def built_in_names(self, folder: Path) -> list[str]:
        words = re.split(r"[\s,]+", self.execute(folder, "", self.NAMES))
        return sorted({word for word in words if re.fullmatch(r"[A-Za-z]\w*", word, re.ASCII)})

    def list_lines(self, folder: Path, script: str, probe: str) -> list[str]:
        pattern = r"^(?:ideal|module) (\w+) =|^(\w+) = (?:\w+\.ideal|ideal|image|\[vector)"
        name = "".join(re.findall(pattern, script, re.MULTILINE)[0])
        return self.execute(folder, script, probe.replace("RESULT", name)).splitlines()

    def solution_lines(self, folder: Path, script: str) -> list[str]:
        return self.execute(folder, script, self.SOLUTIONS).splitlines()


class Macaulay2(System):
    name = "macaulay2"
    NAMES = "scan(flatten apply(dictionaryPath, keys), print)"
    # Not `toString` of a residue, which Macaulay2 1.21 cuts to 32 bits.
    LIST = """
        m' = gens RESULT;
        print("characteristic " | toString char ring m');
        exact' = c' -> if char ring m' == 0 then c' else lift(c', ZZ);
        scan(numcols m', j' -> (
            print "element";
            if numrows m' > 1 and m'_{j'} != 0 then print("leading " |
                toString position(flatten entries leadTerm m'_{j'}, f' -> f' != 0));
            scan(flatten entries m'_{j'}, f' -> (
                print "entry";
                scan(listForm f', (e', c') ->
                    print demark(" ", {"term", toString exact' c'} | toString \\ e'))))))
    """
    TERMS = """
        scan(flatten entries transpose gens RESULT, f' -> scan(listForm f', (e', c') -> print
            demark(";", {"term", toString c', toString(c' * c'), demark(" ", toString \\ e')})))
    """
    SOLUTIONS = """
        text' = x -> replace("p[0-9]+", "", toExternalString x);
        scan(solutions, point -> (print "point"; scan(point, x ->
            print("number " | text' realPart x | " " | text' imaginaryPart x))))
    """

    def __init__(self) -> None:
        self.program = from_debian("M2", "macaulay2")

    def execute(self, folder: Path, script: str, probe: str) -> str:
        (folder / "script.m2").write_text(f"{script}\nprintWidth = 0;\n{probe}\n")
        return run(folder, self.program, "--script", "script.m2")


class Sage(System):
    name = "sage"
    has_module_order = False
    # The script has its own namespace, so that its variables hide nothing from the probe.
    LOAD = """
import builtins, keyword
from sage.repl.load import load
held = {}
for part in ["singular", "modules", "flint"]:
    exec(f"from sage.all__sagemath_{part} import *", held)
load("script.sage", held)
"""
    NAMES = "print(*held, *dir(builtins), *keyword.kwlist, *keyword.softkwlist)"
    LIST = """
result = held["RESULT"]
elements = result if isinstance(result, list) else [[f] for f in result.gens()]
print("characteristic", elements[0][0].parent().characteristic())
for element in elements:
    print("element")
    for f in element:
        print("entry")
        for coefficient, exponents in zip(f.coefficients(), f.exponents()):
            print("term", coefficient, *exponents)
"""
    TERMS = """
result = held["RESULT"]
for f in [f for v in result for f in v] if isinstance(result, list) else result.gens():
    for c, exponents in zip(f.coefficients(), f.exponents()):
        print(f"term;{c};{c * c};", *exponents)
"""
    SOLUTIONS = """
exact = lambda x: x.exact_rational() if hasattr(x, "exact_rational") else x
for point in held["solutions"]:
    print("point")
    for x in point:
        print("number", exact(x.real()), exact(x.imag()))
"""

    def __init__(self) -> None:
        self.python = sage_python()

    def execute(self, folder: Path, script: str, probe: str) -> str:
        (folder / "script.sage").write_text(script)
        return run(folder, self.python, "-c", self.LOAD + probe)

    def solution_lines(self, folder: Path, script: str) -> list[str]:
        # A user may have loaded a basis before.
        before = "R.<x,y> = PolynomialRing(QQ, 2)\nI = R.ideal([x])\n"
        return super().solution_lines(folder, before + script)


class Singular(System):
    name = "singular"
    NAMES = "string(reservedNameList()); string(names(Top));"
    LIST = """
        "characteristic " + string(ringlist(basering)[1]);
        matrix @m = matrix(RESULT);
        int @i, @j, @k; intvec @range; poly @f;
        for (@j = 1; @j <= ncols(@m); @j++) {
            "element";
            if (nrows(@m) > 1 && size(RESULT[@j]) > 0) {
                "leading " + string(leadexp(RESULT[@j])[nvars(basering) + 1] - 1);
            }
            for (@i = 1; @i <= nrows(@m); @i++) {
                "entry";
                for (@k = 1; @k <= size(@m[@i, @j]); @k = @k + 200) {
                    @range = @k..(@k + 199);
                    @f = @m[@i, @j];
                    for (@f = @f[@range]; @f != 0; @f = @f - lead(@f)) {
                        "term " + string(leadcoef(@f)) + " " + string(leadexp(@f));
                    }
                }
            }
        }
    """
    TERMS = """
        short = 0;
        matrix @m = matrix(RESULT);
        int @i, @j; poly @f;
        for (@j = 1; @j <= ncols(@m); @j++) { for (@i = 1; @i <= nrows(@m); @i++) {
            for (@f = @m[@i, @j]; @f != 0; @f = @f - lead(@f)) {
                "term;" + string(leadcoef(@f)) + ";" + string(leadcoef(@f)^2) + ";"
                    + string(leadexp(@f));
            }
        } }
    """
    SOLUTIONS = """
        int @i, @j; list @point;
        for (@i = 1; @i <= size(solutions); @i++) {
            "point";
            @point = solutions[@i];
            for (@j = 1; @j <= size(@point); @j++) {
                "number " + string(repart(@point[@j])) + " " + string(impart(@point[@j]));
            }
        }
    """

    def __init__(self) -> None:
        self.program = from_debian("Singular", "singular-ui", "singular-modules", "singular-data")

    def execute(self, folder: Path, script: str, probe: str) -> str:
        (folder / "script.sing").write_text(f"{script}\n{probe}\nquit;\n")
        output = run(folder, self.program, "-q", "--no-rc", "script.sing")
        # Singular goes on after an error, and ends with status 0.
        complaints = re.findall(r"^ +\? .*|^// \*\*.*", output, re.MULTILINE)
        expect(not complaints, " ".join(complaints)[:300])
        return output.replace(",", " ")
