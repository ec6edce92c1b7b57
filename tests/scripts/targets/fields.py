"""Exact arithmetic in a field with symbols, on expressions as any of the systems prints them."""

import ast
from collections import defaultdict
from dataclasses import dataclass
from operator import add

from .algebra import Monomial

Integral = dict[Monomial, int]
# A numerator and a denominator, which are never cancelled.
Element = tuple[Integral, Integral]


def _sum(f: Integral, g: Integral, sign: int = 1) -> Integral:
    return {m: f.get(m, 0) + sign * g.get(m, 0) for m in f | g}


def _product(f: Integral, g: Integral) -> Integral:
    result: Integral = defaultdict(int)
    for m, a in f.items():
        for n, b in g.items():
            result[tuple(map(add, m, n))] += a * b
    return result


@dataclass
class Field:
    characteristic: int
    symbols: list[str]
    modulus: Integral | None = None

    def read(self, text: str) -> Element:
        return self._value(ast.parse(text.strip().replace("^", "**"), mode="eval").body)

    def _value(self, node: ast.expr) -> Element:
        zero = (0,) * len(self.symbols)
        match node:
            case ast.Constant(int(number)):
                return {zero: number}, {zero: 1}
            case ast.Name(name):
                return self._value(ast.BinOp(ast.Name(name), ast.Pow(), ast.Constant(1)))
            case ast.BinOp(ast.Name(name), ast.Pow(), ast.Constant(int(e))) if name in self.symbols:
                return {tuple(e * (name == symbol) for symbol in self.symbols): 1}, {zero: 1}
            case ast.UnaryOp(ast.USub(), operand):
                above, below = self._value(operand)
                return _sum({}, above, -1), below
            case ast.BinOp(left, ast.Add() | ast.Sub() | ast.Mult() | ast.Div() as sign, right):
                (a, b), (c, d) = self._value(left), self._value(right)
                if isinstance(sign, ast.Mult):
                    return _product(a, c), _product(b, d)
                if isinstance(sign, ast.Div):
                    return _product(a, d), _product(b, c)
                factor = 1 if isinstance(sign, ast.Add) else -1
                return _sum(_product(a, d), _product(b, c), factor), _product(b, d)
        raise ValueError(f"cannot read {ast.unparse(node)[:60]}")

    def square(self, element: Element) -> Element:
        return _product(element[0], element[0]), _product(element[1], element[1])

    def are_equal(self, first: Element, second: Element) -> bool:
        rest = _sum(_product(first[0], second[1]), _product(first[1], second[0]), -1)
        if self.modulus:
            top = max(self.modulus)
            for shift in range(max(rest)[0] - top[0], -1, -1):
                multiple = _product(self.modulus, {(shift,): rest.get((top[0] + shift,), 0)})
                rest = _sum(_product(rest, {(0,): self.modulus[top]}), multiple, -1)
        p = self.characteristic
        return not any(c % p if p else c for c in rest.values())
