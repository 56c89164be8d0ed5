"""The sums, products and powers of a syntax tree, in time that grows as its length does.

A matrix element is a long polynomial in a few leaves (names and calls), over a few different denominators. So the
terms are first collected by their exponents alone, and FLINT then puts in the values of the leaves, once.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from functools import reduce
from typing import cast

from flint import fmpq_mpoly_ctx

from ... import limits
from ...errors import AngError, Place
from ...interpreter.operators import checked, literal
from ...syntax.nodes import Node
from ...terms import coefficients as co
from ...terms.arithmetic import add_all, mul_all, sum_of_products
from ...terms.coefficients import Coefficient, Number, RatFunc
from ...terms.core import Sum, Value, is_number
from ...terms.rings import EPS_RING, WIDE_RING, Poly, Ring, joined

_WORD = 64  # bits for each packed exponent
_MOST_PACKED = 48
_FEWEST_COMPOSED = 50
_HIGHEST_PACKED_POWER = 63
_MOST_TERMS_OF_A_LEAF = 24
# What occurs only once must not pile up, so the tables are emptied, and the sum so far is taken, at these sizes.
_MOST_KEPT = 5_000
_MOST_GROUPS = 2_000


class Outer:
    """A factor that is not packed. Terms that share one are collected behind it."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value


# A number, the exponents of the packed leaves, and all other factors in their order.
Term = tuple[Number, int, tuple[Outer, ...]]


class Leaves:
    """The polynomials whose exponents are packed into one integer, all in one ring."""

    def __init__(self) -> None:
        self._values: dict[RatFunc, int] = {}
        self._ring: Ring = EPS_RING
        self._images: list[Poly] = []
        self._symbols: list[str | None] = []

    def slot(self, value: RatFunc, may_add: bool) -> int | None:
        if value not in self._values and may_add and len(self._values) < _MOST_PACKED:
            ring = joined(self._ring, value.ring)
            if ring is not WIDE_RING:
                self._values[value] = len(self._values)
                self._symbols.append(value.name())
                self._ring, self._images = ring, [ring.adopt(leaf.num, leaf.ring) for leaf in self._values]
        return self._values.get(value)

    def widened(self, factor: Outer) -> Value:
        """A factor that many terms share is moved into their ring once, and not for each of them."""
        value = factor.value
        if (
            type(value) is RatFunc
            and value.ring not in (self._ring, EPS_RING)
            and joined(value.ring, self._ring) is self._ring
        ):
            factor.value = RatFunc(self._ring, self._ring.adopt(value.num, value.ring), value.den)
        return factor.value

    def polynomial(self, terms: dict[int, Number]) -> Coefficient:
        if terms.keys() == {0}:
            return co.times(terms[0], 1)
        size, leaves = _WORD // 8 * len(self._images), list(self._values)
        table = {tuple(array("Q", packed.to_bytes(size, "little"))): n for packed, n in terms.items() if n}
        degrees = {i: degree for i, column in enumerate(zip(*table)) if (degree := max(column))}
        for i, degree in degrees.items():
            if degree > _HIGHEST_PACKED_POWER or (degree > 8 and self._symbols[i] is None):
                co.check_power_size(len(leaves[i].num), degree, float("inf"), 1)
        if all(leaves[i].ring is EPS_RING for i in degrees):
            powers = ([n, *(co.raised(leaves[i], row[i]) for i in degrees)] for row, n in table.items())
            return co.total_of([0, *(reduce(co.times, factors) for factors in powers)])
        names = [(name, i) for i in degrees if (name := self._symbols[i])]
        if len(names) == len(degrees) and len(table) < _FEWEST_COMPOSED:
            rows = ((tuple([(name, row[i]) for name, i in names]), n) for row, n in table.items())
            return co.from_poly(self._ring, self._ring.from_terms(rows))
        polynomial = fmpq_mpoly_ctx.get(("x", len(leaves)), "lex").from_dict(table)
        return co.from_poly(self._ring, polynomial.compose(*self._images, ctx=self._ring.context))


