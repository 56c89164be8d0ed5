"""Patterns for products, which match in any order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import add_all, mul
from ..terms.coefficients import Number
from ..terms.core import Value, as_atom, is_expression
from ..terms.structure import Factors, Term, assemble, expanded_terms
from ..terms.vectors import Vector, combination
from .calls import Call
from .patterns import UNSET, Constant, Frame, Matches, Pattern, Wildcard
from .powers import as_power, is_compound, with_whole_powers


def pieces(value: Value) -> list[Term] | None:
    """The terms of an expression. A vector has one for each declared vector in it, which is its last factor."""
    if type(value) is not Vector:
        return expanded_terms(value) if is_expression(value) else None
    found: list[Term] = []
    for base, weight in value.terms:
        terms = expanded_terms(weight)
        number, factors = terms[0] if len(terms) == 1 else (1, [(weight, 1)])
        found.append((number, [*factors, (combination([(base, 1)], value.pins), 1)]))
    return found


def times_power(number: Number, scale: Number, exponent: int) -> Number:
    return number if scale == 1 else co.number(fmpq(scale) ** exponent * number)


class OpenPowers:
    """The bases of those powers in some patterns whose exponent is a wildcard."""

    def __init__(self, bases: Sequence[Pattern], frame_size: int) -> None:
        self.known = list(dict.fromkeys(p.value for p in bases if type(p) is Constant and is_compound(p.value)))
        self.others = [pattern for pattern in bases if type(pattern) is not Constant]
        self.frame_size = frame_size

    def _is_wanted(self, base: Value) -> bool:
        return any(True for pattern in self.others for _ in pattern.match(base, [UNSET] * self.frame_size))

    def seen_in(self, terms: list[Term]) -> list[Term]:
        return with_whole_powers(terms, self.known, self._is_wanted) if self.known or self.others else terms


class Stock:
    """The factors of a term that no pattern has taken yet."""

    __slots__ = ("bases", "exponents", "heads")

    def __init__(self, factors: Factors) -> None:
        self.bases = [base for base, _ in factors]
        self.exponents = [exponent for _, exponent in factors]
        self.heads = [factor and factor.head for factor in map(as_atom, self.bases)]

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
            if exponent and (raised := as_power(base)):
                groups.setdefault(raised[0], []).append((place, mul(exponent, raised[1])))
            elif exponent:
                groups.setdefault(base, []).append((place, exponent))
        return [(base, add_all(e for _, e in parts), [place for place, _ in parts]) for base, parts in groups.items()]


class Product(Pattern):
    """`factors` pairs a base with an integer exponent or a pattern for one. The last of `loose` takes what is left."""

    def __init__(self, number: Number, factors: list[tuple[Pattern, int | Pattern]], loose: list[Wildcard]) -> None:
        self.number = number
        self.factors = factors
        self.loose = loose
        self.calls = [base for base, power in factors if isinstance(base, Call) and base.head and type(power) is int]
        self.open_bases = [base for base, exponent in factors if isinstance(exponent, Pattern)]
        optional = [wildcard for wildcard in loose if wildcard.optional]
        # The b of `b_.*x`, which takes the factors of x from all the terms of a sum.
        self.gatherer = optional[0] if len(optional) == 1 and len(factors) + len(loose) > 1 else None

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
        terms = pieces(value) or []
        if self.open_bases and type(value) is not Vector:
            terms = OpenPowers(self.open_bases, len(frame)).seen_in(terms)
        return self.match_term(terms[0], frame) if len(terms) == 1 else iter(())

    def match_term(self, term: Term, frame: Frame) -> Matches:
        stock = Stock(term[1])
        for number in self.within(term[0], stock, frame):
            if number == 1 and not any(stock.exponents):
                yield

    def within(self, number: Number, stock: Stock, frame: Frame) -> Iterator[Number]:
        """Matches part of a term. Yields the number that is left, with the other factors still in `stock`."""
        if not all(call.head in stock.heads for call in self.calls):  # before any order of the first factors is tried
            return
        for scaled in self._factors(0, number, stock, frame):
            left = times_power(scaled, self.number, -1)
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
                for scale in pattern.scales(base) if type(whole) is int else (1,):
                    for _ in pattern.match(mul(base, scale), frame):
                        rest = times_power(number, scale, -whole) if type(whole) is int else number
                        for _ in exponent.match(whole, frame):
                            for _ in stock.take_whole(places):
                                yield from self._factors(place + 1, rest, stock, frame)
            return
        head = pattern.head if isinstance(pattern, Call) else ""
        for i, base in enumerate(stock.bases):
            if head and stock.heads[i] != head:
                continue
            for _ in stock.take(i, exponent):
                for scale in pattern.scales(base):
                    for _ in pattern.match(base if scale == 1 else mul(base, scale), frame):
                        rest = times_power(number, scale, -exponent)
                        yield from self._factors(place + 1, rest, stock, frame)

    def _loose(self, wildcards: list[Wildcard], number: Number, stock: Stock, frame: Frame) -> Iterator[Number]:
        if not wildcards:
            yield number
            return
        first, others = wildcards[0], wildcards[1:]
        if frame[first.slot] is not UNSET:
            terms = pieces(frame[first.slot]) or []
            if len(terms) == 1:
                for _ in _take_all(terms[0][1], stock):
                    yield from self._loose(others, times_power(number, terms[0][0], -1), stock, frame)
        elif all(frame[other.slot] is not UNSET for other in others):
            for left in self._loose(others, number, stock, frame):
                if left != 1 or any(stock.exponents) or first.may_be_empty or not (self.factors or self.loose[1:]):
                    for _ in first.match(assemble(left, stock.left()), frame):
                        for _ in stock.take_whole(range(len(stock.bases))):
                            yield 1
        else:
            scalars = [i for i, base in enumerate(stock.bases) if type(base) is not Vector and stock.exponents[i]]
            if scalars and any(
                type(base) is Vector for base, _ in stock.left()
            ):  # c_*p_ parts the weight from the vector
                for _ in first.match(assemble(number, [(stock.bases[i], stock.exponents[i]) for i in scalars]), frame):
                    for _ in stock.take_whole(scalars):
                        yield from self._loose(others, 1, stock, frame)
            for _ in first.match(number, frame) if number != 1 else ():
                yield from self._loose(others, 1, stock, frame)
            for place, (base, have) in enumerate(zip(stock.bases, stock.exponents[:])):
                for exponent in dict.fromkeys((have, 1 if have > 0 else -1)) if have else ():
                    for _ in stock.take(place, exponent):
                        for _ in first.match(assemble(1, [(base, exponent)]), frame):
                            yield from self._loose(others, number, stock, frame)
            for _ in first.match(1, frame) if first.optional else ():
                yield from self._loose(others, number, stock, frame)


def _take_all(factors: Factors, stock: Stock) -> Matches:
    if not factors:
        yield
    elif factors[0][0] in stock.bases:
        for _ in stock.take(stock.bases.index(factors[0][0]), factors[0][1]):
            yield from _take_all(factors[1:], stock)
