"""The inputs. A single polynomial is its own basis, so `gb` writes it back, monic."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from random import Random

ORDERS = ["grevlex", "grlex", "lex", "weights:0,3,1", "block:1,2", "matrix:5,4,1;1,1,1;0,-1,0"]
PRIMES = [2, 32003, 2**31 - 1, 2**31 + 11, 2**61 - 1, 2**64 - 59]
# Macaulay2 has no field modulo these.
LARGE_PRIMES = [2**64 + 13, 2**255 - 19, 2**1279 - 1]
AWKWARD = "x[1] x_1 x1 x(1) a[1,2] y' β ζ χ π Γ λ é R I M G X p T e i x x2 x2y row dp lp c a L o1"


@dataclass
class Case:
    name: str
    variables: list[str]
    polynomials: list[str]
    characteristic: int = 0
    order: str = "grevlex"
    module_order: str = "pot"
    # Solutions are asked for, to so many digits.
    digits: int | None = None
    # What follows the characteristic in the header: parameters, or a generator and its polynomial.
    symbols: str = ""
    # The systems that lack the field, for which staircase must write nothing.
    refused_for: tuple[str, ...] = ()

    def text(self) -> str:
        field = f"{self.characteristic}, {self.symbols}" if self.symbols else self.characteristic
        header = f"{','.join(self.variables)}\n{field}\n"
        return header + ",\n".join(self.polynomials) + "\n"

    def arguments(self) -> list[str]:
        if self.digits:
            return ["solve", "--digits", str(self.digits)]
        return ["gb", "--order", self.order, "--module-order", self.module_order]


def dense(side: int, size: int, seed: int = 1) -> str:
    """A polynomial in x, y and z with side^3 terms."""
    random = Random(seed)
    return "".join(
        f"{random.choice('+-')}{random.randrange(1, size)}*x^{i}*y^{j}*z^{k}"
        for i, j, k in product(range(side), repeat=3)
    )


def named(name: str, variables: list[str]) -> Case:
    terms = [f"{index + 1}*{variable}" for index, variable in enumerate(variables)]
    return Case(name, variables, ["+".join(terms)])


def katsura(count: int, digits: int | None = None) -> Case:
    def u(index: int) -> str:
        return f"u{abs(index)}"

    indices = range(1 - count, count)
    polynomials = ["+".join(map(u, indices)) + "-1"] + [
        "+".join(f"{u(i)}*{u(m - i)}" for i in indices if m - i in indices) + f"-{u(m)}"
        for m in range(count - 1)
    ]
    name = f"katsura {count}" + (f", solved to {digits} digits" if digits else "")
    return Case(name, [u(index) for index in range(count)], polynomials, digits=digits)


def lists() -> Iterator[Case]:
    xyz = ["x", "y", "z"]
    yield katsura(8)
    yield Case("27,000 terms", xyz, [dense(30, 1000)])
    yield Case("4,096 terms modulo a prime", xyz, [dense(16, 32003)], 32003)
    yield Case("long entries", xyz, [f"[{dense(16, 1000)},0,{dense(5, 1000, 2)}]"])
    yield Case("5,000 digits", xyz, [f"{3**10500}*x-{7**6000}*y+{3**10501}*{10**50}"])
    yield Case("4,000 polynomials", xyz[:2], [f"x^{i}*y^{3999 - i}" for i in range(4000)], 7)
    yield Case("4,000 entries", xyz, ["[" + ",".join(f"x^{i % 9}-{i}" for i in range(4000)) + "]"])
    many = [f"x{index}" for index in range(3500)]
    yield Case("3,500 variables", many, ["*".join(many) + "-2*x7+1"])
    yield Case("large exponents", xyz, ["x^70000*y-z^40000+1"])
    yield Case("zero ideal", xyz, ["0"])
    yield Case("unit ideal", ["x"], ["x", "x-1"])
    yield Case("constant vectors", ["x"], ["[2,1,0]"])
    yield named("awkward names", AWKWARD.split())
    for p in PRIMES:
        yield Case(f"modulo {p}", xyz, [dense(5, 2**64)], p)
    for p in LARGE_PRIMES:
        name = f"modulo a prime of {p.bit_length()} bits"
        yield Case(name, xyz, [dense(5, p)], p, refused_for=("macaulay2",))
    for order in [*ORDERS, "ds", "ls"]:
        yield Case(f"order {order}", xyz, [f"x*({dense(4, 1000)})+y^2"], order=order)
    # The first, second and last component each lead under some module order.
    module_orders = ["pot", "top", "pot-last", "top-last"]
    for order, module_order in product(["grevlex", "weights:0,3,1", "block:1,2"], module_orders):
        vector = "[z,x^2*y+z,x^2*y+1]"
        yield Case(f"order {order}, {module_order}", xyz, [vector], 0, order, module_order)


def symbolic_lists() -> Iterator[Case]:
    def case(name: str, p: int, symbols: str, *polynomials: str) -> Case:
        lacking = ("singular",) * (p > 2**29) + ("macaulay2",) * (p > 2**64)
        return Case(name, ["x", "y"], [*polynomials], p, symbols=symbols, refused_for=lacking)

    system = "a*x^2+y/(a+1)-a^500", "(a^2+5)*x*y-y/a+7"
    for p, modulus in [
        (2, "a^8+a^4+a^3+a+1"),
        (2, "a^127+a+1"),
        (3, "a^5+2*a+1"),
        (2**29 - 33, "a^2+1"),
        (2**31 - 1, "a^2+1"),
        (2**127 - 1, "a^2+1"),
        (0, "a^2+1"),
        (0, "3*a^3+a-5"),
    ]:
        yield case(f"field {p}, {modulus}", p, f"a: {modulus}", *system)
    for p in [0, 2, 32003, 2**61 - 1]:
        yield case(f"field {p}, a, b", p, "a, b", "a*x^2+y/b-1", "(a+1)*x*y-b/(a-3*b)")
    yield case("field with numbers above and below", 0, "a", "x^3-x^2/a+a*x/2-x*y/3+(a+1)/(2*a)")
    yield case("field with long coefficients", 0, "a, b", "x+(a+2*b-3)^12/(a-b+5)^11*y")
    yield case("field with vectors", 0, "a", "[x/a,(a+1)*y-1]")
    awkward = "I, K, β, gamma, x_1, sum"
    yield case("field with awkward names", 0, awkward, "I*x+(K+β*gamma)*y+x_1/sum")
    yield case("field with an awkward generator", 0, "R: R^2-2", "R*x+y")


def solutions() -> Iterator[Case]:
    xy = ["x", "y"]
    for digits in [5, 20, 100, 5000]:
        yield Case(f"solved to {digits} digits", xy, ["x^3-2", "y^2+x^2"], digits=digits)
    far = [f"x^2+{2 * 10**61}", f"{10**90}*y^3-2"]
    yield Case("large and small solutions", xy, far, digits=30)
    yield Case("solutions that look whole", xy, [f"x^2-{2 * 10**58}", "y-x"], digits=30)
    yield Case("fractions and repeats", xy, ["9*x^2-6*x+1", f"{7**99}*y^2+{3**99}*y"], digits=40)
    yield Case("no solution", xy, ["x", "x-1"], digits=20)
    yield Case("200 points", xy, ["x^20-2", "y^10-x"], digits=20)
    yield Case("points modulo a prime", xy, ["x^2-4", "3*y-x"], 2**64 - 59, digits=20)
    yield katsura(7, digits=50)
