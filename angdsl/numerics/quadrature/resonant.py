"""Direct integration with widths and prescriptions, by Feynman parameters.

Every energy lies above the real axis, or is positive, and so does that of w = sum x_i v_i. The average of (w.k)^-J is
singular where E = +-|p| for w. Each x_i is turned by a phase that moves E -+ |p| upwards there.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...errors import AngError, LimitError
from .feynman import Moment, Sector, contract, is_within_reach, numerator_moments, sectors
from .gauss import Rule, beta_rule
from .integrand import Integrand, Power
from .refinement import Numbers, Region, refine
from .sphere import check_convergence, check_range

Complexes = NDArray[np.complex128]

_TURNS = (0.9, 0.4, 0.15, 0.05)  # the largest phases that are tried
_BUDGET = 30_000_000
_CIRCLE = np.exp(2j * np.pi * np.arange(32) / 32)
_TAYLOR_TERMS = 20


class _OverTheCut(Exception):
    """The parameters were turned too far."""


class _Kernel:
    """The average of (E - p z)^-J is (E + p)^-J exp(growth*eta) times a call, with eta = log((E + p)/(E - p)).

    The call is analytic within 2 pi of the real axis. It is kept as a Taylor series in each cell of a grid.
    """

    def __init__(self, power: Power, d: Fraction) -> None:
        self.power, self.half = float(power), float(d - 2) / 2
        self.growth = max(0.0, self.power - self.half)
        self._cells: dict[complex, Complexes] = {}

    def __call__(self, eta: Complexes) -> Complexes:
        centres, cell = np.unique(np.round(2 * eta) / 2, return_inverse=True)
        for centre in set(centres).difference(self._cells):
            self._cells[centre] = np.fft.fft(self._by_quadrature(centre + _CIRCLE))[:_TAYLOR_TERMS] / len(_CIRCLE)
        offset, values = eta - centres[cell], np.zeros_like(eta)
        for coefficients in np.array([self._cells[centre] for centre in centres]).T[::-1]:
            values = values * offset + coefficients[cell]
        return values

    def _by_quadrature(self, eta: Complexes) -> Complexes:
        """In the variable s with E - p z = (E + p) exp(-s*eta)."""
        count = 16 + 6 * math.ceil(math.sqrt(abs(eta).max() * (1 + abs(self.power - self.half))))
        s, weights = beta_rule(count, self.half, self.half)
        u = np.outer(eta, s)
        logs = (self.half - 1) * (_log_ratio(u) + _log_ratio(eta[:, None] - u)) + (self.power - self.half) * u
        return np.asarray(np.exp(logs - ((2 * self.half - 1) * _log_ratio(eta) + self.growth * eta)[:, None]) @ weights)


def _log_ratio(u: Complexes) -> Complexes:
    u = np.where(u == 0, 1e-100, u)
    return np.asarray(np.log(-np.expm1(-u) / u))


_kernel = lru_cache(maxsize=256)(_Kernel)


def _log_from_above(z: Complexes) -> Complexes:
    if np.any((z.imag < 0) & (4 * abs(z.real) < -z.imag)):
        raise _OverTheCut
    return np.asarray(np.log(-1j * z) + 0.5j * np.pi)


def integrate(
    energies: Sequence[complex],
    spatial: Sequence[Sequence[Fraction]],
    gram: Sequence[Sequence[complex]],
    powers: Sequence[Power],
    d: Fraction,
    tolerance: float,
) -> tuple[complex, float]:
    """The integral of prod (E_i - p_i.n)^-j_i, and an estimate of its error. A numerator has the energy 1.

    `spatial` holds the p_i.p_l, and `gram` the E_i E_l - p_i.p_l, with an exact 0 for a massless vector.
    """
    count = len(powers)
    is_below = [power > 0 or power.denominator != 1 for power in powers]
    sizes = np.array([max(abs(e), math.sqrt(spatial[i][i])) if is_below[i] else 1 for i, e in enumerate(energies)])
    scales = np.outer(sizes, sizes)
    products = np.array(gram) / scales
    magnitudes = np.where((products == 0) & ~np.eye(count, dtype=bool), 1.0, abs(products))
    # The sectors need only the sizes of the products, and the moments only those among numerators.
    outline = [
        [Fraction(magnitudes[i, l]) if is_below[i] or is_below[l] else 1 - spatial[i][l] for l in range(count)]
        for i in range(count)
    ]
    whole = Integrand(outline, list(powers), d, [(i,) for i in range(count)], [Fraction(0)] * count)
    check_range(whole)
    check_convergence(whole)
    integrand, sources = whole.with_positive_denominators()
    if d <= 2 or not is_within_reach(integrand):
        raise LimitError("this integral with a width or i0 is out of reach of direct integration", hint="lower eps")
    for i in range(count, len(sources)):  # a copy of a positive factor, which has the energy 1
        for l in integrand.numerators:
            integrand.gram[i][l] = integrand.gram[l][i] = 1 - spatial[sources[i]][sources[l]]
    below, above = integrand.denominators, [sources[l] for l in integrand.numerators]
    if any(energies[l] != 1 for l in above):
        raise LimitError("direct integration takes no negative fraction as the power of a factor with a width")
    form = _Form(
        (np.array(energies) / sizes)[below],
        products[np.ix_(below, below)],
        (np.array(spatial, dtype=float) / scales)[np.ix_(above, below)],
        np.array([float(integrand.powers[i]) for i in below]),
        numerator_moments(integrand),
    )
    parts = sectors(integrand) if len(below) > 1 else [Sector([], lambda _: ({below[0]: np.ones(1)}, np.zeros(1)))]
    factor = 2 * math.pi / float(d - 3) * float(np.prod(sizes ** -np.array(powers, dtype=float)))
    for turn in _TURNS:
        try:
            with np.errstate(all="ignore"):
                mean = refine([form.region(part, turn) for part in parts], tolerance, _BUDGET, _BUDGET)
        except _OverTheCut:
            continue
        if mean and math.isfinite(abs(mean.value) + mean.error):
            return factor * mean.value, abs(factor) * mean.error
    raise AngError("direct integration finds no way round the zeros of these factors", hint="use nseries")


class _Form:
    """The denominators' energies, products and powers, and the spatial products of the numerators with them."""

    def __init__(
        self,
        energies: Complexes,
        gram: Complexes,
        above: NDArray[np.float64],
        powers: NDArray[np.float64],
        moments: list[Moment],
    ) -> None:
        self.energies, self.gram, self.above, self.powers, self.moments = energies, gram, above, powers, moments

    def region(self, sector: Sector, turn: float) -> Region:
        def terms(rules: list[Rule]) -> tuple[Numbers, NDArray[np.float64]]:
            parameters, logs = sector.points(rules)
            logs, *columns = (a.ravel() for a in np.broadcast_arrays(logs, *(x for _, x in sorted(parameters.items()))))
            x, weights = self._turned(np.maximum(np.column_stack(columns), 1e-280), turn if rules else 0)
            energy, mass = x @ self.energies, np.sum((x @ self.gram) * x, axis=1)
            length = np.sqrt(energy * energy - mass)
            larger = energy + np.where(abs(energy + length) < abs(energy - length), -length, length)
            log_larger = _log_from_above(larger)
            eta = log_larger - _log_from_above(mass / larger)
            kernels = [_kernel(moment.kernel.power, moment.kernel.d) for moment in self.moments]
            averages = [weights * k(eta) * np.exp(logs + k.growth * eta - k.power * log_larger) for k in kernels]
            return contract(self.moments, averages, list(self.above @ x.T))

        return Region(sector.axes, terms, cost=6 + 2 * len(self.moments))

    def _turned(self, x: NDArray[np.float64], turn: float) -> tuple[Complexes, Complexes]:
        """The parameters with the phases turn * E (V x)_i/(E^2 + p^2), from the real parts, and their Jacobian."""
        energies = self.energies.real
        gram = self.gram.real + np.outer(self.energies.imag, self.energies.imag)
        energy, slopes = (x @ energies)[:, None], x @ gram
        norm = 2 * energy**2 - np.sum(slopes * x, axis=1, keepdims=True) + (x @ self.energies.imag)[:, None] ** 2
        norm_slopes = 4 * energy * energies - 2 * slopes + 2 * (x @ self.energies.imag)[:, None] * self.energies.imag
        phases = energy * slopes / norm
        changes = slopes[:, :, None] * energies + energy[:, :, None] * gram - phases[:, :, None] * norm_slopes[:, None]
        jacobian = np.linalg.det(np.eye(len(energies)) + 1j * turn * changes * (x / norm)[:, None])
        return x * np.exp(1j * turn * phases), jacobian * np.exp(1j * turn * (phases @ self.powers))
