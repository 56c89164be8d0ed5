"""The refinement of a sum of product rules until its error is small."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .gauss import Array, Rule

Numbers = NDArray[np.inexact]  # real or complex

_CHUNK = 1 << 14  # points evaluated at once; more would leave the cache
_MOST_NODES = 1_500
_FIRST_LEVELS = 3


class Axis(NamedTuple):
    rule: Callable[[int], Rule]
    stretch: float = 1.0  # its number of nodes, relative to an easy axis


@dataclass
class Region:
    """A part of an integral. Given one rule for each axis, `terms` returns the weighted values and their sizes."""

    axes: list[Axis]
    terms: Callable[[list[Rule]], tuple[Numbers, Array]]
    cost: float = 1.0  # of one point, relative to a plain integrand
    level: int = 0
    values: list[complex] = field(default_factory=list)
    size: float = 0.0
    rounding: float = 0.0

    def node_counts(self, level: int) -> list[int]:
        """Each level costs two or three times as much as the one before."""
        growth = min(1.4, 2.5 ** (1 / max(1, len(self.axes))))
        count = 5 if len(self.axes) <= 3 else 3 if len(self.axes) <= 7 else 2
        for _ in range(level):
            count = max(count + 1, round(count * growth))
        return [round(count * axis.stretch) for axis in self.axes]

    def price(self, level: int) -> int:
        return math.ceil(self.cost * math.prod(self.node_counts(level)))

    def advance(self) -> None:
        rules = [axis.rule(count) for axis, count in zip(self.axes, self.node_counts(self.level))]
        value, self.size = self._sum(rules)
        # Nodes crowd at the ends as count^-2, which costs the weights there as many digits.
        self.rounding = self.size * (1e-13 + 3e-17 * sum(len(nodes) ** 2 for nodes, _ in rules))
        self.values.append(value)
        self.level += 1

    def _sum(self, rules: list[Rule]) -> tuple[complex, float]:
        if math.prod(len(nodes) for nodes, _ in rules) > _CHUNK:
            k = next(k for k, (nodes, _) in enumerate(rules) if len(nodes) > 1)
            halves = zip(*(np.array_split(array, 2) for array in rules[k]))
            lower, upper = (self._sum([*rules[:k], (nodes, weights), *rules[k + 1 :]]) for nodes, weights in halves)
            return lower[0] + upper[0], lower[1] + upper[1]
        shapes = [(-1,) + (1,) * later for later in reversed(range(len(rules)))]
        values, sizes = self.terms([(x.reshape(shape), w.reshape(shape)) for (x, w), shape in zip(rules, shapes)])
        return np.sum(values).item(), float(np.sum(sizes))

    @property
    def error(self) -> float:
        """The last change, unless the changes before it say that it was small by luck."""
        *older, before, last = (abs(a - b) for a, b in zip(self.values[-4:], self.values[-4:][1:]))
        if max(before, last) > 0.03 * self.size:
            return 10 * max(self.size, before, last)
        rate = min(1.0, before / older[0]) if older and older[0] else 1.0
        return 3 * max(last, before * max(rate, 0.01))


class Estimate(NamedTuple):
    value: complex
    error: float
    evaluations: int


def refine(regions: Sequence[Region], tolerance: float, budget: int, most: int) -> Estimate | None:
    """Sum the regions, refining the worst each time. None if even a first estimate takes over `most` evaluations."""
    spent = sum(region.price(level) for region in regions for level in range(_FIRST_LEVELS))
    if not regions or spent > most:
        return None
    for region in regions:
        for _ in range(_FIRST_LEVELS):
            region.advance()
    errors = [region.error for region in regions]
    while True:
        value = sum(region.values[-1] for region in regions)
        rounding = sum(region.rounding for region in regions)
        worst = max(range(len(regions)), key=errors.__getitem__)
        region = regions[worst]
        if (
            not sum(errors) > max(tolerance * abs(value) - rounding, rounding)
            or spent + region.price(region.level) > budget
            or max(region.node_counts(region.level), default=0) > _MOST_NODES
        ):
            return Estimate(value, sum(errors) + rounding, spent)
        spent += region.price(region.level)
        region.advance()
        errors[worst] = region.error
