"""Charts: parts of the assumed region, each the image of all positive values of some variables under a rational map.

A chart is connected. Asked for a sign that changes on it, it splits.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq, fmpq_poly

from ..errors import Singular
from ..terms import coefficients as co
from ..terms.arithmetic import add, div, mul, mul_all, neg, power, sqrt, sub
from ..terms.balls import Evaluator
from ..terms.context import Context
from ..terms.core import UNIT_I, Expression, from_terms, is_expression, is_number, size, symbols, terms_of
from ..terms.structure import by_power
from ..terms.substitution import substitute
from .forms import factors
from .numbers import Unsupported, imaginary_part, is_plain, sign

_LARGEST = 20_000  # as `size` counts
_CLOSE = 2.0**-10


class Point(NamedTuple):
    """What the symbols stand for. `phases` holds exp(rate*x) for a symbol x, and `angles` x itself, where known."""

    images: Mapping[str, Expression]
    phases: Mapping[str, Expression]
    angles: Mapping[str, Expression]
    facts: tuple[Expression, ...]  # what the choice of variables needs to be positive
    is_wall: bool = False  # it has fewer dimensions than the region
    roots: tuple[Expression, ...] = ()  # of either sign; they would not show in factors once a cut is irrational

    def moved(self, images: Mapping[str, Expression], context: Context) -> Point:
        def image(value: Expression) -> Expression:
            result = substitute(value, images, context)
            if not is_expression(result) or size(result) > _LARGEST:
                raise Unsupported
            return result

        first, second, third = ({name: image(value) for name, value in part.items()} for part in self[:3])
        return Point(first, second, third, tuple(map(image, self.facts)), self.is_wall, tuple(map(image, self.roots)))

    @property
    def variables(self) -> list[str]:
        return sorted(symbols((*self.images.values(), *self.phases.values())))


class Split(Exception):
    """The chart must give way to these."""

    def __init__(self, parts: Iterable[Chart]) -> None:
        self.parts = list(parts)


class _IrrationalCut(Exception):
    def __init__(self, name: str, place: Expression) -> None:
        self.name = name
        self.place = place


class Chart:
    """The variables in `signed` still take every real value; each is cut at 0 when its sign first matters."""

    def __init__(self, point: Point, signed: frozenset[str], context: Context) -> None:
        self.point = point
        self.signed = signed
        self.context = context
        self._signs: dict[Expression, int | None] = {}

    def cut_at_zero(self, names: Iterable[str]) -> None:
        for name in sorted(self.signed.intersection(names))[:1]:
            raise self._split(name, co.symbol(name), neg(co.symbol(name)), wall=0)

    def _split(self, name: str, *images: Expression, wall: Expression) -> Split:
        signed = self.signed - {name}
        parts = [Chart(self.point.moved({name: image}, self.context), signed, self.context) for image in images]
        with suppress(Singular):  # the wall lies at infinity
            parts.append(
                Chart(self.point.moved({name: wall}, self.context)._replace(is_wall=True), signed, self.context)
            )
        return Split(parts)

    def may_be_positive(self, fact: Expression) -> bool:
        """Like `sign`, but a cut at an irrational number is made at a fraction just outside, which is far cheaper."""
        try:
            return self.sign(fact, exactly=False) > 0
        except _IrrationalCut as cut:
            place = float(Evaluator().ball(cut.place).real)
            if _CLOSE < place < 1 / _CLOSE:  # otherwise it is as good as made
                for near in (Fraction(place * (1 + side * _CLOSE / 4)).limit_denominator(2**24) for side in (1, -1)):
                    rational = co.number(fmpq(near.numerator, near.denominator))
                    if sign(self._at(fact, {cut.name: rational})) < 0:
                        self._cut(cut.name, rational)
            return True

    def sign(self, value: Expression, exactly: bool = True) -> int:
        """The sign that a real value has on the whole chart."""
        if not symbols(value):
            return sign(value)
        if not is_plain(value):
            raise Unsupported
        self.cut_at_zero(symbols(value))
        front, powers = factors(value)
        result = sign(front)
        for base, exponent in sorted(powers, key=lambda entry: size(entry[0])):
            result *= (self._evident(base) or self._by_cutting(base, exactly)) ** abs(exponent)
        return result

    def evident_sign(self, value: Expression, weakly: bool = False) -> int | None:
        """The sign, if it shows without a split. `weakly` lets the value touch zero."""
        if not symbols(value):
            return sign(value)
        if self.signed & symbols(value) or not is_plain(value):
            return None
        front, powers = factors(value)
        result = sign(front)
        for base, exponent in powers:
            if not (weakly and exponent > 0 and exponent % 2 == 0):
                if not (found := self._evident(base)):
                    return None
                result *= found ** abs(exponent)
        return result

    def _evident(self, poly: Expression) -> int | None:
        if poly not in self._signs:
            self._signs[poly] = self._new_evident(poly)
        return self._signs[poly]

    def _new_evident(self, poly: Expression) -> int | None:
        signs = {sign(number) for number in _numbers(poly)}
        if len(signs) == 1:
            return signs.pop()
        names = sorted(symbols(poly))
        if len(names) == 1 and type(poly) is co.RatFunc:
            return None if _has_positive_root(poly, names[0]) else self.evident_sign(self._at(poly, {}))
        if any(sign(number) != sign(self._at(poly, {})) for name in names for number in _outermost(poly, name, names)):
            return None
        for name in names:
            parts = _powers(poly, name)
            signs_of_parts = {self.evident_sign(part, weakly=True) for part in parts.values()}
            if signs_of_parts in ({1}, {-1}) and any(map(self.evident_sign, parts.values())):
                return signs_of_parts.pop()
            if max(parts) == 2 and self.evident_sign(_discriminant(parts)) == -1:
                return sign(self._at(poly, {}))
        return None

    def _at(self, value: Expression, point: dict[str, Expression]) -> Expression:
        """The variables that the point lacks are 1."""
        result = substitute(value, {name: point.get(name, 1) for name in symbols(value)}, self.context)
        assert is_expression(result)
        return result

    def _by_cutting(self, poly: Expression, exactly: bool) -> int:
        """A polynomial is cut at its roots in a variable in which they are rational."""
        options = [(name, _powers(poly, name)) for name in sorted(symbols(poly), reverse=True)]
        for name, parts in sorted(options, key=lambda option: max(option[1])):
            if max(parts) - min(parts) == 1:
                high, low = self.sign(parts[max(parts)]), self.sign(parts[min(parts)])
                return high if high == low else self._cut(name, neg(div(parts[min(parts)], parts[max(parts)])))
            if max(parts) == 2:
                front, powers = factors(discriminant := _discriminant(parts))
                if is_plain(sqrt(front)) and all(exponent % 2 == 0 for _, exponent in powers):
                    high = self.sign(parts[2])
                    if self.sign(discriminant) >= 0:
                        root = mul_all([sqrt(front), *(power(base, exponent // 2) for base, exponent in powers)])
                        for place in (div(sub(mul(root, s), parts.get(1, 0)), mul(2, parts[2])) for s in (1, -1)):
                            if self.sign(place) > 0:
                                if not (exactly or symbols(place) or is_number(place)):
                                    raise _IrrationalCut(name, place)
                                self._cut(name, place)
                    return high
        raise Unsupported

    def _cut(self, name: str, place: Expression) -> int:
        stretch = add(1, co.symbol(name))
        raise self._split(name, mul(place, div(co.symbol(name), stretch)), mul(place, stretch), wall=place)

    def root(self, radicand: Expression, rational: bool) -> Expression:
        """The principal root of a real value. Unless it must be `rational`, roots of positive factors may be left."""
        if not symbols(radicand):
            return sqrt(radicand)
        for root in self.point.roots:
            if mul(root, root) == radicand and not imaginary_part(radicand):
                return mul(root, self.sign(imaginary_part(root) or root))
        front, powers = factors(radicand)
        if imaginary_part(radicand) or (rational and any(exponent % 2 for _, exponent in powers)):
            raise Unsupported
        roots = [power(sqrt(mul(base, self.sign(base))), exponent) for base, exponent in powers]
        return mul_all([sqrt(mul(front, sign(front))), UNIT_I if self.sign(radicand) < 0 else 1, *roots])


def _powers(poly: Expression, name: str) -> dict[int, Expression]:
    parts = by_power(poly, name)
    if parts is None:
        raise Unsupported
    return parts


def _discriminant(parts: dict[int, Expression]) -> Expression:
    return sub(power(parts.get(1, 0), 2), mul_all([4, parts[2], parts.get(0, 0)]))


def _numbers(poly: Expression) -> list[Expression]:
    """The coefficients of a polynomial."""
    found: dict[tuple[tuple[str, int], ...], Expression] = {}
    for monomial, c in terms_of(poly).items():
        for powers, number in c.ring.terms(c.num) if type(c) is co.RatFunc else [((), c)]:
            found[powers] = add(found.get(powers, 0), mul(from_terms({monomial: 1}), number))
    return list(found.values())


def _outermost(poly: Expression, first: str, names: list[str]) -> list[Expression]:
    """The coefficients that rule at two corners. If their signs differ, nothing more need be tried."""
    found = []
    for pick in (min, max):
        part = poly
        for name in [first, *names]:
            parts = _powers(part, name)
            part = parts[pick(parts)]
        found.append(part)
    return found


def _has_positive_root(poly: co.RatFunc, name: str) -> bool:
    """For an irreducible polynomial of more than one term, which has no root at 0."""
    parts = co.by_power(poly, name)
    roots = fmpq_poly([parts.get(k, 0) for k in range(max(parts) + 1)]).complex_roots()
    return any(root.imag.contains(0) and not root.real < 0 for root, _ in roots)
