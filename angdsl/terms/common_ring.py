"""Long chains of sums and products of coefficients, in one ring that is chosen beforehand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from flint import fmpq_poly
from flint.utils.flint_exceptions import DomainError

from . import coefficients as co
from .coefficients import Coefficient, Denominator, RatFunc
from .core import NUMBERS, Value
from .rings import EPS_RING, WIDE_RING, Factor, Poly, Ring, ring_of

Key = TypeVar("Key")
Fraction = tuple[fmpq_poly, int]  # a polynomial, over the bits of a `Factors`

_MOST_SYMBOLS = 200
_LONGEST_PAUSE = 15  # sums between two attempts to cancel
_PROBE = 2**27 + 29  # a polynomial has a factor only if their values here divide
_MOST_KEPT = 50_000


def common_ring(groups: Iterable[Iterable[Value]]) -> Ring | None:
    """None unless the values are coefficients, in some symbols but not too many."""
    rings: set[Ring] = set()
    for group in groups:
        for value in group:
            if type(value) is RatFunc:
                rings.add(value.ring)
            elif type(value) not in NUMBERS:
                return None
    names = tuple(sorted({name for ring in rings for name in ring.names}))
    if WIDE_RING in rings or not 0 < len(names) <= _MOST_SYMBOLS:
        return None
    return Ring(names) if ring_of(names) is WIDE_RING else ring_of(names)


def within(ring: Ring, value: Value) -> Value:
    if type(value) is not RatFunc or value.ring is ring:
        return value
    return RatFunc(ring, ring.adopt(value.num, value.ring), value.den)


def _dense(poly: Poly, ring: Ring) -> fmpq_poly:
    return poly if ring is EPS_RING else EPS_RING.from_terms(ring.terms(poly))


def _quotient(poly: Poly, divisor: Poly) -> Poly | None:
    try:
        return poly / divisor
    except DomainError:
        return None


class Factors:
    """Denominators as sets of bits, one for each power of each factor. A common denominator is then a bitwise `or`."""

    def __init__(self) -> None:
        self._polys: list[Poly] = []  # by bit
        self._masks: dict[Factor, int] = {}  # a higher power has a higher bit
        self._probes: list[tuple[int, int]] = []  # the mask and the value of each factor
        self._products: dict[tuple[int, Denominator], int] = {}
        self._expanded: dict[int, Poly] = {}

    def times(self, bits: int, den: Denominator) -> int:
        product = self._products.get((bits, den))
        if product is None:
            product = bits
            for factor, exponent in den:
                for _ in range(exponent):
                    free = self._masks.get(factor, 0) & ~product or self._new_bit(factor)
                    product |= free & -free
            if len(self._products) > _MOST_KEPT:
                self._products.clear()
            self._products[bits, den] = product
        return product

    def _new_bit(self, factor: Factor) -> int:
        bit, poly = 1 << len(self._polys), _dense(factor.poly, factor.ring).numer()
        self._polys.append(poly)
        if factor not in self._masks:
            self._masks = dict(sorted([*self._masks.items(), (factor, 0)], key=lambda entry: entry[0].serial))
        self._masks[factor] |= bit
        self._probes = [(mask, int(self._polys[mask.bit_length() - 1](_PROBE)) or 1) for mask in self._masks.values()]
        return bit

    def expanded(self, bits: int) -> Poly:
        poly = self._expanded.get(bits)
        if poly is None:
            if len(self._expanded) > _MOST_KEPT:
                self._expanded.clear()
            poly, rest = 1, bits
            while rest and rest not in self._expanded:
                top = rest.bit_length() - 1
                poly, rest = self._polys[top] * poly, rest ^ 1 << top
            poly = self._expanded[bits] = self._expanded[rest] * poly if rest else poly
        return poly

    def cancelled(self, num: Poly, bits: int) -> tuple[Poly, int]:
        value, likely = int(num(_PROBE)), 0
        suspects = [(mask, probe) for mask, probe in self._probes if bits & mask and not value % probe]
        for mask, probe in suspects:
            while (left := bits & mask & ~likely) and not value % probe:
                value, likely = value // probe, likely | 1 << left.bit_length() - 1
        if likely and (quotient := _quotient(num, self.expanded(likely))) is not None:
            return quotient, bits ^ likely
        for mask, _ in suspects:  # some values divided by chance
            while bits & mask:
                top = (bits & mask).bit_length() - 1
                if (quotient := _quotient(num, self._polys[top])) is None:
                    break
                num, bits = quotient, bits ^ 1 << top
        return num, bits

    def denominator(self, bits: int) -> Denominator:
        return tuple([(factor, (bits & mask).bit_count()) for factor, mask in self._masks.items() if bits & mask])


class OneSymbol:
    """Rational functions of one symbol, whatever its name.

    Where cancelling has found nothing of late, it is tried less often. A result is always cancelled in full.
    """

    one: Fraction = (fmpq_poly([1]), 0)

    def __init__(self, home: Ring) -> None:
        self.home = home
        self.factors = Factors()
        self._weights: dict[int, tuple[fmpq_poly, RatFunc]] = {}  # holding a weight keeps its id in use
        self._pause = self._waited = 0

    def _numerator(self, weight: RatFunc) -> fmpq_poly:
        if id(weight) not in self._weights:
            if len(self._weights) > _MOST_KEPT:
                self._weights.clear()
            self._weights[id(weight)] = _dense(weight.num, weight.ring), weight
        return self._weights[id(weight)][0]

    def spread(self, fraction: Fraction, weights: Mapping[Key, Any], sums: dict[Key, Fraction]) -> None:
        """Adds the fraction times each weight to the sum of the same key."""
        num, bits = fraction
        last: Denominator = ()
        lower = bits
        for key, weight in weights.items():
            if type(weight) is not RatFunc:
                term, below = num * weight, bits
            else:
                if weight.den is not last:
                    last, lower = weight.den, self.factors.times(bits, weight.den) if weight.den else bits
                term, below = num * (weight.num if weight.ring is EPS_RING else self._numerator(weight)), lower
            earlier = sums.get(key)
            if earlier is None:
                sums[key] = term, below
            elif earlier[1] == below:
                sums[key] = earlier[0] + term, below
            else:
                sums[key] = self._plus(*earlier, term, below)

    def _plus(self, a: fmpq_poly, a_bits: int, b: fmpq_poly, b_bits: int) -> Fraction:
        bits, expanded = a_bits | b_bits, self.factors.expanded
        if bits != a_bits:
            a = a * expanded(bits ^ a_bits)
        return a + (b if bits == b_bits else b * expanded(bits ^ b_bits)), bits

    def tidied(self, fraction: Fraction, is_final: bool) -> Fraction:
        num, bits = fraction
        self._waited += 1
        if not bits or not (is_final or self._waited > self._pause):
            return fraction
        above, left = self.factors.cancelled(num.numer(), bits)
        if not is_final:
            self._waited, self._pause = 0, 0 if left != bits else min(self._pause + 1, _LONGEST_PAUSE)
        return fraction if left == bits else (fmpq_poly(above, num.denom()), left)

    def coefficient(self, fraction: Fraction) -> Coefficient:
        """Of a fraction that has been cancelled."""
        num: Poly = fraction[0]
        if self.home is not EPS_RING:
            name = self.home.names[0]
            num = self.home.from_terms((((name, k),), number) for k, number in enumerate(num.coeffs()) if number)
        below = self.factors.denominator(fraction[1])
        return RatFunc(self.home, num, below) if below else co.from_poly(self.home, num)
