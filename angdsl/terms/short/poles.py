"""A long fraction as a sum of short ones, each with few of its linear denominators, and with no new one.

Over one denominator, a matrix element no longer shows that each of its terms had only a few. Its numerator still knows:
modulo one denominator, it is a multiple of those that never stood beside it.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

from flint import fmpq_mpoly

from .. import coefficients as co
from ..coefficients import Coefficient, RatFunc
from .space import Space, cancelled

Powers = tuple[int, ...]


def by_poles(value: RatFunc, variables: Collection[str]) -> list[Coefficient]:
    """Fractions that add up to the value. Only denominators that hold some of the variables are parted."""
    names = value.symbols()
    leading = sorted(names.intersection(variables))
    space = Space([*leading, *sorted(names.difference(variables))], "lex")
    below = sorted(value.den, key=lambda entry: entry[0].key)
    varying = [(f, e) for f, e in below if not co.from_factor(f).symbols().isdisjoint(variables)]
    denominators = [space.adopt(f.ring, f.poly) for f, _ in varying]
    numerators: dict[Powers, fmpq_mpoly] = {}
    for numerator, powers in _parts(space.numerator(value), denominators, [e for _, e in varying], len(leading)):
        numerators[powers] = numerators.get(powers, 0) + numerator
    fractions = []
    for powers, numerator in numerators.items():
        left = dict(value.den) | {f: e for (f, _), e in zip(varying, powers)}
        den = tuple([(f, e) for f, e in left.items() if e])
        inverse = RatFunc(value.ring, value.ring.constant(1), den) if den else 1
        fractions.append(co.times(space.coefficient(numerator), inverse))
    return [fraction for fraction in fractions if fraction]


def _parts(
    numerator: fmpq_mpoly, denominators: Sequence[fmpq_mpoly], powers: Sequence[int], count: int
) -> Iterator[tuple[fmpq_mpoly, Powers]]:
    """Each pole, from its highest power down, with its residue parted in the same way modulo that denominator.

    The first `count` variables are those that vary. A denominator that has become zero or constant is no pole.
    """
    left = list(powers)
    for i, f in enumerate(denominators):
        while left[i] and numerator and f and sum(f.monomial(0)) == sum(f.monomial(0)[:count]) == 1:
            reduced = [g % f for g in denominators]
            residue, rest = cancelled(numerator % f, reduced, left)
            for part, own in _parts(residue, reduced, rest, count):
                yield part, own
                numerator -= part * math.prod(g ** (a - b) for g, a, b in zip(denominators, left, own) if a > b)
            numerator, left[i] = numerator / f, left[i] - 1
    if numerator:
        yield numerator, tuple(left)
