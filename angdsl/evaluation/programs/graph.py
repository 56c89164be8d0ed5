"""Shapes as sums and products of numbered nodes, in a normal form in which equal parts are one node."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import AngError
from ...functions import Function, function_of
from ...terms.core import POWER, WORD, Atom, atom, describe
from ...terms.floats import Float
from ...terms.layout import Layout, Shape
from ...terms.substitution import has_vectors

Term = tuple[Fraction, int]  # a number times a node
ONE = 0
_HARMLESS_BITS = 64
_OPERATORS = ("Derivative", "Expansion", "Laurent", WORD)  # their value is no function of their arguments' values
_LARGEST_EXPONENT = 2**31 - 1


class Node(NamedTuple):
    """A sum has terms, a product has pairs of a node and a positive power, and a call has its arguments' terms."""

    kind: str  # or input, constant, inverse, number
    parts: tuple[Any, ...] = ()
    detail: Any = None


@dataclass(frozen=True)
class Call:
    """A function, of those arguments that are no weights. Without a record, it is a power or unknown."""

    head: str
    function: Function | None = None
    weights: tuple[int, ...] = ()
    factor: Atom | None = field(default=None, compare=False)


class Unsupported(Exception):
    """An atom that is no function of numbers."""

    def __init__(self, factor: Atom, reason: str = "") -> None:
        self.factor = factor
        self.reason = reason


class Graph:
    def __init__(self) -> None:
        self.nodes = [Node("product")]
        self.labels: dict[int, str] = {}
        self._places = {self.nodes[ONE]: ONE}

    def node(self, kind: str, parts: tuple[Any, ...] = (), detail: Any = None) -> int:
        node = Node(kind, parts, detail)
        place = self._places.setdefault(node, len(self.nodes))
        if place == len(self.nodes):
            self.nodes.append(node)
        return place

    def factors(self, place: int) -> tuple[tuple[int, int], ...]:
        node = self.nodes[place]
        return node.parts if node.kind == "product" else ((place, 1),)

    def monomial(self, powers: Mapping[int, int]) -> int:
        parts = tuple(sorted(entry for entry in powers.items() if entry[1]))
        return parts[0][0] if len(parts) == 1 == parts[0][1] else self.node("product", parts)

    def product(self, factors: Iterable[tuple[Term, int]]) -> Term:
        number, powers = Fraction(1), Counter[int]()
        for (weight, place), exponent in factors:
            number *= weight**exponent
            for base, power in self.factors(place):
                if self.nodes[base].kind == "inverse":
                    base, power = self.nodes[base].parts[0], -power
                powers[base] += power * exponent
        positive = {base if e > 0 else self.node("inverse", (base,)): abs(e) for base, e in powers.items() if e}
        return number, self.monomial(positive) if number else ONE

    def sum(self, terms: Iterable[Term]) -> Term:
        """With its content taken out, and long numbers scaled so that they fit a double."""
        weights: dict[int, Fraction] = {}
        for weight, place in terms:
            weights[place] = weights[place] + weight if place in weights else weight
        found = sorted(entry for entry in weights.items() if entry[1])
        if len(found) < 2:
            return (found[0][1], found[0][0]) if found else (Fraction(0), ONE)
        numbers = [weight for _, weight in found]
        content = Fraction(math.gcd(*(x.numerator for x in numbers)), math.lcm(*(x.denominator for x in numbers)))
        largest = max(map(abs, numbers))
        if largest > content * 2**_HARMLESS_BITS:
            bits = largest.numerator.bit_length() - largest.denominator.bit_length()
            content = Fraction(2) ** (bits if abs(bits) > _HARMLESS_BITS else 0)
        content *= 1 if numbers[0] > 0 else -1
        return content, self.node("sum", tuple([(weight / content, place) for place, weight in found]))


class Reader:
    """Enters shapes in a graph. `has_routine` tells which functions are not to be replaced by their formulas."""

    def __init__(
        self, graph: Graph, has_routine: Callable[[Function], bool], is_number: Callable[[Atom], bool]
    ) -> None:
        self.graph = graph
        self.layout = Layout()
        self._has_routine = has_routine
        self._is_number = is_number
        self._terms: dict[Shape, Term] = {}

    def __call__(self, shape: Shape) -> Term:
        if shape not in self._terms:
            self._terms[shape] = self._read(shape.kind, *shape.parts)
        return self._terms[shape]

    def _leaf(self, kind: str, detail: Any, *arguments: Term) -> Term:
        return Fraction(1), self.graph.node(kind, arguments, detail)

    def _read(self, kind: str, *parts: Any) -> Term:
        graph = self.graph
        if kind == "number":
            return Fraction(parts[0]), ONE
        if kind == "symbol":
            return self._leaf("input", parts[0])
        if kind == "constant":
            return self._leaf("constant", atom(parts[0]))
        if kind == "float":
            return self._decimal(parts[0])
        if kind == "minus":
            weight, place = self(parts[0])
            return -weight, place
        if kind == "sum":
            return graph.sum(map(self, parts))
        if kind == "product":
            return graph.product((self(factor), sign) for side, sign in zip(parts, (1, -1)) for factor in side)
        if kind == "power":
            return self._power(self(parts[0]), self(parts[1]))
        if kind == "call":
            return self._call(parts[0], [*parts[2], *parts[3]])
        if kind in ("named", "local"):
            term = self(parts[1])
            if kind == "named":
                graph.labels[term[1]] = parts[0]
            return term
        raise AngError(f"{describe(parts[0]) if kind == 'value' else f'a {kind}'} in this place is no number")

    def _decimal(self, number: Float) -> Term:
        real, imaginary = map(Fraction, number.shown_parts())
        return self.graph.sum([(real, ONE), (imaginary, self._read("constant", "1i")[1])])

    def _power(self, base: Term, exponent: Term) -> Term:
        n, place = exponent
        if place != ONE or n.denominator != 1:
            return self._leaf("call", Call(POWER), base, exponent)
        if abs(n) > _LARGEST_EXPONENT:
            raise AngError("an exponent is too large for double precision")
        return self.graph.product([(base, int(n))])

    def _call(self, factor: Atom, shapes: list[Shape]) -> Term:
        if not factor.symbols and self._is_number(factor):
            return self._leaf("constant", factor)
        function = function_of(factor)
        if function is None:
            if factor.index is not None or factor.tail or has_vectors(factor) or factor.head in _OPERATORS:
                raise Unsupported(factor)
            return self._leaf("call", Call(factor.head, factor=factor), *map(self, shapes))
        if not self._has_routine(function):
            if function.formula is None:
                raise Unsupported(factor)
            return self(self.layout(function.formula(*factor.args)))
        weights = tuple([n for n, least in zip(factor.args, function.weights) if type(n) is int and n >= least])
        if len(weights) < len(function.weights):
            raise Unsupported(factor, f"the weight must be an integer of at least {function.weights[len(weights)]}")
        return self._leaf("call", Call(factor.head, function, weights, factor), *map(self, shapes[len(weights) :]))
