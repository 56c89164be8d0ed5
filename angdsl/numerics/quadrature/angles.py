"""The average over directions in nested angles, one for each dimension that the vectors span.

A partition of unity gives each massless or fast denominator a region whose polar axis is that vector. Its weights are
D_i^-p / sum_l D_l^-p with a whole number p, so that the other denominators leave no singularity in the region.
"""

from __future__ import annotations

import math
from functools import lru_cache, partial

import numpy as np

from .gauss import Array, Rule, beta_rule, graded_rule, log_beta
from .integrand import Integrand
from .refinement import Axis, Region


def angle_count(integrand: Integrand) -> int:
    """The angles that need more than the two values 0 and pi."""
    rank = len(integrand.components())
    return rank - (integrand.d - rank == 1)


def angle_regions(integrand: Integrand, tolerance: float) -> list[Region]:
    """Regions that add up to the average, or none if d is too small for these coordinates."""
    rank = len(integrand.components())
    if not rank or integrand.d <= max(2, rank):
        return []
    gram, peaked = integrand.gram, integrand.peaked
    if not peaked:
        return [_region(integrand, min(range(len(gram)), key=lambda i: gram[i][i]), 0)]
    narrowest = min((gram[i][l] for i in peaked for l in peaked if gram[i][l]), default=1)
    # A narrow peak that is seen from another region is not resolved there, so it has to be suppressed.
    sharpness = max(
        2 if narrowest > 0.05 else 4 if tolerance > 1e-9 else 5, *(_steepness(integrand, i) for i in peaked)
    )
    return [_region(integrand, i, sharpness) for i in peaked]


def _steepness(integrand: Integrand, i: int) -> int:
    """A fractional power stays singular in the other regions, so there it has to vanish fast."""
    power = integrand.powers[i]
    return int(power) if power.denominator == 1 else max(0, math.ceil(power)) + 4


def _region(integrand: Integrand, pole: int, sharpness: int) -> Region:
    """The polar variable is x = (1 - cos(theta))/2, measured from the vector `pole`."""
    gram, powers, peaked = integrand.gram, integrand.powers, integrand.peaked
    along, *across = integrand.components(pole)
    speed, mass = along[pole], float(gram[pole][pole])
    # Each factor at x = 0, free of cancellation where it is small.
    at_pole = [
        (float(product) - mass / (1 + speed)) / speed if sharpness else 1 - component
        for product, component in zip(gram[pole], along)
    ]
    at_pole[pole] = mass / (1 + speed)
    half = (integrand.d - 2) / 2
    singular_power = powers[pole] if sharpness and mass == 0 else 0
    zeros = (integrand.zero_order(pole) + 1) // 2 if singular_power else 0
    scale = min([1.0, *(float(gram[pole][l]) / 4 for l in peaked if gram[pole][l])])
    normalisation = -log_beta(float(half), float(half)) - float(singular_power) * math.log(2)

    def terms(rules: list[Rule]) -> tuple[Array, Array]:
        x, logs = rules[0]
        values = np.exp(logs + normalisation) / x**zeros
        factors = [start + 2 * component * x for start, component in zip(at_pole, along)]
        radius = 2 * np.sqrt(x * (1 - x))
        for (cosine, weights), components in zip(rules[1:], across):
            coordinate = radius * cosine
            factors = [factor - c * coordinate if c else factor for factor, c in zip(factors, components)]
            radius = radius * np.sqrt(1 - cosine * cosine)
            values = values * weights
        partition = np.ones(1)
        for l, (factor, power) in enumerate(zip(factors, powers)):
            if l != pole and l in peaked:
                factor = np.maximum(factor, 1e-17 * factors[pole])  # rounding can take it below zero
                partition = partition + _whole_power(factors[pole] / factor, sharpness)
            if (l != pole or not singular_power) and power.denominator != 1:
                values = values * factor ** -float(power)
            elif l != pole or not singular_power:
                values = values * _whole_power(1 / factor if power > 0 else factor, abs(int(power)))
        values = values / partition
        return values, np.abs(values)

    rule = partial(graded_rule, a=float(half - singular_power + zeros), b=float(half), scale=scale)
    # At large d the measure is a narrow ridge at x = 1/2, which even the coarsest rules must not step over.
    ridge = max(0, math.sqrt(half) - 2) * math.log1p(1 / scale) / 5
    axes = [Axis(rule, 1 + ridge + math.log(1 / scale) / (3 if len(peaked) > 1 else 6))]
    for k in range(len(across)):
        dimension = float(integrand.d - 2 - k)
        axes.append(Axis(partial(_cosine_rule, dimension=dimension), 0 if dimension == 1 else 1))
    return Region(axes, terms, cost=(1 + len(powers)) / 10)


@lru_cache(maxsize=1024)
def _cosine_rule(count: int, dimension: float) -> Rule:
    """For the average over one component of a unit vector in `dimension` > 0 dimensions."""
    if dimension == 1:
        return np.array([-1.0, 1.0]), np.array([0.5, 0.5])
    if dimension >= 2:
        u, weights = beta_rule(count, (dimension - 1) / 2, (dimension - 1) / 2)
        return 2 * u - 1, weights
    # Lobatto's rule subtracts the values at the two ends, and so holds where the measure is not integrable.
    inner, weights = _cosine_rule(count - 1, dimension + 2)
    weights = weights * (dimension - 1) / (dimension * (1 - inner * inner))
    ends = np.full(2, (1 - weights.sum()) / 2)
    return np.append(inner, [-1.0, 1.0]), np.append(weights, ends)


def _whole_power(base: Array, exponent: int) -> Array:
    """By squaring, which is several times as fast as NumPy's general power."""
    if exponent == 1:
        return base
    root = _whole_power(base * base, exponent // 2)
    return root * base if exponent % 2 else root