class Algebra:
    def __init__(
        self, leaf: Callable[[Node], Value], power: Callable[[Value, Value], Value], place: Callable[[int], Place]
    ) -> None:
        """`leaf` gives the value of each node that is no arithmetic."""
        self._leaf = leaf
        self._power = power
        self._place = place
        self._leaves = Leaves()
        self._factors: dict[int, dict[Node, Term]] = {}  # by exponent; a node stands for every factor of its text
        self._outers: dict[tuple[Value, int], Outer] = {}
        self._products: dict[tuple[Outer, ...], Value] = {}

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

    def _sum(self, parts: Iterable[tuple[str, Node]]) -> Value:
        groups: dict[tuple[Outer, ...], dict[int, Number]] = {}
        partial_sums: list[tuple[int, Value]] = []
        for sign, part in parts:
            number, packed, outer = self._term(part, 1)
            group = groups.setdefault(outer, {})
            group[packed] = group.get(packed, 0) + (-number if sign == "-" else number)
            if len(groups) > _MOST_GROUPS:
                _carry(partial_sums, self._total(groups))
                groups = {}
        total = self._total(groups) if groups else 0
        return add_all([*(value for _, value in partial_sums), total]) if partial_sums else total

    def _total(self, groups: dict[tuple[Outer, ...], dict[int, Number]]) -> Value:
        pairs: list[tuple[Value, Value]]
        pairs = [(self._product(outer), self._leaves.polynomial(terms)) for outer, terms in groups.items()]
        return pairs[0][0] if len(pairs) == 1 and pairs[0][1] == 1 else sum_of_products(pairs)

    def _product(self, outer: tuple[Outer, ...]) -> Value:
        """The same few tensors meet in many brackets, and their contraction is kept."""
        if outer in self._products:
            return self._products[outer]
        product = mul_all(map(self._leaves.widened, outer))
        if outer[1:] and all(type(f.value) is Sum and len(f.value.terms) <= _MOST_TERMS_OF_A_LEAF for f in outer):
            if len(self._products) > _MOST_KEPT:
                self._products.clear()
            self._products[outer] = product
        return product

    def _term(self, node: Node, exponent: int) -> Term:
        """node^exponent, for an exponent other than zero."""
        if node.kind == "product":
            marks = ["*", *node.parts[1::2]]
            terms = [self._term(x, -exponent if mark == "/" else exponent) for mark, x in zip(marks, node.parts[::2])]
        else:
            known, factors = self._factors.setdefault(exponent, {}), node.parts if node.kind == "monomial" else [node]
            terms = [known.get(factor) or self._factor(factor, exponent, known) for factor in factors]
        number: Number = 1
        packed = 0
        outer: tuple[Outer, ...] = ()
        for term in terms:
            packed += term[1]
            if term[2]:
                outer += term[2]
            if term[0] != 1:
                number = cast(Number, checked(number * term[0]))
        return number, packed, outer

    def _factor(self, node: Node, exponent: int, known: dict[Node, Term]) -> Term:
        kind, parts = node.kind, node.parts
        try:
            inner = self(parts[1]) if kind == "power" and parts[1].kind in ("number", "negative") else None
            if kind in ("monomial", "product"):
                term = self._term(node, exponent)
            elif kind == "negative":
                number, packed, outer = self._term(parts[0], exponent)
                term = -number if exponent % 2 else number, packed, outer
            elif kind == "reciprocal":
                term = self._term(parts[0], -exponent)
            elif type(inner) is int and inner:
                term = self._of_value(self(parts[0]), inner * exponent, parts[0].kind != "sum")
            else:
                term = self._of_value(self(node), exponent, kind != "sum")
        except AngError as error:
            raise self._placed(error, node) from None
        if len(known) > _MOST_KEPT:
            known.clear()
        known[node] = term
        return term

    def _of_value(self, value: Value, exponent: int, is_leaf: bool) -> Term:
        if is_number(value):
            return cast(Number, co.raised(value, exponent)), 0, ()
        if abs(exponent) > limits.active.exponent:
            raise limits.exceeded("exponent", "this exponent is too large")
        if type(value) is not RatFunc or len(value.num) > _MOST_TERMS_OF_A_LEAF or (exponent == 1 and not is_leaf):
            return 1, 0, (Outer(value if exponent == 1 else self._power(value, exponent)),)
        if not value.den and 0 < exponent <= _HIGHEST_PACKED_POWER:
            slot = self._leaves.slot(value, is_leaf)
            if slot is not None:
                return 1, exponent << (_WORD * slot), ()
        if (value, exponent) not in self._outers:
            if len(self._outers) > _MOST_KEPT:
                self._outers.clear()
            self._outers[value, exponent] = Outer(self._power(value, exponent))
        return 1, 0, (self._outers[value, exponent],)


def _carry(sums: list[tuple[int, Value]], value: Value) -> None:
    """Only sums of equally many parts are added, as in counting, so that no long sum is copied often."""
    count = 1
    while sums and sums[-1][0] == count:
        count, value = 2 * count, add_all([sums.pop()[1], value])
    sums.append((count, value))
