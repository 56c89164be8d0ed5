"""Polylogarithms in double precision, over arrays of rows.

The cuts are those of the ball-arithmetic functions: on z > 1 the value is that at z - i0, whatever the sign of a
zero imaginary part. A row that cannot be done to full accuracy, or diverges, is NaN.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from flint import arb, ctx, fmpq, fmpq_poly
from numpy import ndarray

from ...errors import AngError
from .double_goncharov import as_double, goncharov

__all__ = ["clausen", "goncharov", "li"]

# Every series below has terms that fall by a third or more.
_TERMS = 36
_TABLE_BITS = 128


@np.errstate(all="ignore")
def li(n: int, z: ndarray) -> ndarray:
    """The polylogarithm Li_n(z)."""
    z = as_double(z)
    if n <= 0:
        value = _rational_li(-n, z)
    else:
        if np.isrealobj(z) and (z > 1).any():
            z = z.astype(complex)
        value = -_log_one_minus(z) if n == 1 else _li(n, z)
        if np.iscomplexobj(z):
            value = np.where((z.imag == 0) & (z.real <= 1), value.real, value)
    return np.where(np.isfinite(value), value, np.nan)


@np.errstate(all="ignore")
def clausen(n: int, t: ndarray) -> ndarray:
    """Cl_n(t): the sum of sin(kt)/k^n for even n, and of cos(kt)/k^n for odd n, continued to complex t."""
    if n < 1:
        raise AngError(f"Cl(n, t) needs n >= 1, not {n}")
    t = as_double(t)
    value = -np.log(abs(2 * np.sin(t.real / 2))) if n == 1 else _real_clausen(n, t.real)
    if np.iscomplexobj(t):
        value, off_axis = np.array(value, complex), t.imag != 0
        forward, backward = li(n, np.exp(1j * t[off_axis])), li(n, np.exp(-1j * t[off_axis]))
        continued = (forward + backward) / 2 if n % 2 else (forward - backward) / 2j
        # Near a multiple of pi the exponential drops digits of t, and the two halves may cancel.
        value[off_axis] = np.where(abs(np.sin(t[off_axis])) > 0.1, continued, np.nan)
    return np.where(np.isfinite(value), value, np.nan)


def _real_clausen(n: int, t: ndarray) -> ndarray:
    # Sine and cosine reduce any angle exactly, which keeps the distance from the nearest 0 or pi accurate.
    sine, cosine = np.sin(t), np.cos(t)
    about_zero = cosine > (0 if n % 2 else -0.5)
    x = np.where(about_zero & (abs(t) < np.pi), t, np.arctan2(sine, np.where(about_zero, cosine, -cosine)))
    value = np.empty_like(x)
    near, far = x[about_zero], x[~about_zero]
    log = np.log(np.where(near == 0, 1, abs(near)))
    value[about_zero] = _part_of_parity(n, _zeta_series(n), near) - (-1) ** ((n - 1) // 2) * _power(near, n - 1) * log
    value[~about_zero] = (-1) ** n * _part_of_parity(n, _eta_series(n), far)
    return value


def _part_of_parity(n: int, coefficients: ndarray, x: ndarray) -> ndarray:
    """The imaginary part, for even n, or the real part of a series taken at ix."""
    return _horner(coefficients[::2], -x * x) if n % 2 else x * _horner(coefficients[1::2], -x * x)


def _li(n: int, z: ndarray) -> ndarray:
    value = np.empty_like(z)
    size = abs(z)
    about_one = (z.real > 0.6) & (abs(z - 1) < 1.5)
    inside = ~about_one & (size <= 1.5)
    outside = ~about_one & ~inside
    value[about_one] = _li_about_one(n, z[about_one])
    value[inside] = _li_about_zero(n, z[inside])
    value[outside] = _li_by_inversion(n, z[outside])
    return value


def _li_about_zero(n: int, z: ndarray) -> ndarray:
    u = -_log_one_minus(z)
    return u * _horner(_log_series(n), u)


def _li_about_one(n: int, z: ndarray) -> ndarray:
    mu = np.log(z)
    return _horner(_zeta_series(n), mu) - _power(mu, n - 1) * _log_of_minus(np.where(mu == 0, -1, mu))


def _li_by_inversion(n: int, z: ndarray) -> ndarray:
    log = _log_of_minus(z)
    total = (-1) ** n * _li_about_zero(n, 1 / z)
    power = np.ones_like(z)
    for k in range(n + 1):
        if (n - k) % 2 == 0:
            total += 2 * _eta_series(n - k)[0] * power
        power *= log / (k + 1)
    return -total


def _rational_li(m: int, z: ndarray) -> ndarray:
    """Li_-m(z), from the Eulerian polynomial."""
    eulerian = [sum((-1) ** j * math.comb(m + 1, j) * (k + 1 - j) ** m for j in range(k + 1)) for k in range(m or 1)]
    coefficients = np.array([float(arb(c)) for c in eulerian])
    numerator, denominator = _horner(coefficients, z), (1 - z) ** (m + 1)
    accurate = (100 * abs(numerator) >= _horner(coefficients, abs(z))) & np.isfinite(denominator)
    return np.where(accurate, z * (numerator / denominator), np.nan)


def _log_of_minus(z: ndarray) -> ndarray:
    """log(-z), with +i pi for every positive z."""
    return np.log(0.0 - z)  # unlike negation, this never leaves a negative zero


def _log_one_minus(z: ndarray) -> ndarray:
    if np.isrealobj(z):
        return np.log1p(-z)
    x, y = z.real, z.imag  # NumPy's complex log1p loses small arguments
    size = np.where(abs(z) < 0.5, np.log1p(x * (x - 2) + y * y) / 2, np.log(abs(1 - z)))
    return size + 1j * np.arctan2(0.0 - y, 1 - x)


def _power(x: ndarray, k: int) -> ndarray:
    """x^k/k!"""
    return x**k * float(1 / arb.fac_ui(k))


def _horner(coefficients: ndarray, x: ndarray) -> ndarray:
    total = np.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total *= x
        total += coefficient
    return total


@lru_cache(maxsize=256)
def _zeta_series(n: int) -> ndarray:
    """Li_n(e^x) + x^(n-1) log(-x)/(n-1)! in powers of x."""
    with ctx.workprec(_TABLE_BITS):
        return _over_factorials([arb(fmpq.harmonic(k)) if k == n - 1 else arb(n - k).zeta() for k in range(_TERMS)])


@lru_cache(maxsize=256)
def _eta_series(n: int) -> ndarray:
    """-Li_n(-e^x) in powers of x. Odd Clausen functions use it out to half its radius, so it is longer."""
    with ctx.workprec(_TABLE_BITS):
        orders = range(n, n - (_TERMS + 12 * (n % 2)), -1)
        return _over_factorials([arb(2).log() if s == 1 else (1 - arb(2) ** (1 - s)) * arb(s).zeta() for s in orders])


def _over_factorials(values: list[arb]) -> ndarray:
    return np.array([float(value / arb.fac_ui(k)) for k, value in enumerate(values)])


@lru_cache(maxsize=256)
def _log_series(n: int) -> ndarray:
    """Li_n(z)/u in powers of u = -log(1 - z), from the defining sum with z = 1 - e^-u."""
    z = fmpq_poly([0, *(fmpq((-1) ** (k + 1), math.factorial(k)) for k in range(1, _TERMS + 1))])
    total = fmpq_poly()
    for k in range(_TERMS, 0, -1):
        total = ((total + fmpq(1, k ** min(n, _TABLE_BITS))) * z).truncate(_TERMS + 1)
    return np.array([int(c.p) / int(c.q) for c in total.coeffs()[1:]])
