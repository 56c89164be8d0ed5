"""Cover the path from 0 to 1 with discs in which iterated integrals have quickly converging expansions.

A disc is centred on a point of the path, or on a letter. The second kind holds powers of a logarithm, and so passes
a lone letter in one step however near the path it lies.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from flint import acb, arb

from ...errors import LimitError

Ball: TypeAlias = arb | acb

# A disc is used out to half its radius of convergence. Rounding may add a little; beyond this it is a failure.
_WORST_RATIO = 0.625
_MOST_DISCS = 20_000


class Unresolved(Exception):
    """The balls are too wide to tell where the letters lie."""


class Disc(NamedTuple):
    """One step of the path, from `start` to `stop`. Both, and the poles, are measured from the centre."""

    letter: int | None  # the letter at the centre
    poles: dict[int, Ball]  # the other letters
    start: Ball
    stop: Ball
    growth: arb  # at least 1/|pole| for every pole

    @property
    def ratio(self) -> arb:
        """The terms of a series fall at least by this factor."""
        return (self.growth * max(self.start.abs_upper(), self.stop.abs_upper())).upper()


def cover(letters: Mapping[int, Ball]) -> list[Disc]:
    """The discs in order. The first is centred on 0."""
    zero = next((i for i, a in letters.items() if a.is_zero()), None)
    nearest = min((a.abs_lower() for i, a in letters.items() if i != zero), default=arb(2))
    position = min(arb(1), (nearest / 2).mid())
    if not position > 0:
        raise Unresolved
    discs = [_disc(letters, zero, arb(0), arb(0), position)]
    reaches = _reaches(letters) if position < 1 else {}
    while position < 1:
        if len(discs) > _MOST_DISCS:
            raise LimitError("the letters of G lie too close to each other or to 0, by thousands of digits")
        half_step = min(_half_step(a - position) for a in letters.values())
        stop = min(arb(1), (position + 2 * half_step).mid())
        letter, centre = None, ((position + stop) / 2).mid()
        for i, (first, last) in reaches.items():
            if first <= position and last > stop:
                letter, centre, stop = i, letters[i], last
        if not stop > position:
            raise Unresolved
        discs.append(_disc(letters, letter, centre, position, stop))
        position = stop
    return discs


def _half_step(pole: Ball) -> arb:
    """The largest h with 2h <= |pole - h|."""
    along, distance = pole.real.mid(), abs(pole.mid())
    return (((along * along + 3 * distance * distance).sqrt() - along) / 3).mid()


def _reaches(letters: Mapping[int, Ball]) -> dict[int, tuple[arb, arb]]:
    """For each letter near the path, the stretch that a disc centred on it can serve."""
    reaches = {}
    for i, a in letters.items():
        gaps = [(a - b).abs_lower() for j, b in letters.items() if j != i]
        radius = min(gaps) / 2 if gaps else 2 * abs(a) + 2
        half_chord = radius * radius - a.imag * a.imag
        if half_chord > 0:
            half_chord = half_chord.sqrt()
            reaches[i] = (a.real - half_chord).mid(), min(arb(1), (a.real + half_chord).mid())
    return reaches


def _disc(letters: Mapping[int, Ball], letter: int | None, centre: Ball, start: arb, stop: arb) -> Disc:
    poles = {i: a - centre for i, a in letters.items() if i != letter}
    growth = max(((1 / pole.abs_lower()).upper() for pole in poles.values()), default=arb(0))
    disc = Disc(letter, poles, start - centre, stop - centre, growth)
    if not disc.ratio < _WORST_RATIO or any(pole.contains(0) for pole in poles.values()):
        raise Unresolved
    return disc
