"""Arrays of numbers that carry a running estimate of their absolute error.

The algebra and the elementary functions use the machine's widest hardware type, which on x86 has three digits more
than a double; polylogarithms use doubles. An error that is infinite or NaN means that the row is not to be trusted.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy import ndarray

from .polylog import double

# Where long double is wider still, it is emulated in software and too slow.
Real = np.longdouble if np.finfo(np.longdouble).nmant == 63 else np.float64
ROUNDOFF = float(np.finfo(Real).eps) / 2
_DOUBLE_ROUNDOFF = 2.0**-53
SMALLEST_ERROR = 1e-150  # keeps errors, and products of two, from underflowing to zero
# Errors are carried to first order, which holds only this many errors away from a singular point or a cut.
_CLEARANCE = 1000


class Estimate(NamedTuple):
    value: ndarray
    error: ndarray

    def plus(self, other: Estimate) -> Estimate:
        value = self.value + other.value
        return Estimate(value, self.error + other.error + ROUNDOFF * magnitude(value))

    def negated(self) -> Estimate:
        return Estimate(-self.value, self.error)

    def times(self, other: Estimate) -> Estimate:
        left, right = magnitude(self.value), magnitude(other.value)
        error = (self.error + 2 * ROUNDOFF * left) * (right + other.error) + other.error * left
        return Estimate(self.value * other.value, error + SMALLEST_ERROR)

    def raised(self, exponent: int) -> Estimate:
        if exponent == 1:
            return self
        value = 1 / self.value if exponent == -1 else self.value**exponent
        size = magnitude(self.value)
        if exponent > 0:
            error = exponent * (size + self.error) ** (exponent - 1) * self.error
        else:
            error = _away_from(size, self, -exponent * magnitude(value) * (self.error / size))
        return _rounded(value, error, abs(exponent) + 1)

    def is_positive(self) -> ndarray:
        """Real and above zero, beyond doubt."""
        return (self.value.real > _CLEARANCE * self.error) & (self.value.imag == 0)


def nearest(x: arb) -> Any:
    """The ball's midpoint in the wider type."""
    high = float(x)
    return Real(high) + Real(float(x - arb(high)))


def magnitude(x: ndarray) -> ndarray:
    """Errors need few digits, and doubles are several times faster than the wider type."""
    return abs(double.as_double(x))


def _rounded(value: ndarray, error: ndarray, roundings: int = 2) -> Estimate:
    return Estimate(value, np.asarray(error, float) + roundings * ROUNDOFF * magnitude(value) + SMALLEST_ERROR)


def _away_from(distance: ndarray, x: Estimate, error: ndarray) -> ndarray:
    return np.where(distance > _CLEARANCE * x.error, error, np.inf)


def _to_cut(x: ndarray, start: float, direction: int) -> ndarray:
    """The distance from a cut along the real axis. A real number has its side by convention, so only the end counts."""
    if np.isrealobj(x):
        return abs(x - start)
    return np.where((x.real - start) * direction > 0, abs(x.imag), abs(x - start))


def _widened(x: ndarray) -> ndarray:
    return x + 0j if np.isrealobj(x) and (x < 0).any() else x


def log(x: Estimate) -> Estimate:
    return _rounded(np.log(_widened(x.value)), _away_from(_to_cut(x.value, 0, -1), x, x.error / abs(x.value)), 4)


def sqrt(x: Estimate) -> Estimate:
    value = np.sqrt(_widened(x.value))
    return _rounded(value, _away_from(_to_cut(x.value, 0, -1), x, x.error / (2 * abs(value))))


def atan(x: Estimate) -> Estimate:
    turned = 1j * x.value
    distance = np.ones(()) if np.isrealobj(x.value) else np.minimum(_to_cut(turned, 1, 1), _to_cut(turned, -1, -1))
    return _rounded(np.arctan(x.value), _away_from(distance, x, x.error / abs(1 + x.value**2)), 4)


def angle(y: Estimate, x: Estimate) -> Estimate:
    a, b = x.value.real, y.value.real
    error = (abs(a) * y.error + abs(b) * x.error) / (a * a + b * b)
    clear = (abs(b) > _CLEARANCE * y.error) | (a > _CLEARANCE * x.error)
    return _rounded(np.arctan2(b, a), np.where(clear & (x.value.imag == 0) & (y.value.imag == 0), error, np.inf), 4)


def _inside_unit_interval(function: Callable[[ndarray], ndarray]) -> Callable[[Estimate], Estimate]:
    def estimate(x: Estimate) -> Estimate:
        room = 1 - abs(x.value)
        return _rounded(function(x.value), _away_from(room, x, x.error / np.sqrt(room)), 4)

    return estimate


