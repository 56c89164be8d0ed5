"""Long chains of sums and products of coefficients, in one ring that is chosen beforehand.

A denominator is a set of bits, one for each power of each factor, so a common denominator is a bitwise `or`. Where
cancelling has found nothing of late, it is tried less often; a result is always cancelled in full.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from .. import limits
from . import coefficients as co
from .coefficients import Coefficient, Denominator, RatFunc
from .core import NUMBERS, Value
from .rings import EPS_RING, WIDE_RING, Factor, Poly, Ring, ring_of

Fraction = tuple[Any, int]  # a number or a polynomial, and the bits of its denominator
Key = TypeVar("Key")

_MOST_SYMBOLS = 200
_LONGEST_PAUSE = 15  # sums between two attempts to cancel
_PROBE = 1_000_003  # a polynomial in one symbol has a factor only if their values here divide
_MOST_KEPT = 50_000


class CommonRing:
    def __init__(self, names: tuple[str, ...]) -> None:
        home = ring_of(names)
        self.home = Ring(names) if home is WIDE_RING else home
        self.is_dense = len(names) <= 1  # one symbol, whatever its name, is held as eps is
        self.ring = EPS_RING if self.is_dense else self.home
        self._factors: list[Factor] = []  # by bit
        self._polys: dict[Factor, Poly] = {}
        self._probes: dict[Factor, int] = {}
        self._bits: dict[Factor, list[int]] = {}  # of its first power, its second, ...
        self._products: dict[tuple[int, Denominator], int] = {}
        self._expanded: dict[int, Poly] = {}
        self._adopted: dict[int, tuple[Poly, RatFunc]] = {}
        self._pause = self._waited = 0

    @staticmethod
    def of(groups: Iterable[Iterable[Value]]) -> CommonRing | None:
        """None unless all values are coefficients, in few enough symbols."""
        rings: set[Ring] = set()
        for group in groups:
            for value in group:
                if type(value) is RatFunc:
                    rings.add(value.ring)
                elif type(value) not in NUMBERS:
                    return None
        names = tuple(sorted({name for ring in rings for name in ring.names}))
        return None if WIDE_RING in rings or len(names) > _MOST_SYMBOLS else CommonRing(names)

    def _adopt(self, poly: Poly, home: Ring) -> Poly:
        if not self.is_dense or home is EPS_RING:
            return self.ring.adopt(poly, home)
        return EPS_RING.from_terms(home.terms(poly))

    def _numerator(self, weight: RatFunc) -> Poly:
        found = self._adopted.get(id(weight))
        if found is None:
            if len(self._adopted) > _MOST_KEPT:
                self._adopted.clear()
            found = self._adopted[id(weight)] = self._adopt(weight.num, weight.ring), weight
        return found[0]

    def spread(self, fraction: Fraction, weights: Mapping[Key, Any], sums: Mapping[Key, list[Fraction]]) -> None:
        """Adds the fraction times each weight to the sum of the same key."""
        num, bits = fraction
        ring, last, below = self.ring, (), bits
        is_small = self.is_dense or type(num) in NUMBERS
        for key, weight in weights.items():
            if type(weight) is not RatFunc:
                sums[key].append((num * weight, bits))
                continue
            if weight.den != last:
                last, below = weight.den, self._times(bits, weight.den)
            poly = weight.num if weight.ring is ring else self._numerator(weight)
            sums[key].append((num * poly if is_small else co.poly_product(ring, num, poly), below))

    def _times(self, bits: int, den: Denominator) -> int:
        product = self._products.get((bits, den))
        if product is None:
            product = bits
            for factor, exponent in den:
                have = sum(bits & bit != 0 for bit in self._bits.get(factor, ()))
                product |= sum(self._bits_of(factor, have + exponent)[have : have + exponent])
            if len(self._products) > _MOST_KEPT:
                self._products.clear()
            self._products[bits, den] = product
        return product

    def _bits_of(self, factor: Factor, count: int) -> list[int]:
        if factor not in self._bits:
            self._bits[factor] = []
            poly = self._polys[factor] = self._adopt(factor.poly, factor.ring)
            self._probes[factor] = int(poly(_PROBE)) if self.is_dense else 0
        bits = self._bits[factor]
        while len(bits) < count:
            bits.append(1 << len(self._factors))
            self._factors.append(factor)
        return bits

    def _expand(self, bits: int) -> Poly:
        poly = self._expanded.get(bits)
        if poly is None:
            if len(self._expanded) > _MOST_KEPT:
                self._expanded.clear()
            poly, rest = 1, bits
            while rest and rest not in self._expanded:
                top = rest.bit_length() - 1
                poly, rest = self._polys[self._factors[top]] * poly, rest ^ 1 << top
            poly = self._expanded[bits] = self._expanded[rest] * poly if rest else poly
        return poly

    def total(self, parts: list[Fraction], is_final: bool) -> Fraction:
        if not parts:
            return 0, 0
        num, bits = self._in_turn(parts) if self.is_dense else self._in_groups(parts)
        if not bits or not num:
            return num, 0
        self._waited += 1
        if not is_final and self._waited <= self._pause:
            return num, bits
        result = self._cancelled(num, bits)
        if not is_final:
            self._waited, self._pause = 0, min(self._pause + 1, _LONGEST_PAUSE) if result[1] == bits else 0
        return result

    def _in_turn(self, parts: list[Fraction]) -> Fraction:
        num, bits = parts.pop()
        for other, below in parts:
            if below != bits:
                both = bits | below
                if both != bits:
                    num, bits = num * self._expand(both ^ bits), both
                if both != below:
                    other = other * self._expand(both ^ below)
            num = num + other
        return num, bits

    def _in_groups(self, parts: list[Fraction]) -> Fraction:
        """Polynomials in several symbols are long, so parts that lack a factor are added before it is supplied."""
        ring, common = self.ring, 0
        for _, bits in parts:
            common |= bits
        groups: dict[int, list[Poly]] = {}
        for num, bits in parts:
            groups.setdefault(common ^ bits, []).append(ring.constant(num) if type(num) in NUMBERS else num)
        while lacking := max(groups):
            top = lacking.bit_length() - 1
            supplied = co.poly_product(ring, ring.total(groups.pop(lacking)), self._polys[self._factors[top]])
            groups.setdefault(lacking ^ 1 << top, []).append(supplied)
        total = ring.total(groups[0])
        if len(total) > limits.active.terms and len(total) > sum(len(n) for n, _ in parts if type(n) not in NUMBERS):
            raise limits.exceeded("terms", "this sum has too many terms")
        return total, common

    def _cancelled(self, num: Any, bits: int) -> Fraction:
        if type(num) in NUMBERS:
            return num, bits
        value = int(num.numer()(_PROBE)) if self.is_dense else 0
        rest, failed = bits, set()
        while rest:  # from the highest power of each factor down
            top = rest.bit_length() - 1
            rest ^= 1 << top
            factor = self._factors[top]
            if (value and value % (self._probes[factor] or 1)) or factor in failed:
                continue
            quotient = self.ring.quotient(num, self._polys[factor])
            if quotient is None:
                failed.add(factor)
            else:
                num, bits = quotient, bits ^ 1 << top
        return num, bits

    def coefficient(self, fraction: Fraction) -> Coefficient:
        """Of a fraction that has been cancelled."""
        num, bits = fraction
        if type(num) in NUMBERS:
            num = self.ring.constant(num)
        if self.ring is not self.home:
            name = self.home.names[0]
            num = self.home.from_terms((((name, k),), number) for k, number in enumerate(num.coeffs()) if number)
        powers: dict[Factor, int] = {}
        while bits:
            top = bits.bit_length() - 1
            bits ^= 1 << top
            powers[self._factors[top]] = powers.get(self._factors[top], 0) + 1
        if not powers:
            return co.from_poly(self.home, num)
        return RatFunc(self.home, num, tuple(sorted(powers.items(), key=lambda entry: entry[0].serial)))
