"""The polynomial ring in which short forms are sought, and the bound on that search."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from .. import coefficients as co
from ..coefficients import Coefficient, RatFunc
from ..rings import Poly, Ring, ring_of


class Effort:
    """Work that may still be done, counted in terms handled. It is no clock, so a form is the same on any machine."""

    def __init__(self, allowed: float) -> None:
        self.allow(allowed)

    def allow(self, allowed: float) -> None:
        self.left = self._allowed = allowed

    def is_ample(self) -> bool:
        """Whether there is room for work that gains little."""
        return self.left > self._allowed / 2

    def spend(self, terms: float) -> bool:
        """Whether there was any left."""
        self.left -= terms + 10  # what a call of FLINT costs on the shortest polynomial
        return self.left > 0


class Space:
    """Polynomials in these symbols, which need not be sorted, with the terms in one of FLINT's orders."""

    def __init__(self, names: Sequence[str], order: str = "degrevlex") -> None:
        self.names = tuple(names)
        self.context = fmpq_mpoly_ctx.get(("x", max(len(names), 1)), order)
        self.generators: tuple[fmpq_mpoly, ...] = tuple(self.context.gens())
        self.position = {name: i for i, name in enumerate(names)}

    def adopt(self, ring: Ring, poly: Poly) -> fmpq_mpoly:
        if type(ring) is Ring and ring.context is not self.context:
            places = {i: self.position[name] for i, name in enumerate(ring.names) if name in self.position}
            return poly.project_to_context(self.context, places)
        table = {}
        for powers, number in ring.terms(poly):
            exponents = [0] * len(self.generators)
            for name, exponent in powers:
                exponents[self.position[name]] = exponent
            table[tuple(exponents)] = number
        return self.context.from_dict(table)

    def numerator(self, value: Coefficient) -> fmpq_mpoly:
        return self.adopt(value.ring, value.num) if type(value) is RatFunc else self.context.constant(value)

    def coefficient(self, poly: fmpq_mpoly) -> Coefficient:
        ring = ring_of(tuple(sorted(self.names[i] for i in used(poly))))
        terms = [(tuple(sorted((n, int(e)) for n, e in zip(self.names, m) if e)), c) for m, c in poly.terms()]
        return co.from_poly(ring, ring.from_terms(terms)) if terms else 0


def used(poly: fmpq_mpoly) -> list[int]:
    """The positions of the variables that occur."""
    return [i for i, degree in enumerate(poly.degrees()) if degree > 0]


def primitive(poly: fmpq_mpoly) -> tuple[fmpq, fmpq_mpoly]:
    """A number, and the multiple that has coprime integer coefficients, the first one positive."""
    top, bottom = fmpz(0), fmpz(1)
    for number in poly.coeffs():
        top, bottom = top.gcd(number.p), bottom.lcm(number.q)
    unit = fmpq(top if poly.leading_coefficient() > 0 else -top, bottom)
    return unit, poly if unit == 1 else poly / unit


def by_power(poly: fmpq_mpoly, position: int) -> list[fmpq_mpoly]:
    """The coefficients of one variable, from its power 0 up."""
    variable, slices = poly.context().gen(position), []
    while poly:
        poly, rest = divmod(poly, variable)
        slices.append(rest)
    return slices


def at_value(slices: Sequence[fmpq_mpoly], value: fmpq_mpoly) -> fmpq_mpoly:
    """The inverse of `by_power`, with a polynomial in the place of the variable."""
    total = slices[-1]
    for part in slices[-2::-1]:
        total = total * value + part
    return total


def cancelled(
    numerator: fmpq_mpoly, denominators: Sequence[fmpq_mpoly], powers: Sequence[int]
) -> tuple[fmpq_mpoly, list[int]]:
    """The numerator without the denominators that divide it, and the powers that are left. Zeros stay as they are."""
    left = list(powers)
    for i, g in enumerate(denominators):
        while left[i] and g and numerator and not (division := divmod(numerator, g))[1]:
            numerator, left[i] = division[0], left[i] - 1
    return numerator, left