def _entire(function: Callable[[ndarray], ndarray], slope: Callable[[ndarray], ndarray]) -> Callable[..., Estimate]:
    def estimate(x: Estimate) -> Estimate:
        value = function(x.value)
        error = (abs(slope(x.value)) + abs(value) * x.error) * x.error
        return _rounded(value, _away_from(np.ones(()), x, error), 4)

    return estimate


exp, sin, cos = _entire(np.exp, np.exp), _entire(np.sin, np.cos), _entire(np.cos, np.sin)
sinh, cosh = _entire(np.sinh, np.cosh), _entire(np.cosh, np.sinh)
asin, acos = _inside_unit_interval(np.arcsin), _inside_unit_interval(np.arccos)


def absolute(x: Estimate) -> Estimate:
    return _rounded(abs(x.value), x.error)


def real_part(x: Estimate) -> Estimate:
    return Estimate(x.value.real, x.error)


def imaginary_part(x: Estimate) -> Estimate:
    return Estimate(x.value.imag, x.error)


def _as_double(x: Estimate) -> Estimate:
    value = double.as_double(x.value)
    return Estimate(value, (x.error + abs(x.value - value)).astype(float) + SMALLEST_ERROR)


def _from_double(value: ndarray, error: ndarray) -> Estimate:
    return Estimate(value * np.ones(1, Real), error)


def gamma(argument: Estimate) -> Estimate:
    from scipy import special

    x = _as_double(argument)
    value, to_pole = special.gamma(x.value), abs(x.value - np.minimum(np.round(x.value.real), 0))
    relative = abs(special.digamma(x.value)) * x.error + 32 * (1 + abs(x.value)) * _DOUBLE_ROUNDOFF
    return _from_double(value, _away_from(to_pole, x, abs(value) * relative + SMALLEST_ERROR))


def li(n: int, argument: Estimate) -> Estimate:
    z = _as_double(argument)
    value = double.li(n, z.value)
    slope = np.where(z.value == 0, 1, abs(double.li(n - 1, z.value) / z.value))
    error = slope * z.error + 8 * _DOUBLE_ROUNDOFF * abs(value)
    return _from_double(value, _away_from(_to_cut(z.value, 1, 1), z, error))


def clausen(n: int, argument: Estimate) -> Estimate:
    t = _as_double(argument)
    value, to_singularity = double.clausen(n, t.value), abs(np.sin(t.value.real / 2))
    slope = abs(double.clausen(n - 1, t.value)) if n > 1 else 1 / to_singularity
    # The odd ones have zeros at which their series cancel.
    size = abs(value) + (n % 2 or np.iscomplexobj(value))
    return _from_double(value, _away_from(to_singularity, t, slope * t.error + 8 * _DOUBLE_ROUNDOFF * size))


def goncharov(
    letters: Sequence[Estimate | None], words: Sequence[tuple[int, ...]], end: Estimate, at_end: int | None
) -> list[Estimate]:
    """A letter that is zero in every row is None, and `at_end` is the one that is the same term as the argument.

    A word moves by its own size when one of its letters moves by its distance from the path. That size is taken
    from the product of the letters' logarithms as well, because the word itself may cancel.
    """
    z = _as_double(end)
    doubles = [None if letter is None else _as_double(letter) for letter in letters]
    values = double.goncharov([np.zeros(()) if a is None else a.value for a in doubles], words, z.value)
    stretch = z.error / abs(z.value)
    sizes: list[ndarray] = []
    shifts: list[ndarray] = []
    for position, a in enumerate(doubles):
        if a is None or position == at_end:
            sizes.append(np.ones(()))
            shifts.append(np.zeros(()))
        else:
            scaled = a.value / z.value
            sizes.append(abs(np.log(1 - 1 / (scaled + 0j))))
            shifts.append((a.error / abs(z.value) + stretch * abs(scaled)) / abs(scaled - np.clip(scaled.real, 0, 1)))
    results = []
    for word, value in zip(words, values):
        size = math.prod((sizes[i] for i in word), start=np.ones(())) / math.factorial(len(word))
        shift = sum(shifts[i] for i in word) + (2 + 2 * len(word)) * _DOUBLE_ROUNDOFF
        if trailing := next((k for k, i in enumerate(reversed(word)) if letters[i] is not None), len(word)):
            size = size * (len(word) + abs(np.log(z.value + 0j))) ** trailing
            shift = shift + _away_from(_to_cut(z.value, 0, -1), z, trailing * stretch)
        error = np.where(shift < 1 / _CLEARANCE, np.maximum(abs(value), size) * shift, np.inf)
        results.append(_from_double(value, error + SMALLEST_ERROR))
    return results


def nielsen(n: int, p: int, z: Estimate) -> Estimate:
    one = Estimate(np.ones(1, Real), np.zeros(1))
    [(value, error)] = goncharov([None, one], [(0,) * n + (1,) * p], z, None)
    return Estimate((-1) ** p * value, error)


def power(base: Estimate, exponent: Estimate) -> Estimate:
    return exp(log(base).times(exponent))
