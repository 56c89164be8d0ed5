"""Partial fractions in chosen variables. All other symbols are parameters, and may come to stand in denominators."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpq_mpoly

from .. import coefficients as co
from ..coefficients import Coefficient, RatFunc
from ..rings import Factor
from .fractions import Fraction, Separation
from .ideals import Ideal
from .space import Effort, Space
from .variables import Variables

_MOST_TERMS_REDUCED = 200
_REDUCING = 2e6
_SEPARATING = 30e6
_POLISHING = 4e6

Powers = Sequence[tuple[Factor, int]]


def partial_fractions(value: Coefficient, variables: Sequence[str]) -> list[Coefficient]:
    """Terms that add up to the value, none of them zero."""
    if type(value) is not RatFunc:
        return [value] * bool(value)
    below = [(f, e) for f, e in value.den if not set(variables).isdisjoint(f.ring.degrees(f.poly))]
    if not below:
        return [value]
    below.sort(key=lambda entry: entry[0].key, reverse=True)
    variables = [name for name in variables if name in value.symbols()]
    steady = [entry for entry in value.den if entry not in below]
    if len(variables) == 1:
        parts = _in_one_variable(value.numerator(), below, variables[0])
    else:
        parts = _normal_form(value, below, variables) or _separated(value, below)
    return [_over_powers(part, steady) for part in parts if part]


def _over_powers(value: Coefficient, below: Iterable[tuple[Factor, int]]) -> Coefficient:
    for factor, exponent in below:
        value = co.times(value, co.raised(co.from_factor(factor), -exponent))
    return value


def _divided(poly: Coefficient, f: Coefficient, x: str) -> tuple[Coefficient, Coefficient]:
    """The quotient and the remainder of two polynomials in x."""
    rest, divisor = co.by_power(poly, x), co.by_power(f, x)
    degree, quotient = max(divisor), {}
    inverse = co.reciprocal(divisor.pop(degree))
    for k in range(max(rest, default=0) - degree, -1, -1):
        quotient[k] = co.times(rest.pop(k + degree, 0), inverse)
        for i, c in divisor.items():
            rest[k + i] = co.plus(rest.get(k + i, 0), co.times(quotient[k], co.times(c, -1)))
    first, second = ([(c, co.raised(co.symbol(x), k)) for k, c in part.items()] for part in (quotient, rest))
    return co.sum_of_products(first), co.sum_of_products(second)


def _inverse(g: Coefficient, f: Coefficient, x: str) -> Coefficient:
    """1/g modulo f, by Euclid's algorithm."""
    earlier: tuple[Coefficient, Coefficient] = (f, 0)
    later: tuple[Coefficient, Coefficient] = (_divided(g, f, x)[1], 1)
    while max(co.by_power(later[0], x)):
        quotient, rest = _divided(earlier[0], later[0], x)
        earlier, later = later, (rest, co.plus(earlier[1], co.times(co.times(quotient, later[1]), -1)))
    return co.times(later[1], co.reciprocal(later[0]))


def _in_one_variable(numerator: Coefficient, below: Powers, x: str) -> list[Coefficient]:
    parts = []
    for factor, exponent in below:
        f = co.from_factor(factor)
        # Only the numerator modulo f^exponent matters, and each other denominator is divided out of it in turn.
        digits = _digits(numerator, f, exponent, x)
        for other, count in below:
            if other is not factor:
                g = co.from_factor(other)
                inverse = _inverse(g, f, x)
                for _ in range(count):
                    digits = _over(digits, g, inverse, f, x)
        parts += [co.times(digit, co.raised(f, k - exponent)) for k, digit in enumerate(digits)]
    whole = numerator
    for factor, exponent in below:
        whole = _divided(whole, co.raised(co.from_factor(factor), exponent), x)[0]
    return [whole, *reversed(parts)]


def _digits(poly: Coefficient, f: Coefficient, count: int, x: str) -> list[Coefficient]:
    """The first coefficients of a polynomial in powers of f."""
    digits = []
    for _ in range(count):
        poly, digit = _divided(poly, f, x)
        digits.append(digit)
    return digits


def _over(digits: list[Coefficient], g: Coefficient, inverse: Coefficient, f: Coefficient, x: str) -> list[Coefficient]:
    """Long division by g, from the lowest power of f up."""
    carry: Coefficient = 0
    found = []
    for digit in digits:
        carry = co.plus(carry, digit)
        found.append(_divided(co.times(_divided(carry, f, x)[1], inverse), f, x)[1])
        carry = _divided(co.plus(carry, co.times(co.times(found[-1], g), -1)), f, x)[0]
    return found


def _normal_form(value: RatFunc, below: Powers, variables: Sequence[str]) -> list[Coefficient]:
    """With a symbol q for each 1/f, the remainder modulo all q*f - 1 (Heller and von Manteuffel, arXiv:2101.08283).

    It is [] where that would take too long.
    """
    if len(value.num) > _MOST_TERMS_REDUCED:
        return []
    count, main = len(below), len(below) + len(variables)
    space = Space([*(f"~{i}" for i in range(count)), *variables, *sorted(value.symbols() - set(variables))], "lex")
    effort = Effort(_REDUCING)
    relations = [q * space.adopt(f.ring, f.poly) - 1 for q, (f, _) in zip(space.generators, below)]
    ideal = Ideal.of(relations[::-1], effort)
    if not ideal.complete:
        return []
    poly, scale = space.numerator(value), space.context.constant(1)
    for q, (_, exponent) in zip(space.generators, below):
        poly = ideal.remainder(poly * q**exponent)
    members = sorted((member for member, _ in ideal.basis), key=len)
    while effort.left > 0:
        # A leading term that holds parameters divides only once the whole is multiplied by its coefficient.
        pairs = ((m, g) for m in poly.monoms() for g in members if all(map(int.__le__, _lead(g)[:main], map(int, m))))
        if (pair := next(pairs, None)) is None:
            break
        leading = next(iter(_slices(pair[1], main).values()))
        poly, scale = ideal.remainder(poly * leading % pair[1]), scale * leading
        effort.spend(len(poly) * len(members))
    else:
        return []
    inverse, factors = co.reciprocal(space.coefficient(scale)), [factor for factor, _ in below]
    return [
        _over_powers(co.times(space.coefficient(part), inverse), zip(factors, exponents))
        for exponents, part in reversed(_slices(poly, count).items())
    ]


def _lead(poly: fmpq_mpoly) -> tuple[int, ...]:
    return tuple(map(int, poly.monomial(0)))


def _slices(poly: fmpq_mpoly, count: int) -> dict[tuple[int, ...], fmpq_mpoly]:
    """The coefficient of each monomial in the first variables, the leading one first."""
    tables: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for monomial, number in poly.terms():
        tables.setdefault(tuple(map(int, monomial[:count])), {})[(0,) * count + tuple(monomial[count:])] = number
    return {exponents: poly.context().from_dict(table) for exponents, table in tables.items()}


def _separated(value: RatFunc, below: Powers) -> list[Coefficient]:
    space = Space(sorted(value.symbols()))
    variables = Variables(space, Effort(_POLISHING))
    separation = Separation([space.adopt(f.ring, f.poly) for f, _ in below], variables, Effort(_SEPARATING))
    factors, exponents = zip(*below)
    return [
        _over_powers(space.coefficient(frame.to_symbols(top)), zip(factors, powers))
        for top, frame, powers in separation(Fraction(space.numerator(value), variables.plain, exponents), 1)
    ]
