"""The sums, products and powers of a syntax tree, in time that grows as its length does.

A matrix element is a long polynomial in a few leaves (names and calls), over a few different denominators. So the
terms are first collected by their exponents alone, and FLINT then puts in the values of the leaves, once.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from functools import reduce

from flint import fmpq_mpoly_ctx

from ... import limits
from ...errors import AngError, Place
from ...interpreter.operators import checked, literal
from ...syntax.nodes import Node
from ...terms import coefficients as co
from ...terms.arithmetic import mul_all, sum_of_products
from ...terms.coefficients import Coefficient, Number, RatFunc
from ...terms.core import Value, is_number
from ...terms.rings import Ring, joined

_MOST_PACKED = 48
_WORD = 64
_FEWEST_COMPOSED = 4

Outer = tuple[tuple[int, int], ...]  # leaves by their numbers, with their exponents
# A number, the exponents of polynomial leaves above the line (a machine word each), and all other factors in order.
Term = tuple[Number, int, Outer]


class Algebra:
    def __init__(
        self, leaf: Callable[[Node], Value], power: Callable[[Value, Value], Value], place: Callable[[int], Place]
    ) -> None:
        """`leaf` gives the value of each node that is no arithmetic."""
        self._leaf = leaf
        self._power = power
        self._place = place
        self._terms: dict[Node, Term] = {}
        self._leaves: list[Value] = []
        self._numbers: dict[Value, int] = {}
        self._packed: list[int] = []
        self._slots: dict[int, int] = {}
        self._powers: dict[tuple[int, int], Value] = {}

    def __call__(self, node: Node) -> Value:
        try:
            if node.kind == "sum":
                return self._sum(zip(["+", *node.parts[1::2]], node.parts[::2]))
            if node.kind in ("monomial", "product", "negative", "reciprocal"):
                return self._sum([("+", node)])
            if node.kind == "power":
                return self._power(self(node.parts[0]), self(node.parts[1]))
            return literal(node.parts[0]) if node.kind == "number" else self._leaf(node)
        except AngError as error:
            raise self._placed(error, node) from None

    def _placed(self, error: AngError, node: Node) -> AngError:
        place = self._place(node.offset)
        return error if any(known.source is place.source for known in error.places) else error.at(place)

    def _term(self, node: Node, exponent: int = 1) -> Term:
        """node^exponent, for an exponent other than zero."""
        kind, parts = node.kind, node.parts
        try:
            if kind == "monomial" and exponent == 1:
                return self._monomial(parts)
            if kind in ("monomial", "product"):
                pairs = zip(["*", *parts[1::2]], parts[::2]) if kind == "product" else (("*", part) for part in parts)
                return _joined([self._term(part, -exponent if mark == "/" else exponent) for mark, part in pairs])
            if kind == "negative":
                number, packed, outer = self._term(parts[0], exponent)
                return -number if exponent % 2 else number, packed, outer
            if kind == "reciprocal":
                return self._term(parts[0], -exponent)
            if kind == "power" and parts[1].kind in ("number", "negative"):
                inner = self(parts[1])
                if type(inner) is int and inner:
                    return self._of_value(self._shared(parts[0]), inner * exponent)
            return self._of_value(self._shared(node), exponent)
        except AngError as error:
            raise self._placed(error, node) from None

    def _shared(self, node: Node) -> Value:
        """The value of a factor. Nodes that stand in many places are worked out once."""
        if node.kind in ("number", "monomial", "product"):
            return self(node)
        known = self._terms.get(node)
        return self._value([known]) if known else self(node)

    def _monomial(self, factors: list[Node]) -> Term:
        known = self._terms
        number: Number = 1
        packed = 0
        outer: Outer = ()
        for factor in factors:
            term = known.get(factor)
            if term is None:
                term = known[factor] = self._term(factor)
            if term[1]:
                packed += term[1]
            if term[2]:
                outer += term[2]
            if term[0] != 1:
                number = checked(number * term[0])
        return number, packed, outer

    def _of_value(self, value: Value, exponent: int) -> Term:
        if is_number(value):
            return co.raised(value, exponent), 0, ()
        if abs(exponent) > limits.active.exponent:
            raise limits.exceeded("exponent", "this exponent is too large")
        is_small = type(value) is RatFunc and len(value.num) < 64
        leaf = self._numbers.setdefault(value, len(self._leaves)) if is_small else len(self._leaves)
        if leaf == len(self._leaves):
            self._leaves.append(value)
        if type(value) is RatFunc and is_small and not value.den and 0 < exponent < 64 and self._is_packed(leaf):
            return 1, exponent << (_WORD * self._slots[leaf]), ()
        if (leaf, exponent) not in self._powers:
            self._powers[leaf, exponent] = value if exponent == 1 else self._power(value, exponent)
        return 1, 0, ((leaf, exponent),)

    def _is_packed(self, leaf: int) -> bool:
        if leaf not in self._slots and len(self._packed) < _MOST_PACKED:
            self._slots[leaf] = len(self._packed)
            self._packed.append(leaf)
        return leaf in self._slots

    def _sum(self, parts: Iterable[tuple[str, Node]]) -> Value:
        return self._value((-n if sign == "-" else n, p, o) for sign, part in parts for n, p, o in [self._term(part)])

    def _value(self, terms: Iterable[Term]) -> Value:
        groups: dict[Outer, dict[int, Number]] = {}
        for number, packed, outer in terms:
            group = groups.setdefault(outer, {})
            group[packed] = group.get(packed, 0) + number
        pairs = [(mul_all(map(self._powers.__getitem__, outer)), self._polynomial(g)) for outer, g in groups.items()]
        return pairs[0][0] if len(pairs) == 1 and pairs[0][1] == 1 else sum_of_products(pairs)

    def _polynomial(self, terms: dict[int, Number]) -> Coefficient:
        size = _WORD // 8 * len(self._packed)
        table = {tuple(array("Q", packed.to_bytes(size, "little"))): n for packed, n in terms.items() if n}
        used = [i for i, column in enumerate(zip(*table)) if any(column)]
        leaves = [leaf for i in used if type(leaf := self._leaves[self._packed[i]]) is RatFunc]
        ring = reduce(joined, (leaf.ring for leaf in leaves)) if leaves else None
        if len(table) < _FEWEST_COMPOSED or type(ring) is not Ring:
            monomials = (
                [n, *(co.raised(x, row[i]) for i, x in zip(used, leaves) if row[i])] for row, n in table.items()
            )
            return co.total_of([0, *(reduce(co.times, factors, 1) for factors in monomials)])
        for i, leaf in zip(used, leaves):
            co.check_power_size(len(leaf.num), max(row[i] for row in table), float("inf"), 1)
        context = fmpq_mpoly_ctx.get(("x", len(used)), "lex")
        polynomial = context.from_dict({tuple([row[i] for i in used]): n for row, n in table.items()})
        images = [ring.adopt(leaf.num, leaf.ring) for leaf in leaves]
        return co.from_poly(ring, polynomial.compose(*images, ctx=ring.context))


def _joined(terms: list[Term]) -> Term:
    number: Number = 1
    for term in terms:
        number = checked(number * term[0])
    return number, sum(term[1] for term in terms), tuple([entry for term in terms for entry in term[2]])
