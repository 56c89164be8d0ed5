"""Patterns for products and sums, which match in any order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import HALF, add_all, mul
from ..terms.core import EXPRESSIONS, POWER, Value, as_atom
from ..terms.structure import Factors, Term, assemble, expanded_terms
from .patterns import UNSET, Call, Constant, Frame, Matches, Pattern, Wildcard

Number = Any  # int or fmpq

_MOST_TERMS_SEARCHED = 8


class Stock:
    """The factors of a term that no pattern has taken yet."""

    __slots__ = ("bases", "exponents")

    def __init__(self, factors: Factors) -> None:
        self.bases = [base for base, _ in factors]
        self.exponents = [exponent for _, exponent in factors]

    def left(self) -> Factors:
        return [entry for entry in zip(self.bases, self.exponents) if entry[1]]

    def take(self, place: int, exponent: int) -> Matches:
        have = self.exponents[place]
        if have * exponent > 0 and abs(have) >= abs(exponent):
            self.exponents[place] -= exponent
            yield
            self.exponents[place] = have

    def take_whole(self, places: Sequence[int]) -> Matches:
        before = self.exponents[:]
        for place in places:
            self.exponents[place] = 0
        yield
        self.exponents[:] = before

    def powers(self) -> list[tuple[Value, Value, list[int]]]:
        """Each base with its whole exponent, so that z*sqrt(z) is z to the 3/2, and the places that hold it."""
        groups: dict[Value, list[tuple[int, Value]]] = {}
        for place, (base, exponent) in enumerate(zip(self.bases, self.exponents)):
            factor = as_atom(base)
            if exponent and factor and factor.head in (POWER, "sqrt"):
                base, exponent = factor.args[0], mul(exponent, factor.args[1] if factor.head == POWER else HALF)
            if exponent:
                groups.setdefault(base, []).append((place, exponent))
        return [(base, add_all(e for _, e in parts), [place for place, _ in parts]) for base, parts in groups.items()]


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


class Product(Pattern):
    """`factors` pairs a base with an integer exponent or a pattern for one. The last of `loose` takes what is left."""

    def __init__(self, number: Number, factors: list[tuple[Pattern, int | Pattern]], loose: list[Wildcard]) -> None:
        self.number = number
        self.factors = factors
        self.loose = loose
        self.calls = [base for base, exponent in factors if isinstance(base, Call) and type(exponent) is int]

    def keys(self, frame: Frame) -> list[tuple[Value, ...]]:
        """The functions that a matching term must hold, alone and with each argument that is already known."""
        keys: list[tuple[Value, ...]] = [(call.head,) for call in self.calls]
        for call in self.calls:
            for argument in call.args.patterns:
                if type(argument) is Constant:
                    keys.append((call.head, argument.value))
                elif type(argument) is Wildcard and argument.least is None and frame[argument.slot] is not UNSET:
                    keys.append((call.head, frame[argument.slot]))
        return keys

    def match(self, value: Value, frame: Frame) -> Matches:
        terms = expanded_terms(value) if type(value) in EXPRESSIONS else []
        return self.match_term(terms[0], frame) if len(terms) == 1 else iter(())

    def match_term(self, term: Term, frame: Frame) -> Matches:
        stock = Stock(term[1])
        for number in self.within(term[0], stock, frame):
            if number == 1 and not any(stock.exponents):
                yield

    def within(self, number: Number, stock: Stock, frame: Frame) -> Iterator[Number]:
        """Matches part of a term. Yields the number that is left, with the other factors still in `stock`."""
        if len(self.calls) > 2:  # do not try every order of the first factors where the last is missing
            heads = {factor.head for factor in map(as_atom, stock.bases) if factor}
            if not all(call.head in heads for call in self.calls):
                return
        for scaled in self._factors(0, number, stock, frame):
            left = co.times(scaled, co.reciprocal(self.number))
            # -x_ asks for a minus sign, and 2*x_ for an even number.
            if self.number == 1 or (left > 0 and (self.number == -1 or type(left) is int)):
                yield from self._loose(self.loose, left, stock, frame)

    def _factors(self, place: int, number: Number, stock: Stock, frame: Frame) -> Iterator[Number]:
        if place == len(self.factors):
            yield number
            return
        pattern, exponent = self.factors[place]
        if isinstance(exponent, Pattern):
            for base, whole, places in stock.powers():
                for _ in pattern.match(base, frame):
                    for _ in exponent.match(whole, frame):
                        for _ in stock.take_whole(places):
                            yield from self._factors(place + 1, number, stock, frame)
            return
        for i, base in enumerate(stock.bases):
            for _ in stock.take(i, exponent):
                for scale in _scales(base) if type(pattern) is Terms else (1,):
                    for _ in pattern.match(mul(base, scale), frame):
                        rest = co.times(number, co.raised(scale, -exponent))
                        yield from self._factors(place + 1, rest, stock, frame)

    def _loose(self, wildcards: list[Wildcard], number: Number, stock: Stock, frame: Frame) -> Iterator[Number]:
        if not wildcards:
            yield number
            return
        first, others = wildcards[0], wildcards[1:]
        if frame[first.slot] is not UNSET:
            known = frame[first.slot]
            terms = expanded_terms(known) if type(known) in EXPRESSIONS else []
            if len(terms) == 1:
                for _ in _take_all(terms[0][1], stock):
                    yield from self._loose(others, co.times(number, co.reciprocal(terms[0][0])), stock, frame)
        elif all(frame[other.slot] is not UNSET for other in others):
            for left in self._loose(others, number, stock, frame):
                if left != 1 or any(stock.exponents) or first.least == 0 or not (self.factors or self.loose[1:]):
                    for _ in first.match(assemble(left, stock.left()), frame):
                        for _ in stock.take_whole(range(len(stock.bases))):
                            yield 1
        else:
            for _ in first.match(number, frame) if number != 1 else ():
                yield from self._loose(others, 1, stock, frame)
            for place, (base, have) in enumerate(zip(stock.bases, stock.exponents[:])):
                for exponent in dict.fromkeys((have, 1 if have > 0 else -1)) if have else ():
                    for _ in stock.take(place, exponent):
                        for _ in first.match(assemble(1, [(base, exponent)]), frame):
                            yield from self._loose(others, number, stock, frame)


def _take_all(factors: Factors, stock: Stock) -> Matches:
    if not factors:
        yield
    elif factors[0][0] in stock.bases:
        for _ in stock.take(stock.bases.index(factors[0][0]), factors[0][1]):
            yield from _take_all(factors[1:], stock)


def _scales(base: Value) -> list[Number]:
    """A sum below the line has lost its scale: 1/(1/2 - t) is held as -2/(2*t - 1)."""
    inverses = [co.reciprocal(abs(fmpq(number))) for number, _ in expanded_terms(base)]
    return list(dict.fromkeys(sign * scale for scale in [1, *inverses] for sign in (1, -1)))


class Terms(Pattern):
    """A sum. Each of `loose` takes one term, but the last takes all that are left."""

    def __init__(self, terms: list[Product], loose: list[Wildcard]) -> None:
        self.terms = terms
        self.loose = loose

    def match(self, value: Value, frame: Frame) -> Matches:
        if type(value) in EXPRESSIONS:
            free = Pool(expanded_terms(value))
            if self.loose or len(free) == len(self.terms):
                for _ in self._terms(0, free, (1, []), frame):
                    if not free:
                        yield

    def within(self, first: int, free: Pool, frame: Frame) -> Iterator[Value]:
        """Matches part of a sum, from the term at `first`, and yields the factor that the matched terms share.

        The matched terms are missing from `free` meanwhile.
        """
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

    def _terms(self, place: int, free: Pool, shared: Term, frame: Frame) -> Matches:
        if place == len(self.terms):
            yield from self._loose(self.loose, free, frame)
            return
        pattern = self.terms[place]
        for i in free.candidates(pattern, frame):
            term = free.pop(i)
            if shared == (1, []):
                matches = pattern.match_term(term, frame)
            else:
                matches = (None for other in _cofactors(pattern, term, frame) if other == shared)
            for _ in matches:
                yield from self._terms(place + 1, free, shared, frame)
            free[i] = term

    @staticmethod
    def _one(wildcard: Wildcard, term: Term, frame: Frame) -> Matches:
        return wildcard.match(assemble(*term), frame)

    def _loose(self, wildcards: list[Wildcard], free: dict[int, Term], frame: Frame) -> Matches:
        if not wildcards:
            yield
        elif len(wildcards) == 1:
            if free or wildcards[0].least == 0:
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


def _cofactors(pattern: Product, term: Term, frame: Frame) -> Iterator[Term]:
    """What is left of a term beside the pattern, with any number."""
    stock = Stock(term[1])
    number = term[0] if pattern.loose else pattern.number
    for left in pattern.within(number, stock, frame):
        yield co.times(left, co.times(term[0], co.reciprocal(number))), stock.left()
