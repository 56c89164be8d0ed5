"""The term tau^0 of a function whose other powers of tau are known, from its values where tau halves (Richardson).

It asks nothing of the form of the equations, so it serves where dependent vectors make them more singular at tau = 0.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence

from flint import acb, acb_poly, fmpq

from .arrangement import Power, is_whole_up_to_zero
from .truncated import exponential, midpoints, reciprocal


def height(exponent: Power) -> float:
    return float(acb(exponent.constant).real)


def exponents_to_remove(families: Sequence[Power], bits: int) -> list[Power]:
    """Whole powers, and those that rise from each family's. Each divides what is left by about 2 to that power."""
    lowest: list[Power] = []
    for family in sorted(families, key=height):
        if not any(x.slope == family.slope and is_whole_up_to_zero(x.constant - family.constant) for x in lowest):
            lowest.append(family)

    def rising(family: Power) -> Iterator[Power]:
        return (Power(family.constant + k, family.slope) for k in itertools.count())

    found, gained = [], 0.0
    for exponent in heapq.merge(*map(rising, [Power(fmpq(1), fmpq(0)), *lowest]), key=height):
        found.append(exponent)
        if gained > bits:
            break
        gained += max(0.0, height(exponent))
    return found


def pole_count(exponents: Sequence[Power]) -> int:
    return sum(exponent.constant == 0 for exponent in exponents)


def extrapolated(values: list[acb_poly], exponents: Sequence[Power], length: int) -> list[acb_poly]:
    """eps times the term tau^0: with all exponents, and without the last. The values have `length` powers of eps."""
    shorter = values[-1]
    for exponent in exponents:
        shorter = values[-1]
        ratio = exponential(acb_poly([exponent.constant, exponent.slope]) * -acb(2).log(), length + 1)
        gap = acb_poly((1 - ratio).coeffs()[1:]) if exponent.constant == 0 else 1 - ratio
        scale = reciprocal(gap, length)
        values = [midpoints(((b - a * ratio) * scale).truncate(length)) for a, b in itertools.pairwise(values)]
    return [acb_poly([0, *series.coeffs()][pole_count(exponents) :]) for series in (values[0], shorter)]
