"""An argument with square roots as a product of short factors.

The normal form keeps roots out of denominators, so it holds x/(1 + b) as x*(1 - b)/(1 - b^2), in which two small
differences hide a harmless quotient. Here that is undone for display and export. Where the sign of a term matters,
symbols are taken to be positive; a wrong guess costs digits, and never changes the value.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from flint import fmpq

from . import coefficients as co
from .coefficients import Coefficient, RatFunc
from .core import Atom, Monomial, Sum, Value, is_coefficient, symbols
from .rings import WIDE_RING, Factor

_MOST_ROOTS = 3
_MOST_TERMS = 400
_CANCELS = 1000  # outweighs any length


class Binomial(NamedTuple):
    """(free + weight*root)^exponent, where the polynomials `free` and `weight` have no common factor."""

    free: Coefficient
    weight: Coefficient
    root: Monomial
    exponent: int


class RootProduct(NamedTuple):
    """offset + coefficient * roots * binomials. The exponents of the roots may be negative."""

    offset: int
    coefficient: Coefficient
    roots: Monomial
    binomials: tuple[Binomial, ...]


class _Spelling(NamedTuple):
    """One way to write 1 + t*root."""

    scale: Coefficient
    factors: list[tuple[Factor, int]]
    root_power: int
    binomial: Binomial
    cost: float


def root_product(value: Value, small_is_harmless: bool) -> RootProduct | None:
    """The shortest form without a cancelling difference, or None where the normal form is as good.

    1 plus a product has few right digits where it is small. That is harmless in Li, but not in a logarithm.
    """
    if type(value) is not Sum or not 1 < len(value.terms) <= 2**_MOST_ROOTS:
        return None
    if not all(factor.head == "sqrt" and is_coefficient(factor.args[0]) for factor in value.atoms()):
        return None
    parts = [*value.terms.values(), *(factor.args[0] for factor in value.atoms())]
    if any(type(c) is RatFunc and (c.ring is WIDE_RING or len(c.num) > _MOST_TERMS) for c in parts):
        return None
    return _best(value, small_is_harmless) if symbols(value) else None


@lru_cache(maxsize=256)
def _best(value: Sum, small_is_harmless: bool) -> RootProduct | None:
    options: list[tuple[float, RootProduct]] = []
    for offset in (0, 1) if small_is_harmless else (0,):
        terms = value.terms | {(): co.plus(value.terms.get((), 0), -offset)}
        options += _products({monomial: c for monomial, c in terms.items() if c}, offset)
    if not options:
        return None
    best = min(options, key=lambda option: option[0])[1]
    as_it_was = not best.offset and not best.roots and [binomial.exponent for binomial in best.binomials] == [1]
    return None if as_it_was and type(best.coefficient) is not RatFunc else best


def _products(terms: dict[Monomial, Coefficient], offset: int) -> Iterator[tuple[float, RootProduct]]:
    """Every form with its cost, if the sum is a product with one factor for each root."""
    together: dict[tuple[bool, ...], list[Atom]] = {}
    for factor in sorted({factor for monomial in terms for factor, _ in monomial}, key=lambda factor: factor.key):
        together.setdefault(tuple([(factor, 1) in monomial for monomial in terms]), []).append(factor)
    common = tuple([(factor, 1) for factor in together.pop((True,) * len(terms), [])])
    roots = [tuple([(factor, 1) for factor in group]) for group in together.values()]
    table = {frozenset(monomial).difference(common): c for monomial, c in terms.items()}
    if not roots or len(table) != 2 ** len(roots) or frozenset() not in table:
        return
    first, ratios = table[frozenset()], []
    expected: dict[frozenset[tuple[Atom, int]], Coefficient] = {frozenset(): first}
    for root in roots:
        ratios.append(co.times(table.get(frozenset(root), 0), co.reciprocal(first)))
        expected |= {key.union(root): co.times(c, ratios[-1]) for key, c in expected.items()}
    if expected != table:
        return
    factors = co.factorised(first)[1]
    found = []
    for choice in product(*map(_spellings, ratios, roots)):
        exponents = dict(factors)
        for factor_of_scale, exponent in (entry for spelling in choice for entry in spelling.factors):
            exponents[factor_of_scale] = exponents.get(factor_of_scale, 0) + exponent
        length = sum(len(factor.poly) for factor, exponent in exponents.items() if exponent)
        found.append((length + offset / 2 + sum(spelling.cost for spelling in choice), choice))
    cost, choice = min(found, key=lambda option: option[0])
    for spelling in choice:
        first = co.times(first, spelling.scale)
    powers = tuple([(factor, s.root_power) for s in choice if s.root_power for factor, _ in s.binomial.root])
    yield cost, RootProduct(offset, first, common + powers, tuple([spelling.binomial for spelling in choice]))


@lru_cache(maxsize=256)
def _spellings(t: Coefficient, root: Monomial) -> list[_Spelling]:
    square: Coefficient = 1
    for factor, _ in root:
        assert is_coefficient(factor.args[0])
        square = co.times(square, factor.args[0])
    found = []
    # 1 + t*root is also t*root*(1 + u*root), and t*square/root*(1 + u*root).
    u = co.reciprocal(co.times(t, square))
    for slope, fronts in ((t, [(1, 0)]), (u, [(t, 1), (co.times(t, square), -1)])):
        for inner, binomial, cost in _powers(slope, root, square):
            for front, power in fronts:
                scale = co.times(inner, front)
                length = 0.75 + _length(square) / 4 if power else 0
                found.append(_Spelling(scale, co.factorised(scale)[1], power, binomial, cost + length))
    return sorted(found, key=lambda spelling: spelling.cost)[:8]


def _powers(t: Coefficient, root: Monomial, square: Coefficient) -> Iterator[tuple[Coefficient, Binomial, float]]:
    """1 + t*root as a coefficient times a binomial, its reciprocal, or the square of either."""
    norm = co.plus(1, co.times(co.times(t, t), co.times(square, -1)))
    bases: list[tuple[Coefficient, Coefficient, int]] = [(1, t, 1)]
    if norm and (s := _exact_root(norm)) is not None:
        halves = [co.plus(1, s), co.plus(1, co.times(s, -1))]
        bases += [(co.times(h, fmpq(1, 2)), co.times(t, co.reciprocal(h)), 2) for h in halves]
    for scale, slope, exponent in bases:
        free, weight = _coprime(slope)
        scale = co.times(scale, co.raised(free, -exponent))
        own_norm = co.plus(co.times(free, free), co.times(co.times(weight, weight), co.times(square, -1)))
        side = _side(free, weight, own_norm)
        length = 2 * _length(free) + (3 * _length(weight) if type(weight) is RatFunc else 0) + (exponent - 1) / 4
        subtracts = _numbers(free)[0] * _numbers(weight)[0] < 0
        yield *_upright(scale, Binomial(free, weight, root, exponent)), length + _CANCELS * (side < 0) + subtracts / 8
        if own_norm:
            conjugate = Binomial(free, co.times(weight, -1), root, -exponent)
            cost = length + 0.01 + _CANCELS * (side > 0) + (not subtracts) / 8
            yield *_upright(co.times(scale, co.raised(own_norm, exponent)), conjugate), cost


def _upright(scale: Coefficient, binomial: Binomial) -> tuple[Coefficient, Binomial]:
    """The root is added, unless all the other terms would then be subtracted."""
    free, weight, root, exponent = binomial
    if _numbers(weight)[0] > 0 or min(_numbers(free)) > 0:
        return scale, binomial
    return co.times(scale, (-1) ** abs(exponent)), Binomial(co.times(free, -1), co.times(weight, -1), root, exponent)


def _exact_root(value: Coefficient) -> Coefficient | None:
    unit, factors = co.factorised(value)
    number = fmpq(unit)
    if any(exponent % 2 for _, exponent in factors) or not (number.p.is_square() and number.q.is_square()):
        return None
    root: Coefficient = co.number(fmpq(number.p.isqrt(), number.q.isqrt()))
    for factor, exponent in factors:
        root = co.times(root, co.raised(co.from_factor(factor), exponent // 2))
    return root


def _coprime(ratio: Coefficient) -> tuple[Coefficient, Coefficient]:
    """The denominator and the numerator, with integer coefficients."""
    below: Coefficient = int((ratio.ring.content(ratio.num) if type(ratio) is RatFunc else fmpq(ratio)).q)
    for factor, exponent in ratio.den if type(ratio) is RatFunc else ():
        below = co.times(below, co.raised(co.from_factor(factor), exponent))
    return below, co.times(ratio, below)


def _numbers(polynomial: Coefficient, zero: str = "") -> list[fmpq]:
    """The numbers in the terms that are left where one symbol is zero."""
    if type(polynomial) is not RatFunc:
        return [fmpq(polynomial)]
    return [number for powers, number in polynomial.ring.terms(polynomial.num) if zero not in dict(powers)]


def _length(value: Coefficient) -> int:
    return len(_numbers(value))


def _side(free: Coefficient, weight: Coefficient, norm: Coefficient) -> int:
    """-1 if free + weight*root cancels where a symbol is small, 1 if its conjugate does, and 0 if that is not known."""
    factors = [factor for factor, exponent in co.factorised(norm)[1] if exponent > 0]
    small = [name for factor in factors if (name := co.from_factor(factor).name())] if factors else [""]
    sides = set()
    for name in small:
        left, right = ({number > 0 for number in _numbers(part, name)} for part in (free, weight))
        if len(left) == len(right) == 1:
            sides.add(1 if left == right else -1)
    return sides.pop() if len(sides) == 1 else 0
