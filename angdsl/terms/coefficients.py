"""Coefficients: integers, fractions, and rational functions of symbols.

A value has one form only: an integer is an `int`, a fraction an `fmpq`, and a `RatFunc` is never constant.
Denominators stay factored, so that cancelling is trial division and never a multivariate gcd.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import Any, TypeAlias, final

from flint import fmpq, fmpz

from .. import limits
from ..errors import Singular
from .rings import EPS_RING, WIDE_RING, Factor, Poly, Ring, joined, ring_of

Denominator = tuple[tuple[Factor, int], ...]
Number: TypeAlias = int | fmpq
Coefficient: TypeAlias = "int | fmpq | RatFunc"

_BITS_PER_DIGIT = math.log2(10)
_WORD = 64


@final
class RatFunc:
    __slots__ = ("ring", "num", "den", "_key", "_hash", "form")
    form: object  # set only on the copy that `layout.with_form` makes

    def __init__(self, ring: Ring, num: Poly, den: Denominator = ()) -> None:
        self.ring = ring
        self.num = num
        self.den = den
        self._key: tuple[Any, ...] | None = None
        self._hash = 0

    @property
    def key(self) -> tuple[Any, ...]:
        """The same for equal functions, whichever rings hold them, and the same in every process."""
        if self._key is None:
            ring, poly = self.ring.narrowed(self.num)
            self._key = (tuple(sorted((f.key, e) for f, e in self.den)), len(poly), ring.names, str(poly))
        return self._key

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(self.key)
        return self._hash

    def __eq__(self, other: object) -> bool:
        if type(other) is not RatFunc or self.den != other.den:
            return False
        if self.ring is other.ring and self.ring is not WIDE_RING:
            return self.num == other.num
        return self.key == other.key

    def symbols(self) -> set[str]:
        return set(self.ring.degrees(self.num)).union(*(f.ring.degrees(f.poly) for f, _ in self.den))

    def numerator(self) -> Coefficient:
        return from_poly(self.ring, self.num)

    def name(self) -> str | None:
        """The symbol that this is, if it is one."""
        if self.den or len(self.num) > 2:
            return None
        terms = list(self.ring.terms(self.num))
        powers, number = terms[0]
        return powers[0][0] if len(terms) == len(powers) == 1 == powers[0][1] == number else None


@lru_cache(maxsize=4096)
def symbol(name: str) -> RatFunc:
    ring = ring_of((name,))
    return RatFunc(ring, ring.generator(name))


def number(value: fmpq) -> Number:
    return int(value.p) if value.q == 1 else value


def from_poly(ring: Ring, poly: Poly) -> Coefficient:
    return number(ring.leading(poly)) if ring.is_constant(poly) else RatFunc(ring, poly)


def from_factor(factor: Factor) -> RatFunc:
    return RatFunc(factor.ring, factor.poly)


def _by_serial(entry: tuple[Factor, int]) -> int:
    return entry[0].serial


def _cancel(ring: Ring, num: Poly, den: Iterable[tuple[Factor, int]]) -> tuple[Poly, Denominator]:
    left = []
    for factor, exponent in den:
        divisor = factor.within(ring)
        while (
            exponent
            and (len(num) > 1 or len(divisor) == 1 or not num)
            and (quotient := ring.quotient(num, divisor)) is not None
        ):
            num, exponent = quotient, exponent - 1
        if exponent:
            left.append((factor, exponent))
    return num, tuple(left)


def _fraction(ring: Ring, num: Poly, den: Denominator) -> Coefficient:
    return RatFunc(ring, num, den) if den else from_poly(ring, num)


def _both(left: Denominator, right: Denominator) -> Denominator:
    if not left or not right:
        return left or right
    merged = dict(left)
    for factor, exponent in right:
        merged[factor] = merged.get(factor, 0) + exponent
    return tuple(sorted(merged.items(), key=_by_serial))


def poly_product(ring: Ring, left: Poly, right: Poly) -> Poly:
    if len(left) * len(right) > limits.active.terms:
        degrees = ring.degrees(left), ring.degrees(right)
        words = sum(ring.typical(poly).height_bits() for poly in (left, right)) // (2 * _WORD)
        _check_dense_size({name: sum(d.get(name, 0) for d in degrees) for name in {*degrees[0], *degrees[1]}}, words)
    return left * right


def _check_dense_size(degrees: dict[str, int], words: int) -> None:
    # Polynomials from determinants fill a small part of their box of exponents. Long numbers count as several terms.
    box = math.prod(degree + 1 for degree in degrees.values()) * (max(words, 1) if len(degrees) < 4 else 1)
    if box > limits.active.terms * 3 ** (len(degrees) - 1):
        raise limits.exceeded("terms", "this product has too many terms")


def times(a: Coefficient, b: Coefficient) -> Coefficient:
    if type(a) is not RatFunc:
        if type(b) is not RatFunc:
            product: Any = a * b
            return product if type(product) is int or product.q != 1 else int(product.p)
        a, b = b, a
    elif type(b) is RatFunc:
        ring, left, right = a.ring, a.num, b.num
        if b.ring is not ring:
            ring = joined(ring, b.ring)
            left, right = ring.adopt(left, a.ring), ring.adopt(right, b.ring)
        if not a.den and not b.den:
            return RatFunc(ring, poly_product(ring, left, right))
        left, b_den = _cancel(ring, left, b.den)
        right, a_den = _cancel(ring, right, a.den)
        return _fraction(ring, poly_product(ring, left, right), _both(a_den, b_den))
    if type(b) is int and 0 <= b <= 1:
        return a if b else 0
    return RatFunc(a.ring, a.num * b, a.den)


def plus(a: Coefficient, b: Coefficient) -> Coefficient:
    if type(a) is not RatFunc:
        if type(b) is not RatFunc:
            total: Any = a + b
            return total if type(total) is int or total.q != 1 else int(total.p)
        a, b = b, a
    if not a.den:
        if type(b) is not RatFunc:
            return RatFunc(a.ring, a.num + b) if b else a
        if a.ring is b.ring and not b.den:
            return from_poly(a.ring, a.num + b.num)
    return total_of([a, b])


def total_of(values: list[Coefficient]) -> Coefficient:
    if len(values) == 1:
        return values[0]
    constant: Any = 0
    in_eps = None
    parts = []
    for value in values:
        if type(value) is not RatFunc:
            constant += value
        elif value.ring is EPS_RING and not value.den:
            in_eps = value.num if in_eps is None else in_eps + value.num
        else:
            parts.append((value.ring, value.num, value.den))
    return _finish(parts, in_eps, constant)


def sum_of_products(pairs: list[tuple[Coefficient, Coefficient]]) -> Coefficient:
    """Cancels once, at the end; this is the inner loop of a reduction."""
    if len(pairs) == 1:
        return times(*pairs[0])
    constant: Any = 0
    in_eps = None
    parts = []
    for a, b in pairs:
        if type(a) is not RatFunc:
            if type(b) is not RatFunc:
                constant += a * b
                continue
            ring, product, den = b.ring, b.num * a, b.den
        elif type(b) is not RatFunc:
            ring, product, den = a.ring, a.num * b, a.den
        elif a.ring is b.ring is EPS_RING:
            ring, product, den = EPS_RING, a.num * b.num, _both(a.den, b.den)
        else:
            ring, den = joined(a.ring, b.ring), _both(a.den, b.den)
            product = poly_product(ring, ring.adopt(a.num, a.ring), ring.adopt(b.num, b.ring))
        if ring is EPS_RING and not den:
            in_eps = product if in_eps is None else in_eps + product
        else:
            parts.append((ring, product, den))
    return _finish(parts, in_eps, constant)


def _finish(parts: list[tuple[Ring, Poly, Denominator]], in_eps: Poly | None, constant: Any) -> Coefficient:
    """Polynomials in eps alone come summed already; at a numerical point there is little else."""
    if in_eps is not None:
        if not parts:
            return from_poly(EPS_RING, in_eps + constant if constant else in_eps)
        parts.append((EPS_RING, in_eps, ()))
    return _combine(parts, constant)


def _combine(parts: list[tuple[Ring, Poly, Denominator]], constant: Any) -> Coefficient:
    if not parts:
        return constant if type(constant) is int else number(constant)
    ring = parts[0][0]
    for home, _, _ in parts:
        if home is not ring:
            ring = joined(ring, home)
    groups: dict[Denominator, list[Poly]] = {(): [ring.constant(constant)]} if constant else {}
    for home, poly, den in parts:
        groups.setdefault(den, []).append(poly if home is ring else ring.adopt(poly, home))
    if len(groups) == 1:
        ((den, polys),) = groups.items()
        total = ring.total(polys)
    else:
        common: dict[Factor, int] = {}
        for den in groups:
            for factor, exponent in den:
                common[factor] = max(exponent, common.get(factor, 0))
        den = tuple(sorted(common.items(), key=_by_serial))
        total = _over_common(ring, [(dict(own), ring.total(polys)) for own, polys in groups.items()], den)
    return _fraction(ring, *_cancel(ring, total, den)) if total else 0


def _over_common(ring: Ring, parts: list[tuple[dict[Factor, int], Poly]], common: Denominator) -> Poly:
    """The numerator over `common`. Parts that lack the same power of a factor are added before it is supplied."""
    groups = {tuple(exponent - own.get(factor, 0) for factor, exponent in common): poly for own, poly in parts}
    for factor, _ in common:
        merged: dict[tuple[int, ...], list[Poly]] = {}
        for lacking, poly in groups.items():
            if lacking[0]:
                poly = poly_product(ring, poly, factor.within(ring) ** lacking[0])
            merged.setdefault(lacking[1:], []).append(poly)
        groups = {lacking: ring.total(polys) for lacking, polys in merged.items()}
    return groups[()]


def reciprocal(value: Coefficient) -> Coefficient:
    if type(value) is not RatFunc:
        if not value:
            raise Singular("division by zero")
        return number(1 / fmpq(value))
    ring = value.ring
    unit, factors = ring.factorise(value.num)
    num = reduce(lambda poly, entry: poly * entry[0].within(ring) ** entry[1], value.den, ring.constant(1 / unit))
    return _fraction(ring, num, tuple(sorted(factors, key=_by_serial)))


def factorised(value: Coefficient) -> tuple[Number, list[tuple[Factor, int]]]:
    """The number in front, and the irreducible factors with exponents of either sign, in a fixed order."""
    if type(value) is not RatFunc:
        return value, []
    unit, factors = value.ring.factorise(value.num)
    factors += [(factor, -exponent) for factor, exponent in value.den]
    return number(unit), sorted(factors, key=lambda entry: entry[0].key)


def height(value: Number) -> int:
    return value.bit_length() if type(value) is int else fmpq(value).height_bits()


def check_number_size(bits: float) -> None:
    if bits > limits.active.number_digits * _BITS_PER_DIGIT:
        raise limits.exceeded("number_digits", "this number is too long")


def check_power_size(terms: int, exponent: int, dense_terms: float, bits: float) -> None:
    """Refuse, before the work starts, a power of a sum whose expansion could not be held."""
    if exponent > limits.active.exponent:
        raise limits.exceeded("exponent", "this exponent is too large")
    small, large = sorted((terms - 1, exponent))
    count = min(math.comb(small + large, min(small, 40)), dense_terms)
    bits = exponent * (bits + math.log2(terms))
    check_number_size(bits)
    if count > limits.active.terms or count * bits > limits.active.terms * 4 * _WORD:
        raise limits.exceeded("terms", "the expansion of this power is too large")


def raised(value: Coefficient, exponent: int) -> Coefficient:
    if exponent < 0:
        return raised(reciprocal(value), -exponent)
    if exponent <= 1:
        return value if exponent else 1
    if type(value) is not RatFunc:
        if value in (0, 1, -1):
            return value ** (2 - exponent % 2)
        check_number_size(min(exponent, 1 << 62) * (height(value) - 0.5))
        return int(fmpz(value) ** exponent) if type(value) is int else value**exponent
    ring, num = value.ring, value.num
    degrees = ring.degrees(num).values()
    largest = max([*degrees, *(e for _, e in value.den)])
    if largest * exponent > limits.active.exponent:
        raise limits.exceeded("exponent", "this exponent is too large")
    if len(num) == 1 and not value.den and ring.leading(num) == 1:
        return RatFunc(ring, num**exponent)
    numbers = [n for n in ring.numbers(num) if n]
    dense_terms = math.prod(degree * exponent + 1 for degree in degrees)
    check_power_size(len(numbers), exponent, dense_terms, max(n.height_bits() for n in numbers) - 1)
    return RatFunc(ring, num**exponent, tuple((factor, e * exponent) for factor, e in value.den))


def derivative(value: Coefficient, name: str) -> Coefficient:
    if type(value) is not RatFunc:
        return 0
    ring = value.ring
    parts = [(ring, ring.derivative(value.num, name), value.den)]
    for factor, exponent in value.den:
        slope = ring.derivative(factor.within(ring), name)
        if slope:
            parts.append((ring, value.num * slope * -exponent, _both(value.den, ((factor, 1),))))
    return _combine(parts, 0)


def by_power(value: Coefficient, name: str) -> dict[int, Coefficient]:
    """The coefficients of a polynomial in one of its symbols."""
    if type(value) is not RatFunc:
        return {0: value} if value else {}
    ring, num = value.ring, value.num
    if ring is EPS_RING and name == "eps":
        return {k: number(c) for k, c in enumerate(num.coeffs()) if c}
    degree = ring.degrees(num).get(name, 0)
    if not degree:
        return {0: value}
    slices = {}
    if ring is not WIDE_RING and degree < 32:
        generator = ring.generator(name)
        for k in range(degree + 1):
            num, slices[k] = divmod(num, generator)
    else:
        terms: dict[int, list[Any]] = {}
        for powers, coefficient in ring.terms(num):
            rest = tuple(power for power in powers if power[0] != name)
            terms.setdefault(dict(powers).get(name, 0), []).append((rest, coefficient))
        slices = {k: ring.from_terms(part) for k, part in terms.items()}
    return {k: _fraction(ring, *_cancel(ring, poly, value.den)) for k, poly in slices.items() if poly}


EPS = symbol("eps")
DIMENSION = plus(4, times(-2, EPS))
