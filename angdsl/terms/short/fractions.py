"""Multivariate partial fractions that bring in no new denominator and raise no power.

The highest pole at an irreducible f has the residue N/G modulo f. Each factor of G that divides N modulo f is
cancelled there, so the pole keeps only the denominators that it needs. It is then subtracted, and f's power falls.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from .ideals import Ideal
from .quotients import Dividend
from .space import Effort, used
from .variables import Frame, Variables

_MOST_TERMS_PARTED = 3000


class Fraction(NamedTuple):
    """A numerator in the variables of a frame, over powers of the denominators. A power may be negative."""

    numerator: fmpq_mpoly
    frame: Frame
    powers: tuple[int, ...]


class Separation:
    def __init__(self, denominators: Sequence[fmpq_mpoly], variables: Variables, effort: Effort) -> None:
        """The denominators are irreducible. `effort` bounds the separation, and that of `variables` the polishing."""
        self.denominators = denominators
        self.variables = variables
        self.effort = effort
        self._ideals = [Ideal(None, f, effort) for f in denominators]
        sizes = [(-f.total_degree(), -len(f)) for f in denominators]
        self._order = sorted(range(len(sizes)), key=sizes.__getitem__)

    def __call__(self, fraction: Fraction, degree: int) -> list[Fraction]:
        """The poles at the sums of this degree or more, the highest first, and at the end what is left, zero or not."""
        found, numerator, left = [], fraction.frame.to_symbols(fraction.numerator), list(fraction.powers)
        for i in self._order:
            f = self.denominators[i]
            while numerator and left[i] > 0 and len(f) > 1 and f.total_degree() >= degree and self.effort.left > 0:
                for pole in self._residue(numerator, left, i):
                    numerator -= pole.frame.to_symbols(pole.numerator) * self._lacking(left, pole.powers)
                    found.append(pole)
                for k, g in enumerate(self.denominators):
                    while numerator and left[k] > 0 and not (division := divmod(numerator, g))[1]:
                        numerator, left[k] = division[0], left[k] - 1
                    self.effort.spend(len(numerator))
        return [*found, Fraction(numerator, self.variables.plain, tuple(left))]

    def _lacking(self, whole: Sequence[int], own: Sequence[int]) -> fmpq_mpoly:
        product = self.denominators[0] ** 0
        for g, a, b in zip(self.denominators, whole, own):
            product *= g ** (a - b)
        return product

    def _cost(self, fractions: Sequence[Fraction]) -> float:
        return sum(self.variables.cost(p.numerator, p.frame) + sum(map(bool, p.powers)) / 3 for p in fractions)

    def _cancelled(
        self, poly: fmpq_mpoly, powers: Sequence[int], ideal: Ideal, *poles: int
    ) -> tuple[fmpq_mpoly, list[int]]:
        """Without the denominators that divide it modulo the ideal. A linear one may even end above the line."""
        left, dividend = list(powers), Dividend(poly, ideal)
        for k in (k for k in self._order if k not in poles):
            g = self.denominators[k]
            while left[k] > 0 and dividend.divide(g):
                left[k] -= 1
            while left[k] <= 0 and not poles[1:] and g.total_degree() == 1 and dividend.divide(g, True):
                left[k] -= 1
        return dividend.value, left

    def _residue(self, numerator: fmpq_mpoly, powers: Sequence[int], i: int) -> list[Fraction]:
        ideal = self._ideals[i]
        if not (top := ideal.remainder(numerator)):
            return []
        top, left = self._cancelled(top, powers, ideal, i)
        options = [[self._lightest(top, left, i)]]
        for k, g in enumerate(self.denominators):
            wanted = g.total_degree() > 1 or (len(g) > 1 and self.variables.effort.is_ample())
            wanted = wanted and len(top) <= _MOST_TERMS_PARTED and self.effort.left > 0
            if k != i and left[k] > 0 and wanted and ideal.joined(g).complete:
                options.append(self._parted(top, left, i, k))
        return min(options, key=self._cost)

    def _parted(self, top: fmpq_mpoly, powers: Sequence[int], i: int, k: int) -> list[Fraction]:
        """The residue at one denominator, with its own poles at a second one taken off."""
        ideal, left, found = self._ideals[i], list(powers), []
        both = ideal.joined(self.denominators[k])
        while top and left[k] > 0:
            if rest := both.remainder(top):
                pole = self._lightest(*self._cancelled(rest, left, both, i, k), i, k)
                top = top - pole.frame.to_symbols(pole.numerator) * self._lacking(left, pole.powers)
                found.append(pole)
            top, left[k] = both.split(top)[0], left[k] - 1
        return [*found, self._lightest(*self._cancelled(top, left, ideal, i), i)] if top else found

    def _lightest(self, poly: fmpq_mpoly, powers: Sequence[int], *moduli: int) -> Fraction:
        """Few terms, by a descent over the variables and over the term of the modulus that is eliminated."""
        variables, frame = self.variables, self.variables.plain
        fs = [self.denominators[i] for i in moduli]
        poly = _reduced(poly, fs)
        cost = variables.cost(poly, frame)
        while variables.effort.is_ample():
            best = None
            for move in variables.known_moves(frame, sorted({*used(poly), *(j for f in fs for j in used(f))})):
                if not variables.effort.spend(30 * len(poly) + 300):
                    break
                moved = [*map(move.applied, fs)]
                shorter = _reduced(move.applied(poly), moved)
                if len(shorter) <= len(poly) and (new := variables.cost(shorter, frame.after(move))) < cost - 0.01:
                    cost, best = new, (shorter, moved, frame.after(move))
            if best is None:
                break
            poly, fs, frame = best
        return Fraction(poly, frame, tuple(powers))


def _reduced(poly: fmpq_mpoly, moduli: Sequence[fmpq_mpoly]) -> fmpq_mpoly:
    for f in moduli:
        poly = min([poly, *_remainders(poly, f)], key=len)
    return poly


def _remainders(poly: fmpq_mpoly, f: fmpq_mpoly) -> Iterator[fmpq_mpoly]:
    """One for each of several terms of f that some order of the terms puts first."""
    home, count, seen = poly.context(), poly.context().nvars(), set()
    other = fmpq_mpoly_ctx.get(("y", count), "deglex")
    for first in used(f):
        for step in (1, -1):
            order = [(first + step * k) % count for k in range(count)]
            lead = max(f.monoms(), key=lambda monomial: (sum(monomial), [monomial[i] for i in order]))
            if lead not in seen:
                seen.add(lead)
                there = {i: k for k, i in enumerate(order)}
                rest = poly.project_to_context(other, there) % f.project_to_context(other, there)
                yield rest.project_to_context(home, dict(enumerate(order)))
