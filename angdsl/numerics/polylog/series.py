"""Carry the values of many iterated integrals across one disc.

With t measured from the centre and L = log t + constant, an integral is sum_k L^k/k! P_k(t). Putting a letter in
front divides by a linear polynomial and integrates, two passes of FLINT over each P_k. Beside the series goes a
bound M with |coefficient of t^n in any P_k| <= M growth^n, which bounds what truncation drops.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series, ctx

from .discs import Ball, Disc

Series: TypeAlias = arb_series | acb_series

_PLUS_MINUS_ONE = arb(0, 1)


def widen(value: Ball, error: arb) -> Ball:
    """The value with an error of at most this size added. A real value stays real."""
    error *= _PLUS_MINUS_ONE
    return value + (error if isinstance(value, arb) else acb(error, error))


def terms_needed(ratio: arb, bits: int) -> int:
    """How many terms that fall by `ratio` give `bits` bits."""
    return math.ceil(bits / -math.log2(max(float(ratio), 1e-300)))


class Node(NamedTuple):
    """A word in the tree of suffixes, listed depth first: its rest is the last node before it of one weight less."""

    weight: int
    letter: int


class _Expansion(NamedTuple):
    constants: list[Ball]  # P_k(0)
    tails: list[Series]  # P_k - P_k(0), kept apart so that it divides by t exactly
    bound: arb


class _Point:
    """Evaluates expansions at one place in a disc."""

    def __init__(self, t: Ball, log: Ball, growth: arb, length: int, weight: int) -> None:
        self.t = t
        self.log_powers = [arb(1)]
        ratio = growth * t.abs_upper()
        dropped = ratio**length / (1 - ratio)
        self.errors = [dropped]
        for k in range(1, weight + 1):
            self.log_powers.append(self.log_powers[-1] * log / k)
            self.errors.append(self.errors[-1] + dropped * self.log_powers[-1].abs_upper())

    def value(self, constants: Sequence[Ball], polynomials: Sequence[arb_poly | acb_poly], bound: arb) -> Ball:
        total = constants[0] + polynomials[0](self.t)
        for k in range(1, len(constants)):
            total += self.log_powers[k] * (constants[k] + polynomials[k](self.t))
        return widen(total, bound * self.errors[len(constants) - 1])


def cross(disc: Disc, log: Ball, nodes: Sequence[Node], values: Sequence[Ball] | None, bits: int) -> list[Ball]:
    """The words' values at the disc's stop, where L is `log`, from those at its start, where L is 0.

    No values means that the disc is centred on the start of the path. Sets `ctx.cap`.
    """
    weight = max(node.weight for node in nodes)
    ctx.cap = length = terms_needed(disc.ratio, bits) + weight + 1
    start = _Point(disc.start, arb(0), disc.growth, length, 0)
    stop = _Point(disc.stop, log, disc.growth, length, weight)
    t = arb_series([0, 1])
    divisors = {i: t - pole for i, pole in disc.poles.items()}
    gains = {i: 1 / (disc.growth * pole.abs_lower()) for i, pole in disc.poles.items()}
    nothing = arb_series([])
    zero = arb(0)

    suffixes = [_Expansion([arb(1)], [nothing], arb(1))]
    results = []
    for position, (depth, letter) in enumerate(nodes):
        del suffixes[depth:]
        rest = suffixes[-1]
        bound = rest.bound * len(rest.tails)
        if letter == disc.letter:
            constants = [zero, *rest.constants]
            tails = [*_integrate([tail / t for tail in rest.tails], t), nothing]
        else:
            constants = [zero] * len(rest.tails)
            tails = _integrate([(tail + c) / divisors[letter] for c, tail in zip(rest.constants, rest.tails)], t)
            bound *= gains[letter]
        polynomials = [(arb_poly if isinstance(tail, arb_series) else acb_poly)(tail.coeffs()) for tail in tails]
        if values is not None:
            constants[0] = values[position] - start.value((zero,), polynomials, bound)
        results.append(stop.value(constants, polynomials, bound))
        suffixes.append(_Expansion(constants, tails, bound.max(constants[0].abs_upper())))
    return results


def _integrate(integrands: Sequence[Series], t: arb_series) -> list[Series]:
    """Integrate sum_k L^k/k! integrands[k] by parts, from the highest power of L down."""
    tails = [integrands[-1].integral()]
    for integrand in integrands[-2::-1]:
        tails.append((integrand - tails[-1] / t).integral())
    return tails[::-1]
