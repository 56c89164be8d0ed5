"""The exact description of an integrand that both routes of direct integration start from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

# Irrational invariants arrive as 60-digit fractions, so what is smaller than this counts as zero.
NEGLIGIBLE = Fraction(1, 10**45)
# A denominator of smaller v.v (a speed above 0.7) peaks enough to need coordinates of its own.
_PEAKED_BELOW = Fraction(1, 2)


@dataclass(frozen=True)
class Integrand:
    """Distinct moving vectors with non-zero powers."""

    gram: list[list[Fraction]]
    powers: list[int]
    d: Fraction
    positions: list[tuple[int, ...]]  # where each vector stood in the input
    dropped: list[Fraction]  # for each vector, how far taking tiny values as zero may have moved its v.v

    @classmethod
    def merged(cls, gram: Sequence[Sequence[Fraction]], powers: Sequence[int], d: Fraction) -> Integrand:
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
            [sum(powers[i] for i in group) for group in groups],
            d,
            groups,
            [dropped(group) for group in groups],
        )

    @property
    def denominators(self) -> list[int]:
        return [i for i, power in enumerate(self.powers) if power > 0]

    @property
    def numerators(self) -> list[int]:
        return [i for i, power in enumerate(self.powers) if power < 0]

    @property
    def peaked(self) -> list[int]:
        return [i for i in self.denominators if self.gram[i][i] < _PEAKED_BELOW]

    def zero_order(self, i: int) -> int:
        """The power of the angle with which spacelike numerators vanish along the massless vector i."""
        return -sum(self.powers[l] for l in self.numerators if self.gram[i][l] == 0)

    def components(self, axis: int | None = None) -> list[list[float]]:
        """Row k holds the k-th spatial component of each vector; there are as many rows as the vectors span.

        The first direction is that of the vector `axis`, or of the longest one.
        """
        return _orthogonalise(self.gram, axis)[0]


def is_physical(gram: Sequence[Sequence[Fraction]], powers: Sequence[int]) -> bool:
    """Whether the vectors that take part are real, with no spacelike denominator."""
    used = [i for i, power in enumerate(powers) if power]
    if any(powers[i] > 0 and gram[i][i] <= -NEGLIGIBLE for i in used):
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
