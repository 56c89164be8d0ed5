"""Classical and Nielsen polylogarithms and Clausen functions in ball arithmetic, at `ctx.prec`.

On the cut z > 1 the value is that at z - i0. A ball too wide for an answer gives a result that is not finite.
"""

from __future__ import annotations

from functools import lru_cache

from flint import acb, arb, arb_poly, ctx

from ...errors import AngError, Singular
from .discs import Ball
from .goncharov import goncharov, indeterminate
from .series import terms_needed, widen

_GUARD_BITS = 24
# Above this precision a table of zeta values costs more than it saves.
_TABLE_BITS = 4000
# |zeta(n - k)/k!| and the harmonic term that stands for k = n - 1 are below this times (2 pi)^-k, for every n.
_COEFFICIENT_BOUND = 400


def li(n: int, z: acb) -> acb:
    """The polylogarithm Li_n(z)."""
    if n <= 1 and z == 1:
        raise Singular(f"Li({n}, z) diverges at z = 1")
    if not z.is_finite():
        return indeterminate()
    with ctx.workprec(ctx.prec + _GUARD_BITS):
        value = _li(n, z)
    if not value.is_finite():
        return indeterminate()
    return acb(value.real) if z.imag.is_zero() and (n <= 0 or z.real <= 1) else value


def nielsen(n: int, p: int, z: acb, at_one: bool = False) -> acb:
    """Nielsen's S_{n,p}(z). `at_one` says that z is exactly 1, which a ball may not show."""
    if n < 0 or p < 1:
        raise AngError(f"S(n, p, z) needs n >= 0 and p >= 1, not n = {n} and p = {p}")
    if at_one:
        z = acb(1)
    if n == 0 and z == 1:
        raise Singular(f"S(0, {p}, z) diverges at z = 1")
    if p == 1:
        return li(n + 1, z)
    if z.contains(0) and z.abs_upper() < 0.5:
        # The series starts at z^p, and no coefficient exceeds 1.
        return acb(widen(arb(0) if z.imag.is_zero() else acb(0), 2 * z.abs_upper() ** p))
    [value] = goncharov([acb(0), acb(1)], [(0,) * n + (1,) * p], z)
    return -value if p % 2 else value


def clausen(n: int, t: acb) -> acb:
    """Cl_n(t): the sum of sin(kt)/k^n for even n, and of cos(kt)/k^n for odd n, continued to complex t."""
    if n < 1:
        raise AngError(f"Cl(n, t) needs n >= 1, not {n}")
    if n == 1 and t.is_zero():
        raise Singular("Cl(1, t) diverges at t = 0")
    if not t.is_finite():
        return indeterminate()
    with ctx.workprec(ctx.prec + _GUARD_BITS):
        if t.imag.is_zero():
            value = acb(_real_clausen(n, t.real))
        else:
            turn = (acb(0, 1) * t).exp()
            forward, backward = _li(n, turn), _li(n, 1 / turn)
            value = (forward + backward) / 2 if n % 2 else (forward - backward) / acb(0, 2)
    return value if value.is_finite() else indeterminate()


def _li(n: int, z: acb) -> acb:
    if n == 1:
        return -(-z).log1p()
    if n < 1 or z == 1:
        return z.polylog(n)
    # Arb's dilogarithm is quick, but fails on balls that touch 1. Its higher orders are slow and lose many bits.
    if (n == 2 or ctx.prec > _TABLE_BITS) and not abs(z - 1) < 2**-10:
        return z.polylog(n)
    size = abs(z).mid()
    if size <= 0.5:
        return _li_by_sum(n, z)
    if size > 2:
        full_turn = acb(0, 2 * arb.pi())
        bernoulli = (0.5 + (-z).log() / full_turn).bernoulli_poly(n)
        return -((-1) ** n) * _li_by_sum(n, 1 / z) - full_turn**n / arb.fac_ui(n) * bernoulli
    if z.real.mid() > 0:
        return _li_of_exp(n, (z - 1).log1p())
    return _li_of_exp(n, (-z).log() + acb(0, arb.pi() if z.imag.mid() >= 0 else -arb.pi()))


def _li_by_sum(n: int, z: acb) -> acb:
    ratio = z.abs_upper()
    if not ratio < 0.75:
        return indeterminate()
    length = _table_length(ratio)
    return z * widen(_power_table(n, length, ctx.prec)(z), ratio**length / (1 - ratio))


def _li_of_exp(n: int, mu: acb) -> acb:
    if not abs(mu) < 4:
        return indeterminate()
    regular = _regular_part(n, mu.real if mu.imag.is_zero() else mu, clausen=False)
    if mu.contains(0):
        return widen(acb(regular), _log_term_bound(n, mu))
    return regular - mu ** (n - 1) * (-mu).log() / arb.fac_ui(n - 1)


def _real_clausen(n: int, t: arb) -> arb:
    if n == 1:
        return -abs(2 * (t / 2).sin()).log()
    period = 2 * arb.pi()
    t -= period * (t / period + 0.5).mid().floor()
    if not abs(t) < 4:
        return arb.nan()
    if ctx.prec > _TABLE_BITS and abs(t) > 2**-10:
        value = acb(0, t).exp().polylog(n)
        return value.real if n % 2 else value.imag
    regular = _regular_part(n, t, clausen=True)
    if t.contains(0):
        return widen(regular, _log_term_bound(n, t))
    return regular - (-1) ** ((n - 1) // 2) * t ** (n - 1) * abs(t).log() / arb.fac_ui(n - 1)


def _log_term_bound(n: int, x: Ball) -> arb:
    """Bounds x^(n-1) log x on any side of a ball that holds 0."""
    size = x.abs_upper()
    return size if size.is_zero() else size ** (n - 1) * (abs(size.log()) + 5)


def _regular_part(n: int, x: Ball, clausen: bool) -> Ball:
    """Li_n(e^x), or Cl_n(x), less the term with log x: the sum of zeta(n - k) x^k/k! or its part of one parity."""
    ratio = x.abs_upper() / (2 * arb.pi())
    length = _table_length(ratio)
    table = _zeta_table(n, length, clausen, ctx.prec)
    total = table(x * x) * x ** (1 - n % 2) if clausen else table(x)
    return widen(total, _COEFFICIENT_BOUND * ratio**length / (1 - ratio))


def _table_length(ratio: arb) -> int:
    """Enough terms, rounded up so that the tables are reused."""
    return 32 * ((terms_needed(ratio, ctx.prec) + 1) // 32 + 1)


@lru_cache(maxsize=256)
def _power_table(n: int, length: int, precision: int) -> arb_poly:
    with ctx.workprec(precision):
        return arb_poly([arb(k) ** -n for k in range(1, length + 1)])


@lru_cache(maxsize=256)
def _zeta_table(n: int, length: int, clausen: bool, precision: int) -> arb_poly:
    def coefficient(k: int) -> arb:
        harmonic_or_zeta = arb(n).digamma() + arb.const_euler() if k == n - 1 else arb(n - k).zeta()
        return harmonic_or_zeta / arb.fac_ui(k)

    with ctx.workprec(precision):
        if clausen:
            return arb_poly([(-1) ** (k // 2) * coefficient(k) for k in range((n - 1) % 2, length, 2)])
        return arb_poly([coefficient(k) for k in range(length)])
