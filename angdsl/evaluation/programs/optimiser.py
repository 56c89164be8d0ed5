"""From values to a program: short form, Horner schemes, common subexpressions, steps."""

from __future__ import annotations

import operator
from collections import Counter, deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import reduce
from typing import cast

from ...functions import Function
from ...terms.core import Atom, Value
from ...terms.short.compact import shortened
from .graph import ONE, Graph, Node, Reader, Term
from .horner import nested
from .pairs import Group, share_pairs
from .program import Program

_LONGEST_CHAIN = 8  # a longer sum is added in blocks, which rounds less and waits less
_recent: deque[tuple[tuple[Value, ...], tuple[Value, ...]]] = deque(maxlen=3)


def optimised(
    values: Sequence[Value], has_routine: Callable[[Function], bool], is_number: Callable[[Atom], bool]
) -> Program:
    """One result for each value, in the form that it has: see `short_form`.

    `is_number` tells whether an atom without symbols has a numerical value.
    """
    reader = Reader(Graph(), has_routine, is_number)
    roots = [reader(shape) for shape in reader.layout(tuple(values)).parts]
    return _Steps(*nested(reader.graph, roots)).program


def short_form(values: tuple[Value, ...]) -> tuple[Value, ...]:
    """It can take seconds, and is often asked for again. Equal values may differ in form, so they go by identity."""
    for known, short in tuple(_recent):
        if len(known) == len(values) and all(map(operator.is_, known, values)):
            return short
    _recent.append((values, short := cast(tuple[Value, ...], shortened(values))))
    return short


def _children(node: Node) -> list[int]:
    if node.kind == "inverse":
        return list(node.parts)
    return [part[node.kind != "product"] for part in node.parts]


class _Steps:
    """Numbers become factors here, so that a sum is a group of signed nodes, and a product a group of powers."""

    def __init__(self, graph: Graph, roots: list[Term]) -> None:
        self.graph = graph
        self.program = Program()
        self.sums: dict[int, Group] = {}
        self.products: dict[int, Group] = {}
        self.arguments: dict[int, list[tuple[int, int]]] = {}
        self._uses = Counter(place for _, place in roots)
        for place in reversed(range(len(graph.nodes))):
            self._uses.update(_children(graph.nodes[place]) if place in self._uses else ())
        signed_roots = [self._signed(root) for root in roots]
        self._gather([place for _, place in signed_roots])
        for table, are_sums in ((self.sums, True), (self.products, False)):
            share_pairs(list(table.values()), are_sums, lambda group, table=table: self._named(table, group))  # type: ignore[misc]
        self._emit(signed_roots)

    def _signed(self, term: Term) -> tuple[int, int]:
        weight, place = term
        if abs(weight) != 1:
            factors = dict(self.graph.factors(place)) if self._uses[place] <= 1 or place == ONE else {place: 1}
            place = self.graph.monomial({self.graph.node("number", (), abs(weight)): 1, **factors})
        return 1 if weight >= 0 else -1, place

    def _terms(self, terms: tuple[Term, ...]) -> Group:
        """Terms with the same number share its multiplication."""
        by_size: dict[Fraction, list[Term]] = {}
        for term in terms:
            by_size.setdefault(abs(term[0]), []).append(term)
        group: Group = {}
        for size, members in by_size.items():
            if size != 1 and len(by_size) > 1 and sum(place != ONE for _, place in members) > 1:
                members = [self.graph.sum(members)]
            for sign, place in map(self._signed, members):
                while place in group:  # it came about in two ways, and a group holds it once
                    place = self.graph.node("product", ((place, 1),))
                group[place] = sign
        return group

    def _gather(self, pending: list[int]) -> None:
        seen = set()
        while pending:
            if (place := pending.pop()) not in seen:
                seen.add(place)
                kind, parts, _ = self.graph.nodes[place]
                if kind == "sum":
                    self.sums[place] = self._terms(parts)
                elif kind == "product":
                    self.products[place] = dict(parts)
                elif kind == "call":
                    self.arguments[place] = [self._signed(term) for term in parts]
                pending += self._operands(place)

    def _operands(self, place: int) -> list[int]:
        if place in self.arguments:
            return [operand for _, operand in self.arguments[place]]
        return list(self.sums.get(place) or self.products.get(place) or self.graph.nodes[place].parts)

    def _named(self, table: dict[int, Group], group: Group) -> int:
        place = self.graph.node("pair", (), len(self.graph.nodes))
        table[place] = group
        return place

    def _emit(self, roots: list[tuple[int, int]]) -> None:
        order: dict[int, None] = {}
        pending = [(place, False) for _, place in roots]
        while pending:
            place, is_ready = pending.pop()
            if is_ready:
                order[place] = None
            elif place not in order:
                pending += [(place, True), *((operand, False) for operand in self._operands(place))]
        self._uses = Counter(operand for place in order for operand in self._operands(place))
        self._uses.update(place for _, place in roots)
        self.places: dict[int, int] = {}
        for place in order:
            self.places[place] = self._step(place)
        self.program.results = [self._with_sign(*root) for root in roots]
        self.program.labels = {self.places[p]: label for p, label in self.graph.labels.items() if p in self.places}

    def _with_sign(self, sign: int, place: int) -> int:
        return self.places[place] if sign > 0 else self.program.neg(self.places[place])

    def _step(self, place: int) -> int:
        program, (kind, parts, detail) = self.program, self.graph.nodes[place]
        if place in self.sums:
            terms = [self._with_sign(sign, term) for term, sign in self.sums[place].items()]
            while len(terms) > 1:
                terms = [
                    reduce(program.add, terms[k : k + _LONGEST_CHAIN]) for k in range(0, len(terms), _LONGEST_CHAIN)
                ]
            return terms[0]
        if place in self.products:
            return self._product(self.products[place])
        if kind == "inverse":
            return program.div(program.one, self.places[parts[0]])
        if kind == "number":
            return program.number(detail)
        return program.step(kind, [self._with_sign(*argument) for argument in self.arguments.get(place, ())], detail)

    def _product(self, powers: Group) -> int:
        """An inverse that occurs only here is a division."""
        program = self.program
        above, below = program.one, program.one
        for base, exponent in sorted(powers.items()):
            node = self.graph.nodes[base]
            if node.kind == "inverse" and self._uses[base] == 1:
                below = program.mul(below, self._power(self.places[node.parts[0]], exponent))
            else:
                above = program.mul(above, self._power(self.places[base], exponent))
        return program.div(above, below)

    def _power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        half = self._power(base, exponent // 2)
        square = self.program.mul(half, half)
        return self.program.mul(square, base) if exponent % 2 else square
