"""Series of expressions. What a particular function does is asked of the rules."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..errors import AngError, Singular
from . import coefficients as co
from .arithmetic import Collector, mul, mul_all
from .calculus import Differentiation, dependencies
from .context import Context
from .core import (
    EXPRESSIONS,
    GROUP,
    NAMED,
    Atom,
    Monomial,
    Sum,
    Value,
    atom,
    describe,
    from_terms,
    symbols,
    terms_of,
)
from .floats import Float
from .heads import head_of
from .printer import brief
from .series import Series, expand_coefficient, leading_terms, valuation
from .substitution import map_parts
from .vectors import Vector


class Expansion:
    """Laurent series in one symbol. Each factor is expanded as deep as the poles beside it require.

    Without `closed_forms`, the coefficients of an atom stay named if its head can name them.
    """

    def __init__(self, name: str, context: Context, closed_forms: bool = True) -> None:
        self.name = name
        self.context = context
        self.closed_forms = closed_forms
        self._known: dict[Atom, Series] = {}
        self._varies: dict[Atom, bool] = {}
        self._open: dict[Atom, int] = {}

    def series(self, terms: dict[int, Value], order: int) -> Series:
        return Series(self.name, terms, order, lambda value, name, order: Expansion(name, self.context)(value, order))

    def __call__(self, value: Value, order: int) -> Series:
        """The series up to O(name^order)."""
        if abs(order) > limits.active.order + 1:
            raise limits.exceeded("order", f"a series through order {order - 1} is too long")
        if type(value) is Series:
            if value.variable != self.name:
                raise AngError(f"a series in {value.variable} cannot be expanded in {self.name}; truncate(s) can")
            value.coefficient(order - 1)
            return value.like(value.terms, order)
        if type(value) is Float:
            return self.series({0: value}, order)
        if type(value) not in EXPRESSIONS:
            raise AngError(f"cannot expand {describe(value)}")
        groups: dict[Monomial, dict[Monomial, Any]] = {}
        for monomial, coefficient in terms_of(value).items():
            varying = tuple([entry for entry in monomial if self._is_varying(entry[0])])
            groups.setdefault(varying, {})[tuple([e for e in monomial if e not in varying])] = coefficient
        totals: dict[int, Collector] = {}
        for varying, terms in groups.items():
            lowest = min(valuation(coefficient, self.name) for coefficient in terms.values())
            factor = self._product(varying, order - lowest)
            weights: dict[int, dict[Monomial, Any]] = {}
            for steady, coefficient in terms.items():
                for k, c in expand_coefficient(coefficient, self.name, order - factor.valuation).items():
                    weights.setdefault(k, {})[steady] = c
            for i, weight in weights.items():
                for j, c in factor.terms.items():
                    if i + j < order:
                        totals.setdefault(i + j, Collector()).add(mul(from_terms(weight), c))
        return self.series({k: total.result() for k, total in totals.items()}, order)

    def _is_varying(self, factor: Atom) -> bool:
        if factor not in self._varies:
            self._varies[factor] = self.name in dependencies(factor, self.context)
        return self._varies[factor]

    def _product(self, monomial: Monomial, order: int) -> Series:
        if not monomial:
            return self.series({0: 1}, max(order, 1))
        if len(monomial) == 1 and monomial[0][1] == 1:
            return self._atom(monomial[0][0], order)
        firsts = [leading_terms(lambda n, f=factor: self._atom(f, n), 1) for factor, _ in monomial]  # type: ignore[misc]
        length = max(order - sum(first.valuation * e for first, (_, e) in zip(firsts, monomial)), 1)
        return mul_all(self._atom(f, first.valuation + length).raised(e) for first, (f, e) in zip(firsts, monomial))

    def _atom(self, factor: Atom, order: int) -> Series:
        known = self._known.get(factor)
        if known is None or known.order < order:
            outer = self._open.get(factor)
            if outer is not None and order >= outer:
                raise Singular(f"{brief(factor.value)} has no Laurent series in {self.name}")
            self._open[factor] = order
            try:
                known = self._known[factor] = self._expand(factor, order)
            finally:
                self._open.pop(factor) if outer is None else self._open.update({factor: outer})
        return known.like(known.terms, order)

    def _expand(self, factor: Atom, order: int) -> Series:
        if factor.head in (GROUP, NAMED):
            return self(factor.args[-1], order)
        if factor.args and type(factor.args[0]) is Vector:
            inside = symbols((self.context.kinematics.gram(factor.args), factor.index or ()))
            if self.name in inside:
                raise AngError(
                    f"cannot expand {brief(factor.value)} in {self.name}, on which its kinematics or powers depend",
                    hint="expand in eps first; a coefficient of that series can be expanded further",
                )
        head = head_of(factor)
        if not self.closed_forms and head.named_coefficients:
            return self.series(head.named_coefficients(factor, order), order)
        question = atom("Expansion", (factor.value, co.symbol(self.name), order - 1)).value
        answer = self.context.ask("expansions", question)
        if answer is not None:
            return self(answer, order)
        if head.expansion_hint:
            raise AngError(f"no rule expands {brief(factor.value)}", hint=head.expansion_hint)
        try:
            start = map_parts(factor, self._limit, self.context)
        except Singular as error:
            raise Singular(f"{brief(factor.value)} has no Laurent series in {self.name}: {error.message}") from None
        if order <= 1:
            return self.series({0: start}, order)
        return self(Differentiation(self.name, self.context)(factor.value), order - 1).integral(start)

    def _limit(self, value: Value) -> Value:
        if type(value) not in (co.RatFunc, Sum):
            return value
        series = self(value, 1)
        if series.valuation < 0:
            raise Singular("its argument has a pole")
        return series.coefficient(0)
