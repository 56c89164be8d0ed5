"""`repeat`: rules applied until none fires.

Where no rule looks at coefficients, rewriting is linear. The engine then first follows the rules from each monomial,
once, which gives a graph. It then pushes the coefficients through that graph from the top, so that all the ways to
reach a monomial are merged before its coefficient moves on. Other rules are applied pass after pass.
"""

from __future__ import annotations

from collections.abc import Iterator

from .. import limits
from ..errors import AngError, LimitError
from ..terms.coefficients import Coefficient
from ..terms.context import Context
from ..terms.core import WORD, Atom, Monomial, Sum, Value, from_terms, size
from ..terms.printer import brief
from ..terms.vectors import Vector
from .flow import Edges, pushed
from .index import Index
from .passes import Observer, Pass
from .rules import Rule

_SIZE_OF_A_STEP = 8  # a step on a term of this many words counts twice towards the limit `chain`
_WORD = 2**64
_FREE_STEPS = 8  # ... but not at the start of a chain, where the size is that of the input
_STEPS_IN_A_PASS = 8
_EXPLOSIVE = 3  # growth in one pass


def _words(monomial: Monomial) -> int:
    words = 0
    for factor, _ in monomial:
        are_small = all(-_WORD < x < _WORD if type(x) is int else type(x) is Vector for x in factor.args)
        words += len(factor.args) if are_small else size(factor.args)
    return words


class Fixpoint:
    def __init__(self, rules: Index, context: Context, observer: Observer | None = None) -> None:
        self.rules = rules
        self.rewriter = Pass(rules, context, observer)
        self.rewriter.inside, self.rewriter.rest = self.__call__, None
        self._edges: dict[Monomial, Edges | None] = {}
        self._open: dict[Monomial, Rule | None] = {}
        self._steady: dict[Atom, bool] = {}
        self._steps = 0
        self._depth = 0

    def __call__(self, value: Value) -> Value:
        """The value itself, if no rule fires."""
        self._depth += 1
        try:
            if self._depth > 2 * limits.active.nesting:
                raise limits.exceeded("nesting", "the terms are nested ever more deeply")
            if type(value) is Sum and not self.rules.sees_coefficients:
                return self._through_graph(value)
            return self._by_passes(value)
        except LimitError as error:
            raise self.rewriter.last.blamed(error) if self.rewriter.last else error from None
        finally:
            self._depth -= 1

    def _count(self, chain: int, steps: int) -> None:
        self._steps += steps
        if chain > limits.active.chain or self._steps > limits.active.steps:
            rule = self.rewriter.last
            assert rule
            name = "chain" if chain > limits.active.chain else "steps"
            raise limits.exceeded(name, f"{rule.title} is still firing and may never stop").at(rule.place)

    def _cycle(self, rules: list[Rule | None], value: Value) -> AngError:
        found = list(dict.fromkeys(rule for rule in rules if rule))
        titles = " and ".join(rule.title for rule in found[:4]) or "the rules"
        error = AngError(
            f"{brief(value)} is rewritten to itself for ever, by {titles}",
            hint="add a guard so that each step makes progress, or use apply(e, rules) for one pass",
        )
        return error.at(found[0].place) if found else error

    def _by_passes(self, value: Value) -> Value:
        start = words = size(value)
        chain = count = 0
        checkpoint, fired = value, []
        while (result := self.rewriter.step(value)) is not None and result != value:
            value, count, before, words = result, count + 1, words, size(result)
            fired.append(self.rewriter.last)
            if value == checkpoint:
                raise self._cycle(fired, value)
            if count & (count - 1) == 0:  # Brent's method: a cycle is found with one value kept
                checkpoint, fired = value, []
            grown = max(0, words - start) if count > _FREE_STEPS else 0
            # While the size still explodes, the next pass will cost far more than this one did.
            chain += _STEPS_IN_A_PASS + (grown * _STEPS_IN_A_PASS if words > _EXPLOSIVE * before else 2 * grown // 3)
            self._count(chain, 1 + words // _SIZE_OF_A_STEP)
        return value

    def _is_steady(self, factor: Atom) -> bool:
        """Whether the atom is out of every rule's reach, so that it can travel with the coefficient."""
        if factor not in self._steady:
            merges = factor.head == WORD or (factor.merges and bool(self.rules.of_kind["product"]))
            reachable = merges or factor.head in self.rules.heads
            self._steady[factor] = not reachable and self.rewriter.within(factor) is None
        return self._steady[factor]

    def split(self, value: Value) -> Edges:
        """The weight of each monomial that a rule may change."""
        if type(value) is not Sum:
            return {(): self(value)}
        heads = self.rules.heads
        for monomial in value.terms:
            if len(monomial) != 1 or monomial[0][0].head not in heads:
                break
        else:
            return value.terms
        weights: dict[Monomial, dict[Monomial, Coefficient]] = {}
        for monomial, coefficient in value.terms.items():
            steady = tuple([entry for entry in monomial if self._is_steady(entry[0])])
            weights.setdefault(tuple([entry for entry in monomial if entry not in steady]), {})[steady] = coefficient
        return {monomial: from_terms(terms) for monomial, terms in weights.items()}

    def _expand(self, monomial: Monomial) -> Edges | None:
        if monomial not in self._edges:
            self._open[monomial] = None
            image = self.rewriter.monomial(monomial)
            self._open[monomial] = self.rewriter.last
            self._edges[monomial] = None if image is None else self.split(image)
        return self._edges[monomial]

    def _bottom_up(self, roots: Edges) -> list[Monomial]:
        """Every monomial that the rules reach, each after all that it is rewritten to."""
        finished: dict[Monomial, None] = {}
        path: list[tuple[Monomial, Iterator[Monomial], int]] = [((), iter(roots), 0)]
        while path:
            node, children, chain = path[-1]
            for child in children:
                if child in finished:
                    continue
                if child in self._open:
                    rules = list(self._open.values())[list(self._open).index(child) :]
                    raise self._cycle(rules, from_terms({child: 1}))
                edges = self._expand(child)
                if edges is None:
                    finished[child] = None
                    self._open.pop(child, None)
                    continue
                chain += len(edges) + (_words(child) // _SIZE_OF_A_STEP if len(path) > _FREE_STEPS else 0)
                self._count(chain, 1)
                self._open.setdefault(child)
                path.append((child, iter(edges), chain))
                break
            else:
                path.pop()
                if path:
                    finished[node] = None
                    del self._open[node]
        return list(finished)

    def _through_graph(self, value: Sum) -> Value:
        roots = self.split(value)
        order = self._bottom_up(roots)
        if not any(self._edges[monomial] is not None for monomial in roots):
            return value
        return pushed(roots, order[::-1], self._edges)
