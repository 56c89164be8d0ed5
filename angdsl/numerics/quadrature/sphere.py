"""Direct numerical integration of an angular integral at one value of d, with no reduction identity.

There are two routes: Feynman parameters, with one variable fewer than there are denominators, and nested angles, with
as many variables as the vectors span dimensions. The cheaper goes first, and the other takes over if it falls short.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ...errors import AngError, LimitError, Singular
from .angles import angle_count, angle_regions
from .feynman import feynman_regions
from .integrand import NEGLIGIBLE, Integrand, Power, is_physical
from .refinement import Estimate, Region, refine

_BUDGET = 30_000_000
_LARGEST_DIMENSION = 2_000
_LARGEST_POWER_SUM = 300


class Divergent(AngError):
    """A collinear divergence along the massless vectors at `positions`: d must exceed `needs`."""

    def __init__(self, positions: tuple[int, ...], needs: Fraction, d: Fraction) -> None:
        super().__init__(
            f"the integral diverges at d = {d}, along a massless denominator",
            hint=f"it converges for d > {needs}, which is eps < {(4 - needs) / 2}",
        )
        self.positions = positions
        self.needs = needs


def integrate(
    gram: Sequence[Sequence[Fraction]],
    powers: Sequence[Power],
    d: Fraction,
    tolerance: float = 1e-11,
    budget: int = _BUDGET,
) -> tuple[float, float]:
    """The value of I_powers(d) at a physical point, and an estimate of its absolute error.

    `tolerance` is relative. Refinement stops after about `budget` evaluations, and the error is then what was reached.
    Where d is too small to hold the vectors, the value is the one continued in d. Pass an exact 0 for a massless
    vector: a tiny positive v.v is taken as zero too, but the error then covers the effect of that mass.
    """
    integrand = Integrand.merged(gram, powers, Fraction(d))
    check_range(integrand)
    with np.errstate(all="ignore"):
        try:
            if not is_physical(gram, powers):
                raise AngError("direct integration needs a physical point: real vectors, and no spacelike denominator")
            check_convergence(integrand)
            mean = _mean(integrand, tolerance, budget)
            volume = 2 * math.pi / float(integrand.d - 3)
        except (OverflowError, ZeroDivisionError):
            mean, volume = Estimate(math.inf, math.inf, 0), 1.0
    value = volume * mean.value.real
    error = abs(volume) * mean.error + _blur(integrand) * abs(value)
    if not math.isfinite(value + error):
        raise LimitError("the integrand is too large for direct integration in double precision", hint="use nseries")
    return value, error


def check_range(integrand: Integrand) -> None:
    d = integrand.d
    if d == 3:
        raise Singular("every angular integral has a pole at d = 3, from its normalisation")
    if not 1 < d <= _LARGEST_DIMENSION:
        raise AngError(f"direct integration needs 1 < d <= {_LARGEST_DIMENSION}, not d = {d}", hint="use nseries")
    if sum(abs(float(power)) for power in integrand.powers) > _LARGEST_POWER_SUM:
        raise LimitError(f"direct integration takes powers that add up to {_LARGEST_POWER_SUM} at most")


def _dimension_needed(integrand: Integrand, i: int) -> Power:
    """The d above which the integral converges along the massless denominator i."""
    return 2 + 2 * integrand.powers[i] - integrand.zero_order(i)


def check_convergence(integrand: Integrand) -> None:
    massless = [i for i in integrand.denominators if integrand.gram[i][i] == 0]
    divergent = [i for i in massless if integrand.d <= _dimension_needed(integrand, i)]
    if certain := [i for i in divergent if not integrand.dropped[i]]:
        worst = max(certain, key=lambda i: _dimension_needed(integrand, i))
        raise Divergent(integrand.positions[worst], Fraction(_dimension_needed(integrand, worst)), integrand.d)
    if divergent:
        raise LimitError(
            f"a mass or an angle squared below {float(NEGLIGIBLE):g} is too small for direct integration",
            hint="use nseries",
        )


def _blur(integrand: Integrand) -> float:
    """The relative error of having taken tiny invariants as zero."""
    blur = 0.0
    for i in integrand.denominators:
        mass, dropped = integrand.gram[i][i], integrand.dropped[i]
        if mass:
            blur += abs(float(integrand.powers[i] * dropped / mass))
        elif dropped:
            margin = (integrand.d - _dimension_needed(integrand, i)) / 2
            blur += 100 * max(float(dropped), 1e-300) ** min(float(margin), 1.0)
    return blur


def _mean(integrand: Integrand, tolerance: float, budget: int) -> Estimate:
    """The average of the integrand over all directions."""
    routes: list[Callable[[Integrand, float], list[Region]]] = [feynman_regions, angle_regions]
    angles = angle_count(integrand)
    numerator_degree = -sum(math.floor(power) for power in integrand.powers if power < 0)
    if angles < len(integrand.denominators) - 1 or (angles <= 3 and numerator_degree > 4):
        routes.reverse()
    # A second route in many variables would not get far, so the first then has the whole budget.
    share = 2 if max(angles, len(integrand.denominators) - 1) <= 4 else 1
    estimates: list[Estimate] = []
    for route in routes:
        estimate = refine(route(integrand, tolerance), tolerance, budget // share, max(budget, _BUDGET))
        if estimate is None:
            continue
        estimates.append(estimate)
        budget, share = budget - estimate.evaluations, 1
        if estimate.error <= max(tolerance, 1e-12) * abs(estimate.value) or budget < estimate.evaluations // 2:
            break
    if not estimates:
        raise LimitError("too many independent vectors for direct integration at this d", hint="use nseries")
    return min(estimates, key=lambda estimate: estimate.error if math.isfinite(estimate.error) else math.inf)
