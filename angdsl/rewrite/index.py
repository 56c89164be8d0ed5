"""The index by which the engine finds the rules that can match."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from ..terms.core import Atom, as_atom, as_name
from .calls import AnyCall, Call, Probe, Symmetric
from .patterns import Constant, Pattern
from .products import OpenPowers, Product
from .rules import Rule
from .sums import Terms


class _EveryHead(frozenset[str]):
    """The heads that `F_(...)` can match."""

    def isdisjoint(self, other: Iterable[object]) -> bool:
        return not list(other)

    def __contains__(self, head: object) -> bool:
        return True


class Index:
    """An ordered set of rules, sorted by what they can match."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = list(dict.fromkeys(rules))
        self._rank = {rule: i for i, rule in enumerate(self.rules)}
        self.of_kind: dict[str, list[Rule]] = {kind: [] for kind in ("atom", "product", "sum", "whole")}
        self.calls: dict[Rule, Call] = {}
        self.products: dict[Rule, Product] = {}
        self.sums: dict[Rule, Terms] = {}
        self.unwatched = {rule for rule in self.rules if not rule.place.source.shipped}  # until they first fire
        self._by_head: dict[str, list[Rule]] = {}
        self._by_atom: dict[Atom | None, list[Rule]] = {}
        self._by_constants: dict[str, dict[Probe, dict[Hashable, list[Rule]]]] = {}
        # Whether a coefficient can take part in a match. If not, rewriting is linear over the coefficients.
        self.sees_coefficients = False
        heads: set[str] = set()
        bases: list[Pattern] = []
        for rule in self.rules:
            kind, pattern = rule.left.kind, rule.left.pattern
            self.of_kind[kind].append(rule)
            calls = None
            if kind == "atom" and isinstance(pattern, Call):
                self._add_call(rule, pattern)
                calls = [pattern]
            elif kind == "product" and isinstance(pattern, Product):
                self.products[rule], calls = pattern, _only_calls(pattern)
                bases += pattern.open_bases
            elif kind == "sum" and isinstance(pattern, Terms):
                self.sums[rule] = pattern
                bases += pattern.open_bases
            heads.update(call.head for call in calls or ())
            self.sees_coefficients |= calls is None
        self.heads = _EveryHead(heads) if "" in heads else frozenset(heads)
        self.seen_symbols = _seen_symbols(self) if self.sees_coefficients else None
        self.open_powers = OpenPowers(bases, max((rule.left.frame_size for rule in self.rules), default=0))

    def _add_call(self, rule: Rule, pattern: Call) -> None:
        left = rule.left
        self.calls[rule] = pattern
        if not left.slots and not isinstance(pattern, Symmetric):
            self._by_atom.setdefault(as_atom(left.template), []).append(rule)
        elif not isinstance(pattern, AnyCall) and (constants := pattern.constants()):
            tables = self._by_constants.setdefault(pattern.head, {})
            tables.setdefault(constants[0], {}).setdefault(constants[1], []).append(rule)
        else:
            self._by_head.setdefault(pattern.head, []).append(rule)

    def for_atom(self, factor: Atom) -> list[Rule]:
        general = self._by_head.get(factor.head, [])
        others = self._by_atom.get(factor, [])
        if "" in self._by_head:
            others = others + self._by_head[""]
        if factor.head in self._by_constants:
            for probe, table in self._by_constants[factor.head].items():
                others = others + table.get(probe(factor), [])
        return self.in_order(others + general) if others else general

    def in_order(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(set(rules), key=self._rank.__getitem__)


def _only_calls(product: Product) -> list[Call] | None:
    calls = [base for base, exponent in product.factors if isinstance(base, Call) and type(exponent) is int]
    return calls if product.number == 1 and not product.loose and len(calls) == len(product.factors) else None


def _seen_symbols(index: Index) -> list[str] | None:
    """The symbols that the rules name, if they can see nothing else of a coefficient."""
    if index.of_kind["sum"] or index.of_kind["whole"]:
        return None
    names = set()
    for product in index.products.values():
        bases = [base for base, _ in product.factors if not isinstance(base, Call)]
        found = [name for base in bases if type(base) is Constant and (name := as_name(base.value))]
        if product.number != 1 or product.loose or len(found) < len(bases):
            return None
        names.update(found)
    return sorted(names)
