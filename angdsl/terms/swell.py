"""Fractions that are too long to be brought over one denominator.

The rational term of an integrated matrix element has every Gram determinant below the line, though each of its parts
has one or two. Such a determinant can be *held*: it becomes a named atom with an empty name, which prints as itself.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from zlib import crc32

from flint import fmpq

from . import coefficients as co
from .arithmetic import add_all, plain_product
from .coefficients import Coefficient, RatFunc
from .core import NAMED, Atom, Monomial, Sum, Value, atom, from_terms, is_expression, terms_of
from .rings import Factor, Poly, Ring

_MOST_TERMS = 100_000  # of a numerator


def is_held(factor: Atom) -> bool:
    return factor.head == NAMED and factor.args[0] == ""


def sum_holding_determinants(values: Iterable[Value]) -> Value:
    """The sum. Where a coefficient would swell, its parts stay apart until `joined` is called."""
    values = list(values)
    if not all(map(is_expression, values)):
        return add_all(values)
    parts = _by_monomial(term for value in values for term in terms_of(value).items())
    return add_all(
        _holding(monomial, c) if swells else from_terms({monomial: c})
        for monomial, fractions in parts.items()
        for swells in [_estimate(fractions) > _MOST_TERMS]
        for c in fractions
    )


def joined(value: Value) -> Value:
    """The value with its held determinants back in the coefficients, as far as those stay of a tractable length."""
    if type(value) is not Sum or not any(map(is_held, value.atoms())):
        return value
    parts = _by_monomial(released(value))
    return add_all(
        _holding(monomial, c) if left[1:] else from_terms({monomial: c})
        for monomial, fractions in parts.items()
        for left in [_fewest(fractions)]
        for c in left
    )


def released(value: Sum) -> list[tuple[Monomial, Coefficient]]:
    """The sorted terms, each with its held determinants in its own coefficient. So a monomial may occur again."""
    terms = []
    for monomial, c in value.sorted_terms():
        for factor, exponent in monomial:
            if is_held(factor) and type(determinant := factor.args[1]) is RatFunc:
                c = co.times(c, co.raised(determinant, exponent))
        terms.append((tuple([entry for entry in monomial if not is_held(entry[0])]), c))
    return terms


def _by_monomial(terms: Iterable[tuple[Monomial, Coefficient]]) -> dict[Monomial, list[Coefficient]]:
    parts: dict[Monomial, list[Coefficient]] = {}
    for monomial, c in terms:
        parts.setdefault(monomial, []).append(c)
    return parts


def _is_determinant(factor: Factor) -> bool:
    return _counts(factor) and len(factor.poly) > 4 and factor.poly.total_degree() > 1


def _determinants(c: Coefficient) -> list[Factor]:
    return [factor for factor, _ in c.den if _is_determinant(factor)] if type(c) is RatFunc else []


def _holding(monomial: Monomial, c: Coefficient) -> Value:
    if type(c) is RatFunc and (held := _determinants(c)):
        for factor, exponent in c.den:
            if factor in held:
                monomial = plain_product(monomial, ((atom(NAMED, ("", co.from_factor(factor))), -exponent),))
        rest = tuple([entry for entry in c.den if entry[0] not in held])
        c = RatFunc(c.ring, c.num, rest) if rest else c.numerator()
    return from_terms({monomial: c})


def _estimate(parts: Sequence[Coefficient]) -> float:
    """The terms of the sum's numerator, if they grow with its degree as those of a homogeneous polynomial do."""
    fractions = [c for c in parts if type(c) is RatFunc and type(c.ring) is Ring]
    if len({factor for c in fractions for factor in _determinants(c)}) < 2:
        return 0
    common: dict[Factor, int] = {}
    for factor, exponent in (entry for c in fractions for entry in c.den if _counts(entry[0])):
        common[factor] = max(exponent, common.get(factor, 0))
    free = len({name for factor in common for name in factor.ring.degrees(factor.poly)}) - 1
    largest = 0.0
    for c in fractions:
        own, degree = dict(c.den), int(c.num.total_degree())
        lacking = sum(int(f.poly.total_degree()) * (e - own.get(f, 0)) for f, e in common.items())
        largest = max(largest, len(c.num) * math.comb(degree + lacking + free, free) / math.comb(degree + free, free))
    return largest


def _counts(factor: Factor) -> bool:
    return type(factor.ring) is Ring and len(factor.poly) > 1 and "eps" not in factor.ring.degrees(factor.poly)


def _may_vanish(fractions: Sequence[Coefficient]) -> bool:
    """Whether the sum is zero at one point, as a spurious pole in eps is. It is then worth adding up at any price."""

    def at_point(ring: Ring, poly: Poly) -> fmpq:
        point = {name: crc32(name.encode()) for name in ring.degrees(poly)}
        return sum((math.prod((point[x] ** k for x, k in powers), start=c) for powers, c in ring.terms(poly)), fmpq(0))

    total = fmpq(0)
    for c in fractions:
        if type(c) is not RatFunc:
            total += c
        elif below := math.prod(at_point(f.ring, f.poly) ** e for f, e in c.den):
            total += at_point(c.ring, c.num) / below
    return not total


def _fewest(fractions: list[Coefficient]) -> list[Coefficient]:
    """The same sum in few fractions. Those with one determinant are added first, since it may cancel among them."""
    while len(fractions) > 1:
        holders: dict[Factor, list[int]] = {}
        for place, c in enumerate(fractions):
            for factor in _determinants(c):
                holders.setdefault(factor, []).append(place)
        groups = [places for _, places in sorted(holders.items(), key=lambda entry: entry[0].key) if places[1:]]
        sizes = [(_estimate([fractions[i] for i in places]), places) for places in groups or [[*range(len(fractions))]]]
        size, places = min(sizes)
        if size > _MOST_TERMS and not _may_vanish(fractions):
            break
        total = co.total_of([fractions[i] for i in places])
        fractions = [c for i, c in enumerate(fractions) if i not in places] + [total] * bool(total)
    return fractions
