"""Power series in eps, as polynomials that are cut off."""

from __future__ import annotations

from collections.abc import Iterable

from flint import acb, acb_poly, arb

# Each term of a series gains a bit or more. One that runs far longer is feeding on its own rounding errors.
MOST_TERMS_A_BIT = 8


def exponential(linear: acb_poly, length: int) -> acb_poly:
    terms = [linear[0].exp()]
    for k in range(1, length):
        terms.append(terms[-1] * linear[1] / k)
    return acb_poly(terms)


def reciprocal(series: acb_poly, length: int) -> acb_poly:
    terms = [1 / series[0]]
    for k in range(1, length):
        terms.append(-sum(series[i] * terms[k - i] for i in range(1, k + 1)) * terms[0])
    return acb_poly(terms)


def midpoints(series: acb_poly) -> acb_poly:
    return acb_poly([c.mid() for c in series.coeffs()])


def largest(numbers: Iterable[acb]) -> arb:
    return max((abs(number).mid() for number in numbers), default=arb(0))
