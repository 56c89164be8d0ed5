"""Gauss rules on (0, 1) for integrands with powers at the ends."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rule = tuple[Array, Array]  # nodes, and weights or their logarithms


@lru_cache(maxsize=4096)
def beta_rule(count: int, a: float, b: float) -> Rule:
    """The Gauss rule of the probability density proportional to u^(a-1) (1-u)^(b-1) on (0, 1).

    SciPy's takes a - 1, which loses a tiny a: the distance from a collinear divergence.
    """
    k = np.arange(1.0, count)
    odd = np.append(a / (a + b), (k + a) * (k - 1 + a + b) / ((2 * k - 1 + a + b) * (2 * k + a + b)))
    even = np.append(0.0, k * (k - 1 + b) / ((2 * k - 2 + a + b) * (2 * k - 1 + a + b)))
    diagonal, beside = odd + even, np.sqrt(odd[:-1] * even[1:])
    nodes = np.clip(_eigenvalues(diagonal, beside), 1e-25, 1 - 1e-16)
    # Christoffel's sum keeps the relative accuracy of tiny weights, which eigenvectors would not.
    before, last, squares = np.zeros(count), np.ones(count), np.ones(count)
    for centre, below, above in zip(diagonal, np.append(0.0, beside), beside):
        before, last = last, ((nodes - centre) * last - below * before) / above
        squares += last * last
    weights = np.nan_to_num(1 / squares)
    return nodes, weights / weights.sum()


def _eigenvalues(diagonal: Array, beside: Array) -> Array:
    if len(diagonal) <= 300:  # SciPy takes longer to import than these take to solve
        return np.asarray(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(beside, -1)), dtype=np.float64)
    from scipy.linalg import eigvalsh_tridiagonal

    return eigvalsh_tridiagonal(diagonal, beside)


@lru_cache(maxsize=4096)
def graded_rule(count: int, a: float, b: float, scale: float) -> Rule:
    """Nodes x and log weights for integrals over (0, 1) of x^(a-1) (1-x)^(b-1) f(x), the powers included.

    The nodes are even in log(scale + x), for an f that varies at all sizes of x down to `scale`.
    """
    span = math.log1p(1 / scale)
    # Over many decades f may undo a high power, and two high powers would peak at the wrong place once mapped.
    # Only their non-analytic part then goes into the Gauss weight.
    plain = span > 4 or min(a, b) > 8
    lower, upper = (power - max(0, math.ceil(power) - 2) if plain else power for power in (a, b))
    u, weights = beta_rule(count, lower, upper)
    x = scale * np.expm1(span * u)
    rest = -(1 + scale) * np.expm1(span * (u - 1))
    logs = np.log(weights * span * (scale + x)) + log_beta(lower, upper)
    logs += (lower - 1) * np.log(x / u) + (a - lower) * np.log(x)
    logs += (upper - 1) * np.log(rest / (1 - u)) + (b - upper) * np.log(rest)
    return x, logs


def log_beta(a: float, b: float) -> float:
    with ctx.workprec(100):  # in double precision the three terms would cancel digits at large d
        return float(arb(a).lgamma() + arb(b).lgamma() - (arb(a) + b).lgamma())
