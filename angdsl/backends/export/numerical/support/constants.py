"""The numbers that the support needs, worked out when it is exported."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from flint import arb, ctx, fmpq

Constant = int | float | tuple[int, ...] | tuple[float, ...]

PIECE_BITS = 48
MOST_PIECES = 33  # as many bits as a Long holds
MOST_BITS = PIECE_BITS * MOST_PIECES


def fraction(x: arb | fmpq) -> Fraction:
    """A ball's midpoint."""
    exact = x.mid().fmpq() if isinstance(x, arb) else x
    return Fraction(int(exact.p), int(exact.q))


def pieces(number: Fraction, right_bits: int = MOST_BITS) -> tuple[float, ...]:
    """A number that is not zero, as the support's `constant` reads it."""
    top = abs(number.numerator).bit_length() - number.denominator.bit_length() + 1
    rest = number / Fraction(2) ** top
    found: list[float] = []
    while rest and len(found) * PIECE_BITS < right_bits:
        rest *= 2**PIECE_BITS
        found.append(float(round(rest)))
        rest -= round(rest)
    return (float(top), float(right_bits - 2), float(len(found)), *found)


def _pair(x: arb) -> tuple[float, float]:
    return float(x), float(x - arb(float(x)))


def _bernoulli(k: int) -> fmpq:
    return fmpq.bernoulli(k) / math.factorial(k)


def _li3_series() -> tuple[float, ...]:
    """d Li3/du = Li2/(exp(u) - 1), for u = -log(1 - x)."""
    slopes = [sum(_bernoulli(i) / (i + 1) * _bernoulli(k - i) for i in range(k + 1)) for k in range(17)]
    return tuple(float(arb(slope / (k + 1))) for k, slope in enumerate(slopes))


def _clausen(weight: Callable[[int], arb]) -> list[float]:
    return [float(weight(j) * arb(2 * j).zeta() / (j * (2 * j + 1)) / arb.pi() ** (2 * j)) for j in range(1, 15)]


_CONSTANTS: dict[str, Callable[[], Constant]] = {
    "NAN": lambda: math.nan,
    "INFINITE": lambda: math.inf,
    "PI": lambda: math.pi,
    "PI_LOW": lambda: _pair(arb.pi())[1],
    "PI_DIGITS": lambda: pieces(fraction(arb.pi())),
    "LOG_TWO": lambda: float(arb(2).log()),
    "LOG_TWO_LOW": lambda: _pair(arb(2).log())[1],
    "LOG_TWO_DIGITS": lambda: pieces(fraction(arb(2).log())),
    "ZETA_THREE": lambda: float(arb(3).zeta()),
    "EVEN_ZETAS": lambda: tuple(part for j in range(1, 56) for part in _pair(arb(2 * j).zeta())),
    "LOG_SERIES": lambda: tuple(1 / k for k in range(1, 10)),
    "LI2_SERIES": lambda: tuple(float(arb(_bernoulli(2 * j) / (2 * j + 1))) for j in range(1, 9)),
    "LI3_SERIES": _li3_series,
    "LI3_NEAR_ONE": lambda: tuple(float(arb(1 - 2 * j).zeta() / math.factorial(2 * j + 2)) for j in range(1, 8)),
    "CL2_NEAR_ZERO": lambda: tuple(_clausen(lambda j: arb(4) ** -j)),
    "CL2_NEAR_PI": lambda: (float(arb(2).log()), *_clausen(lambda j: arb(4) ** -j - 1)),
}


def computed(name: str) -> Constant | None:
    with ctx.workprec(MOST_BITS + 64):
        return _CONSTANTS[name]() if name in _CONSTANTS else None
