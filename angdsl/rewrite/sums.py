"""Patterns for sums, which match in any order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import add_all, sub
from ..terms.coefficients import Number
from ..terms.core import Value, as_atom, is_expression
from ..terms.structure import Term, assemble, expanded_terms
from .patterns import UNSET, Frame, Matches, Pattern, Wildcard
from .powers import is_compound
from .products import OpenPowers, Product, Stock, pieces

_MOST_TERMS_SEARCHED = 8


class Pool(dict[int, Term]):
    """The terms of a sum that no pattern has taken yet, by position."""

    def __init__(self, terms: list[Term]) -> None:
        super().__init__(enumerate(terms))
        self._all = terms
        self._holding: dict[tuple[Value, ...], dict[int, None]] | None = None

    def candidates(self, pattern: Product, frame: Frame) -> list[int]:
        """In a long sum, only the terms that hold the pattern's functions, with the arguments known so far."""
        keys = pattern.keys(frame) if len(self._all) > _MOST_TERMS_SEARCHED else []
        if not keys:
            return sorted(self)
        if self._holding is None:
            self._holding = {}
            for i, (_, factors) in enumerate(self._all):
                for factor in filter(None, (as_atom(base) for base, _ in factors)):
                    for key in [(factor.head,), *((factor.head, argument) for argument in factor.args)]:
                        self._holding.setdefault(key, {})[i] = None
        return [i for i in min((self._holding.get(key, {}) for key in keys), key=len) if i in self]


class Terms(Pattern):
    """A sum. Each of `loose` takes one term, but the last takes all that are left."""

    def __init__(self, terms: list[Product], loose: list[Wildcard]) -> None:
        self.terms = terms
        self.loose = loose
        self.gathers = any(term.gatherer for term in terms)
        self.open_bases = [base for term in terms for base in term.open_bases]

    def scales(self, base: Value) -> Sequence[Number]:
        """A sum below the line has lost its scale: 1/(1/2 - t) is held as -2/(2*t - 1)."""
        inverses = [co.number(1 / abs(fmpq(number))) for number, _ in pieces(base) or []]
        return list(dict.fromkeys(sign * scale for scale in [1, *inverses] for sign in (1, -1)))

    def match(self, value: Value, frame: Frame) -> Matches:
        terms = pieces(value)
        if terms is None:
            return
        free = Pool(OpenPowers(self.open_bases, len(frame)).seen_in(terms) if is_expression(value) else terms)
        if self.loose or self.gathers or len(free) == len(self.terms):
            for _ in self._terms(0, free, (1, []), frame):
                if not free:
                    yield

    def within(self, first: int, free: Pool, frame: Frame) -> Iterator[Value]:
        """Matches part of a sum, from the term at `first`, and yields the factor that the matched terms share.

        The matched terms are missing from `free` meanwhile.
        """
        if self.loose and self.gathers:
            yield from (1 for _ in self._terms(0, free, (1, []), frame, first))
            return
        term = free.pop(first)
        if self.loose:
            matches = self.terms[0].match_term(term, frame) if self.terms else self._one(self.loose[0], term, frame)
            for _ in matches:
                rest = self._terms(1, free, (1, []), frame) if self.terms else self._loose(self.loose[1:], free, frame)
                yield from (1 for _ in rest)
        else:
            for shared in _cofactors(self.terms[0], term, frame):
                for _ in self._terms(1, free, shared, frame):
                    yield assemble(*shared)
        free[first] = term

    def _terms(self, place: int, free: Pool, shared: Term, frame: Frame, only: int | None = None) -> Matches:
        if place == len(self.terms):
            yield from self._loose(self.loose, free, frame)
            return
        pattern = self.terms[place]
        for i in free.candidates(pattern, frame) if only is None else [only]:
            term = free.pop(i)
            if shared == (1, []):
                matches = pattern.match_term(term, frame)
            else:
                matches = (None for other in _cofactors(pattern, term, frame) if other == shared)
            gatherer = pattern.gatherer if pattern.gatherer and frame[pattern.gatherer.slot] is UNSET else None
            for _ in matches:
                for _ in _gathered(gatherer, term, free, frame) if gatherer and shared == (1, []) else ():
                    yield from self._terms(place + 1, free, shared, frame)
                yield from self._terms(place + 1, free, shared, frame)
            free[i] = term

    @staticmethod
    def _one(wildcard: Wildcard, term: Term, frame: Frame) -> Matches:
        return wildcard.match(assemble(*term), frame)

    def _loose(self, wildcards: list[Wildcard], free: dict[int, Term], frame: Frame) -> Matches:
        if not wildcards:
            yield
        elif bound := next((wildcard for wildcard in wildcards if frame[wildcard.slot] is not UNSET), None):
            for _ in _take_known(frame[bound.slot], free):
                yield from self._loose([other for other in wildcards if other is not bound], free, frame)
        elif len(wildcards) == 1:
            if free or wildcards[0].may_be_empty:
                taken = dict(free)
                free.clear()
                yield from wildcards[0].match(add_all(assemble(*term) for term in taken.values()), frame)
                free.update(taken)
        else:
            for i in sorted(free):
                term = free.pop(i)
                for _ in self._one(wildcards[0], term, frame):
                    yield from self._loose(wildcards[1:], free, frame)
                free[i] = term
            for _ in wildcards[0].match(0, frame) if wildcards[0].optional else ():
                yield from self._loose(wildcards[1:], free, frame)


def _take_known(known: Value, free: dict[int, Term]) -> Matches:
    """Takes the terms of a value that a wildcard has been given elsewhere."""
    wanted, before = pieces(known), dict(free)
    if wanted is None:
        return
    places = [next((i for i, term in free.items() if term == other), -1) for other in wanted]
    if -1 not in places:
        for i in places:
            del free[i]
        yield
    elif any(e < 0 and is_compound(base) for _, factors in free.values() for base, e in factors):
        whole = add_all(
            assemble(*term) for term in free.values()
        )  # over a common denominator, terms change their looks
        rest = expanded_terms(sub(whole, known)) if is_expression(whole) and is_expression(known) else None
        if rest is not None and len(rest) < len(free):
            free.clear()
            free.update(zip(before, rest))
            yield
    free.clear()
    free.update(before)


def _gathered(wildcard: Wildcard, term: Term, free: dict[int, Term], frame: Frame) -> Matches:
    """The wildcard has taken the cofactor in one term. This adds the cofactors in all the others that are like it."""
    own = frame[wildcard.slot]
    if not is_expression(own):
        return
    cofactor = dict(expanded_terms(own)[0][1])
    fixed = [(base, left) for base, exponent in term[1] if (left := exponent - cofactor.get(base, 0))]
    alike = {i: other for i, other in free.items() if all(entry in other[1] for entry in fixed)}
    if fixed and alike:
        scale = co.times(expanded_terms(own)[0][0], co.reciprocal(term[0]))
        rests = [
            (co.times(n, scale), [entry for entry in factors if entry not in fixed]) for n, factors in alike.values()
        ]
        frame[wildcard.slot] = add_all([own, *(assemble(*rest) for rest in rests)])
        for i in alike:
            del free[i]
        yield
        free.update(alike)
        frame[wildcard.slot] = own


def _cofactors(pattern: Product, term: Term, frame: Frame) -> Iterator[Term]:
    """What is left of a term beside the pattern, with any number."""
    stock = Stock(term[1])
    number = term[0] if pattern.loose else pattern.number
    for left in pattern.within(number, stock, frame):
        yield co.number(fmpq(left) * term[0] / number), stock.left()
