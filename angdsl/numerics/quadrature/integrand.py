"""The exact description of an integrand that both routes of direct integration start from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

# Irrational invariants arrive as 60-digit fractions, so what is smaller than this counts as zero.
NEGLIGIBLE = Fraction(1, 10**45)
# A denominator of smaller v.v (a speed above 0.7) peaks enough to need coordinates of its own.
_PEAKED_BELOW = Fraction(1, 2)

Power = int | Fraction


@dataclass(frozen=True)
class Integrand:
    """Distinct moving vectors with non-zero powers."""

    gram: list[list[Fraction]]
    powers: list[Power]
    d: Fraction
    positions: list[tuple[int, ...]]  # where each vector stood in the input
    dropped: list[Fraction]  # for each vector, how far taking tiny values as zero may have moved its v.v

    @classmethod
    def merged(cls, gram: Sequence[Sequence[Fraction]], powers: Sequence[Power], d: Fraction) -> Integrand:
        """Join equal vectors, and leave out those at rest, whose factor is 1."""

        def same(i: int, l: int) -> bool:
            # Not by their distance squared, which hides a difference between small masses.
            return max(abs(gram[i][l] - gram[i][i]), abs(gram[i][l] - gram[l][l])) < NEGLIGIBLE

        def product(i: int, l: int) -> Fraction:
            return Fraction(gram[i][l] if abs(gram[i][l]) >= NEGLIGIBLE else 0)

        def dropped(group: tuple[int, ...]) -> Fraction:
            mass = product(group[0], group[0])
            # Among equal denominators a negative product can only be rounding, but a positive one may be meant.
            return max(abs(max(gram[i][l], Fraction(0)) - mass) for i in group for l in group)

        equal: dict[int, list[int]] = {}
        for i, power in enumerate(powers):
            if power and 1 - gram[i][i] >= NEGLIGIBLE:
                first = next((l for l in equal if same(i, l)), i)
                equal.setdefault(first, []).append(i)
        groups = [tuple(group) for group in equal.values() if sum(powers[i] for i in group)]
        return cls(
            [[product(row[0], column[0]) for column in groups] for row in groups],
            [_whole_if_possible(sum(powers[i] for i in group)) for group in groups],
            d,
            groups,
            [dropped(group) for group in groups],
        )

    @property
    def denominators(self) -> list[int]:
        """The factors that are singular where they vanish."""
        return [i for i, power in enumerate(self.powers) if _is_singular(power)]

    @property
    def numerators(self) -> list[int]:
        return [i for i, power in enumerate(self.powers) if not _is_singular(power)]

    @property
    def peaked(self) -> list[int]:
        return [i for i in self.denominators if self.gram[i][i] < _PEAKED_BELOW]

    def zero_order(self, i: int) -> int:
        """The power of the angle with which spacelike numerators vanish along the massless vector i."""
        return -sum(int(self.powers[l]) for l in self.numerators if self.gram[i][l] == 0)

    def with_positive_denominators(self) -> tuple[Integrand, list[int]]:
        """Each negative fraction as a positive one and a further numerator; and for each vector, the one it copies."""
        raised = {i: -math.floor(self.powers[i]) for i in self.denominators if self.powers[i] < 0}
        sources = [*range(len(self.powers)), *raised]
        powers = [*(power + raised.get(i, 0) for i, power in enumerate(self.powers)), *(-k for k in raised.values())]
        return replace(self, gram=[[self.gram[i][l] for l in sources] for i in sources], powers=powers), sources

    def components(self, axis: int | None = None) -> list[list[float]]:
        """Row k holds the k-th spatial component of each vector; there are as many rows as the vectors span.

        The first direction is that of the vector `axis`, or of the longest one.
        """
        return _orthogonalise(self.gram, axis)[0]


def _is_singular(power: Power) -> bool:
    return power > 0 or power.denominator != 1


def _whole_if_possible(power: Power) -> Power:
    return int(power) if power.denominator == 1 else power


def is_physical(gram: Sequence[Sequence[Fraction]], powers: Sequence[Power]) -> bool:
    """Whether the vectors that take part are real, with no spacelike denominator."""
    used = [i for i, power in enumerate(powers) if power]
    if any(_is_singular(powers[i]) and gram[i][i] <= -NEGLIGIBLE for i in used):
        return False
    return _orthogonalise([[Fraction(gram[i][l]) for l in used] for i in used], None)[1] < NEGLIGIBLE


def _orthogonalise(gram: list[list[Fraction]], axis: int | None) -> tuple[list[list[float]], Fraction]:
    """The spatial components, and the largest scalar product that real components leave unexplained."""
    rest = [[1 - entry for entry in row] for row in gram]
    rows: list[list[float]] = []
    while rest:
        pivot = axis if axis is not None and not rows else max(range(len(rest)), key=lambda i: rest[i][i])
        along, norm = rest[pivot], rest[pivot][pivot]
        if norm < NEGLIGIBLE:
            break
        rows.append([float(entry) / math.sqrt(norm) for entry in along])
        rest = [[entry - a * b / norm for entry, b in zip(row, along)] for row, a in zip(rest, along)]
    return rows, max((abs(entry) for row in rest for entry in row), default=Fraction(0))
