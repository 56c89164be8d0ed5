"""The average over directions by Feynman parameters.

The denominators join into (w.k)^-J with w = sum x_i v_i on a simplex, and the average of that is a function of w.w,
analytic in d. Only the corners of massless or fast vectors are hard. The simplex is cut into sectors by its largest two
parameters, so that each such corner becomes the end of one axis; all slow vectors together count as one corner.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from .gauss import Array, Rule, beta_rule, graded_rule
from .integrand import Integrand
from .kernel import Kernel, kernel
from .refinement import Axis, Numbers, Region

_MOST_MONOMIALS = 3_000
_MOST_DENOMINATORS = 12
# The axis t that ends in a corner converges far more slowly than the smooth ratios do, so it gets more nodes.
_RADIAL_STRETCH = 2
_SMOOTHNESS = 10  # the power of the variable with which the non-analytic part has to vanish at a massless corner

Corner = tuple[int, ...]


class Moment(NamedTuple):
    """A kernel times a polynomial in the spatial products of w with the numerators."""

    kernel: Kernel
    monomials: list[tuple[tuple[int, ...], float]]


class Sector(NamedTuple):
    """From one rule for each axis, `points` gives the parameter of each denominator, and the log of the weight."""

    axes: list[Axis]
    points: Callable[[list[Rule]], tuple[dict[int, Array], Array]]


def feynman_regions(integrand: Integrand, tolerance: float) -> list[Region]:
    """Regions that add up to the average, or none if this route cannot do the integral."""
    integrand, _ = integrand.with_positive_denominators()
    if not is_within_reach(integrand):
        return []
    moments = numerator_moments(integrand)
    if len(integrand.denominators) <= 1:
        return [_point(integrand, moments)]
    return [_region(integrand, sector, moments) for sector in sectors(integrand)]


def is_within_reach(integrand: Integrand) -> bool:
    gram, powers, denominators = integrand.gram, integrand.powers, integrand.denominators
    return not (
        math.prod(1 - powers[l] for l in integrand.numerators) > _MOST_MONOMIALS
        or len(denominators) > _MOST_DENOMINATORS
        # The terms would diverge one by one, though a numerator's zero saves their sum.
        or any(gram[i][i] == 0 and integrand.d - 2 <= 2 * powers[i] for i in denominators)
    )


def sectors(integrand: Integrand) -> list[Sector]:
    slow = tuple(i for i in integrand.denominators if i not in integrand.peaked)
    peaks: list[Corner] = [(i,) for i in integrand.peaked]
    corners = [*peaks, slow] if slow else peaks
    orders = [[slow, *peaks]] if slow else []
    for first, second in itertools.product(peaks, corners):
        if first != second:
            orders.append([first, second, *(corner for corner in corners if corner not in (first, second))])
    return [_sector(integrand, order, slow) for order in orders]


def numerator_moments(integrand: Integrand) -> list[Moment]:
    """The numerators' polynomial P(k), with each k contracted either with another or with w.

    In m = d - 1 dimensions, r contractions with w and i among the k give the part of degree r of (Laplace/2)^i P / i!
    at w, times (J)_r / (m (m+2) ... (m + 2(r+i) - 2)), times the average of (w.k)^-(J+r) in m + 2(r+i) dimensions.
    """
    numerators, d = integrand.numerators, integrand.d
    total = sum(integrand.powers[i] for i in integrand.denominators)
    ring = fmpq_mpoly_ctx.get(("z", len(numerators)))
    polynomial = ring.constant(1)
    for z, l in zip(ring.gens(), numerators):
        polynomial *= (1 - z) ** -int(integrand.powers[l])
    spatial = {
        (a, b): fmpq(*(1 - integrand.gram[i][l]).as_integer_ratio())
        for (a, i), (b, l) in itertools.product(enumerate(numerators), repeat=2)
    }
    moments = []
    pairs = 0
    while not polynomial.is_zero():
        by_degree: dict[int, list[tuple[tuple[int, ...], fmpq]]] = {}
        for exponents, coefficient in polynomial.terms():
            by_degree.setdefault(int(sum(exponents)), []).append((tuple(map(int, exponents)), coefficient))
        for degree, terms in by_degree.items():
            rising = Fraction(math.prod(total + k for k in range(degree)))
            factor = fmpq(*(rising / math.prod(d - 1 + 2 * k for k in range(degree + pairs))).as_integer_ratio())
            if factor:
                monomials = [(exponents, float(coefficient * factor)) for exponents, coefficient in terms]
                moments.append(Moment(kernel(total + degree, d + 2 * (degree + pairs)), monomials))
        pairs += 1
        laplacian = (polynomial.derivative(a).derivative(b) * product for (a, b), product in spatial.items())
        polynomial = sum(laplacian, ring.constant(0)) / (2 * pairs)
    return moments


def _point(integrand: Integrand, moments: list[Moment]) -> Region:
    """At most one denominator leaves nothing to integrate."""
    gram, denominators = integrand.gram, integrand.denominators
    mass = gram[denominators[0]][denominators[0]] if denominators else Fraction(1)
    products = [np.array(sum(float(1 - gram[i][l]) for i in denominators)) for l in integrand.numerators]
    result = contract(moments, [np.array(moment.kernel.at(mass)) for moment in moments], products)
    return Region([], lambda _: result)


def contract(moments: list[Moment], averages: Sequence[Numbers], products: Sequence[Numbers]) -> tuple[Numbers, Array]:
    """The sum of the moments, and that of the sizes of their terms."""
    if not products:
        return averages[0], np.abs(averages[0])
    known: dict[tuple[int, ...], Numbers] = {(0,) * len(products): np.ones(())}

    def monomial(exponents: tuple[int, ...]) -> Numbers:
        if exponents not in known:
            k = next(k for k, exponent in enumerate(exponents) if exponent)
            known[exponents] = products[k] * monomial((*exponents[:k], exponents[k] - 1, *exponents[k + 1 :]))
        return known[exponents]

    sizes = np.zeros(())
    values: Numbers = sizes
    for moment, average in zip(moments, averages):
        terms = [coefficient * monomial(exponents) for exponents, coefficient in moment.monomials]
        values = values + average * sum(terms)
        sizes = sizes + np.abs(average) * sum(map(np.abs, terms))
    return values, sizes


def _sector(integrand: Integrand, order: list[Corner], slow: Corner) -> Sector:
    """The corners have the parameters 1, t, t s_2, t s_3, ..., or 1, s_1, s_2, ... if the slow one leads."""
    powers = list(map(float, integrand.powers))
    total = sum(powers[i] for i in integrand.denominators)
    radial = order[0] != slow
    corner_powers = [sum(powers[i] for i in corner) for corner in order]
    normalisation = math.lgamma(total) - sum(map(math.lgamma, corner_powers))

    def points(rules: list[Rule]) -> tuple[dict[int, Array], Array]:
        ratios = [nodes for nodes, _ in rules[: len(order) - 1]]
        if radial:
            ratios[1:] = [ratios[0] * ratio for ratio in ratios[1:]]
        shares = [np.ones(1), *ratios]
        norm = sum(shares, np.zeros(1))
        x: dict[int, Array] = {}
        for corner, share in zip(order, shares):
            share = share / norm
            for i, (fraction, _) in zip(corner[:-1], rules[len(order) - 1 :]):
                x[i], share = share * fraction, share * (1 - fraction)
            x[corner[-1]] = share
        return x, sum((weights for _, weights in rules), normalisation - total * np.log(norm))

    axes = _corner_axes(integrand, order, radial)
    for k in range(len(slow) - 1):
        axes.append(Axis(partial(_share_rule, a=powers[slow[k]], b=sum(powers[i] for i in slow[k + 1 :]))))
    return Sector(axes, points)


def _region(integrand: Integrand, sector: Sector, moments: list[Moment]) -> Region:
    gram = [[float(entry) for entry in row] for row in integrand.gram]

    def terms(rules: list[Rule]) -> tuple[Numbers, Array]:
        x, logs = sector.points(rules)
        mass = np.zeros(1)
        earlier: list[int] = []
        for i in sorted(x, key=lambda i: x[i].size):
            mass = mass + x[i] * (sum(2 * gram[i][l] * x[l] for l in earlier) + gram[i][i] * x[i])
            earlier.append(i)
        depth = -np.log(np.clip(mass, 1e-300, 1))
        weights = {growth: np.exp(logs + growth * depth) for growth in {moment.kernel.growth for moment in moments}}
        averages = [moment.kernel(depth) * weights[moment.kernel.growth] for moment in moments]
        products = [sum(((1 - gram[l][i]) * x[i] for i in earlier), np.zeros(1)) for l in integrand.numerators]
        return contract(moments, averages, products)

    cost = 0.5 + 0.5 * len(moments) + sum(len(moment.monomials) for moment in moments) / 20
    return Region(sector.axes, terms, cost)


def _corner_axes(integrand: Integrand, order: list[Corner], radial: bool) -> list[Axis]:
    """The axes of the ratios of corners, each graded down to the size at which it starts to matter in w.w."""
    powers = [float(sum(integrand.powers[i] for i in corner)) for corner in order]

    def products(a: int, b: int) -> list[float]:
        return [float(integrand.gram[i][l]) for i in order[a] for l in order[b]]

    def axis(power: float, scale: float, stretch: float = 1) -> Axis:
        scale = min(1.0, scale)
        return Axis(partial(graded_rule, a=power, b=1, scale=scale), stretch + max(0, math.log(0.3 / scale)) / 4)

    if not radial:
        return [axis(power, 0.5) for power in powers[1:]]
    (mass,), nearest = products(0, 0), min(products(0, 1))
    others = [axis(powers[k], nearest / max(products(0, k) + products(1, k))) for k in range(2, len(order))]
    rest = range(1, len(order))
    if mass:
        return [axis(sum(powers[1:]), mass / (2 * sum(max(products(0, k)) for k in rest)), _RADIAL_STRETCH), *others]
    # Two families of powers of t meet at a massless corner. The Gauss weight takes the stronger one exactly, and a
    # root of t as the variable makes the other smooth enough.
    strong, weak = sorted([float((integrand.d - 2) / 2 - integrand.powers[order[0][0]]), sum(powers[1:])])
    root = math.ceil(_SMOOTHNESS / weak)
    scale = min(1.0, nearest)
    rule = partial(_root_rule, power=sum(powers[1:]), leading=strong, root=root, scale=scale)
    return [Axis(rule, _RADIAL_STRETCH + (root - 1) / 4 + math.log(1 / scale) / 4), *others]


def _root_rule(count: int, power: float, leading: float, root: int, scale: float) -> Rule:
    """Nodes and log weights for t^(power-1) f(t), where that behaves as t^(leading-1)."""
    nodes, logs = graded_rule(count, root * leading, 1, scale ** (1 / root))
    return nodes**root, logs + math.log(root) + root * (power - leading) * np.log(nodes)


def _share_rule(count: int, a: float, b: float) -> Rule:
    nodes, weights = beta_rule(count, a, b)
    return nodes, np.log(weights)
