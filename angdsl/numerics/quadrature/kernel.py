"""The average over directions of one denominator, (v.k)^-power, as a function of v.v on arrays.

It is 2F1(power/2, (power + 1)/2; (d - 1)/2; 1 - v.v). SciPy's function loses small v.v and nearly whole d, so this one
is interpolated from ball arithmetic, in log(1 + depth) with depth = -log(v.v).
"""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb, ctx, fmpq

from ...errors import LimitError
from .gauss import Array, log_beta
from .integrand import Power

_NODES = np.polynomial.chebyshev.chebpts1(13)
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, len(_NODES) - 1))
_TO_POWERS = np.array(
    [np.pad(np.polynomial.chebyshev.cheb2poly(row), (0, len(row) - k - 1)) for k, row in enumerate(np.eye(len(_NODES)))]
).T


class Kernel:
    """The average is exp(growth * depth) times the value of a call, which stays moderate as v.v goes to 0."""

    def __init__(self, power: Power, d: Fraction) -> None:
        self.power = power
        self.d = d
        self.growth = max(0.0, float(power - (d - 2) / 2))
        self._panels_per_unit = 4
        self._table = np.empty((len(_NODES), 0))

    def __call__(self, depth: Array) -> Array:
        position = np.log1p(depth)
        self._extend(float(position.max()))
        position *= self._panels_per_unit
        panel = position.astype(np.intp)
        offset = 2 * (position - panel) - 1
        values = self._table[-1].take(panel)
        for coefficients in self._table[-2::-1]:
            values *= offset
            values += coefficients.take(panel)
        return values

    def at(self, mass: Fraction) -> float:
        """The average itself at one v.v, which may be 0 where that converges."""
        if mass:
            depth = float(-arb(fmpq(mass.numerator, mass.denominator)).log())
            return self._scaled(depth) * float(np.exp(self.growth * depth))
        half = (self.d - 2) / 2
        if self.power.denominator != 1:
            logs = log_beta(float(half - self.power), float(half)) - log_beta(float(half), float(half))
            return float(np.exp(logs)) / 2 ** float(self.power)
        return float(np.prod([float((2 * half - k) / (2 * (half - k))) for k in range(1, int(self.power) + 1)]))

    def _extend(self, reach: float) -> None:
        while self._table.shape[1] <= reach * self._panels_per_unit:
            positions = (self._table.shape[1] + (_NODES + 1) / 2) / self._panels_per_unit
            values = np.array([self._scaled(depth) for depth in np.expm1(positions)])
            series = _TO_CHEBYSHEV @ values
            if not np.isfinite(series).all():
                raise OverflowError
            if abs(series[-1]) <= 1e-13 * values.min():
                self._table = np.column_stack([self._table, _TO_POWERS @ series])
            elif self._panels_per_unit < 256:
                self._panels_per_unit *= 2
                self._table = self._table[:, :0]
            else:
                raise LimitError("the powers are too high for direct integration", hint="use nseries")

    def _scaled(self, depth: float) -> float:
        for precision in (80, 160, 320, 640, 1280, 2560, 5120):
            with ctx.workprec(precision):
                a, c = (arb(fmpq(x.numerator, x.denominator)) / 2 for x in (self.power, self.d - 1))
                # Pfaff's form, whose argument keeps the digits of a small v.v.
                value = (-arb(depth).expm1()).hypgeom_2f1(a, c - a - 0.5, c)
                value *= (depth * (c - a - 0.5 if self.growth else a)).exp()
            if value.rel_accuracy_bits() >= 53:
                return float(value)
        raise LimitError("d is too large or too nearly whole for direct integration", hint="use nseries")


@lru_cache(maxsize=1024)
def kernel(power: Power, d: Fraction) -> Kernel:
    return Kernel(power, d)
