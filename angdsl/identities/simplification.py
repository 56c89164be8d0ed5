"""`simplify` on any value, under the session's assumptions."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, partial

from flint import ctx, fmpq

from ..errors import AngError, Undecided
from ..interpreter.runtime import Runtime
from ..rewrite.fixpoint import Fixpoint
from ..terms import coefficients as co
from ..terms.algebraic import is_algebraic_atom
from ..terms.arithmetic import add, add_all, mul, sub, tidy
from ..terms.core import (
    APPROXIMATE,
    Atom,
    Expression,
    Sum,
    Value,
    all_atoms,
    from_terms,
    is_expression,
    symbols,
    terms_of,
)
from ..terms.invariants import as_invariant
from ..terms.series import Series
from ..terms.signs import without_names
from ..terms.substitution import has_vectors, map_parts
from ..terms.zeros import vanishes
from .arguments import Reader, mapped, outer_atoms
from .numbers import Unsupported
from .proof import Setting
from .shortening import Shortening, shorter

_MOST_TERMS_SHUFFLED = 40
_GRID = 64  # a bound such as x < pi is widened to a multiple of 1/_GRID
# `vanishes` takes symbols to be real, which matters only to these.
_WITH_CUTS = frozenset({"sqrt", "log", "^", "abs", "re", "im", "atan", "asin", "acos"})


class Simplification:
    def __init__(self, runtime: Runtime, to_words: Value, from_words: Value, others: tuple[Value, ...]) -> None:
        self._others = others
        self.runtime = runtime
        self._in_words = partial(self._repeated, to_words)
        self._reader = Reader(self._in_words)
        self._classical = cache(partial(self._repeated, from_words))
        self._assumed = [x for fact in runtime.mode.positive if is_expression(x := without_names(fact, runtime.make))]
        self._facts = []
        for fact in self._assumed:
            with suppress(Unsupported, AngError):
                self._facts.append(self._reader.algebraic(self._widened(fact)))

    def _repeated(self, rules: Value, value: Expression) -> Expression:
        """The rules see one product of functions at a time, and never the coefficients, which may be long."""
        terms = terms_of(value).items()
        return add_all(mul(c, self._rewritten(rules, from_terms({monomial: 1}))) for monomial, c in terms)

    def _rewritten(self, rules: Value, value: Expression) -> Expression:
        """The value stays as it is where a rule refuses it, as one does a divergent word."""
        with suppress(AngError), self.runtime.deeper():
            if is_expression(result := Fixpoint(self.runtime.index(rules), self.runtime)(value)):
                return result
        return value

    def _widened(self, fact: Expression) -> Expression:
        terms = terms_of(fact).items()
        constant = from_terms({m: c for m, c in terms if m and not symbols(from_terms({m: c}))})
        if all(map(is_algebraic_atom, outer_atoms(constant))):
            return fact
        with ctx.workprec(64):
            steps = (self.runtime.new_evaluator().evaluate(constant).real * _GRID).upper().ceil().unique_fmpz()
        return fact if steps is None else add(sub(fact, constant), co.number(fmpq(steps, _GRID)))

    def _is_positive(self, value: Expression) -> bool:
        try:
            return self.runtime.sign(value) > 0
        except Undecided:
            return False

    def __call__(self, value: Value) -> Value:
        if isinstance(value, tuple):
            return tuple(map(self, value))
        if type(value) is Series:
            return value.map(self)
        spelt = without_names(value, self.runtime.make)
        if type(spelt) is not Sum or not is_expression(value):
            return value
        return shorter(value, self._shortest(spelt))

    def _shortest(self, value: Sum) -> Expression:
        real = symbols(tuple(self._assumed)) | {name for name in symbols(value) if as_invariant(name)}
        cuts = [factor.symbols for factor in all_atoms(value) if factor.head in _WITH_CUTS]
        if all(names <= real for names in cuts) and vanishes(value):
            return 0
        best = shorter(value, tidy(mapped(value, self._inside)))
        # The rules of G hold for any letters, also where no chart can be found.
        is_short = len(terms_of(best)) <= _MOST_TERMS_SHUFFLED
        if is_short and any(f.head == "G" for f in outer_atoms(best)) and not self._classical(self._in_words(best)):
            return 0
        setting = Setting(self._reader, self._classical, self._facts, real, self._is_positive, self.runtime)
        shortening = Shortening(setting)
        best = shortening(best)
        for rules in self._others:
            other = self._repeated(rules, best)
            # Only a logarithm that could not be read can have hidden an identity.
            if other != best and any(f.head == "log" and self._reader.words(f) is None for f in outer_atoms(best)):
                other = shortening(other)
            best = shorter(best, other)
        return shorter(best, self._classical(best))

    def _inside(self, factor: Atom) -> Expression:
        """The atom with its arguments simplified, where they hold more than roots."""
        inner = [f for f in all_atoms(factor.parts) if f.symbols or not is_algebraic_atom(f)]
        if factor.head == APPROXIMATE or has_vectors(factor) or all(f.head in ("sqrt", "pi") for f in inner):
            return factor.value
        result = map_parts(factor, self, self.runtime)
        return result if result is not None and is_expression(result) else factor.value
