"""Division modulo an ideal, by Buchberger's algorithm. FLINT's own version keeps no cofactors and cannot be stopped."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from flint import fmpq_mpoly

from .space import Effort

_LARGEST_BASIS = 60


class Ideal:
    """The ideal of `modulus` and one more polynomial g. Each member of its basis is known as a multiple of g.

    Where the effort runs out, the basis is incomplete. Every equation then still holds, but a division may be missed.
    """

    def __init__(self, modulus: Ideal | None, g: fmpq_mpoly, effort: Effort) -> None:
        self.effort = effort
        self.modulus = modulus
        self._zero = g * 0
        self.basis: list[tuple[fmpq_mpoly, fmpq_mpoly]] = []
        self.basis += [(poly, self._zero) for poly, _ in modulus.basis] if modulus else []
        self.complete: bool = self._extend(g) and (modulus is None or modulus.complete)
        self._wider: dict[str, Ideal] = {}

    @classmethod
    def of(cls, generators: Sequence[fmpq_mpoly], effort: Effort) -> Ideal:
        ideal = cls(None, generators[0], effort)
        for g in generators[1:]:
            ideal = ideal.joined(g)
        return ideal

    def joined(self, g: fmpq_mpoly) -> Ideal:
        key = str(g)
        if key not in self._wider:
            self._wider[key] = Ideal(self, g, self.effort)
        return self._wider[key]

    def remainder(self, poly: fmpq_mpoly) -> fmpq_mpoly:
        settled = 0
        while poly and settled < len(self.basis):
            for member, _ in self.basis:
                self.effort.spend(len(poly))
                quotient, poly = divmod(poly, member)
                settled = 1 if quotient else settled + 1
        return poly

    def split(self, poly: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        """q and r with poly = q*g + r, up to a member of the modulus."""
        total, settled = self._zero, 0
        while poly and settled < len(self.basis):
            for member, cofactor in self.basis:
                quotient, poly = divmod(poly, member)
                self.effort.spend(len(poly) + len(quotient) * (len(member) + len(cofactor)) / 4)
                settled = 1 if quotient else settled + 1
                total += quotient * cofactor
        return self.modulus.remainder(total) if self.modulus else total, poly

    def _extend(self, g: fmpq_mpoly) -> bool:
        leads = [member.monomial(0) for member, _ in self.basis]
        pairs: list[tuple[int, tuple[int, ...], int, int]] = []
        waiting: set[tuple[int, int]] = set()
        poly, cofactor = g, self._zero + 1
        while True:
            quotient, rest = self.split(poly)
            if rest:
                scale, lead = 1 / rest.leading_coefficient(), rest.monomial(0)
                for i, other in enumerate(leads):
                    if any(map(min, lead, other)):
                        multiple = tuple(map(max, lead, other))
                        heapq.heappush(pairs, (sum(multiple), multiple, i, len(leads)))
                        waiting.add((i, len(leads)))
                leads.append(lead)
                self.basis.append((rest * scale, (cofactor - quotient) * scale))
            if not (pair := _next_pair(pairs, waiting, leads)):
                return True
            if len(leads) > _LARGEST_BASIS or not self.effort.spend(10 * len(leads)):
                return False
            multiple, *members = pair
            a, b = (g.context().term(1, tuple([m - e for m, e in zip(multiple, leads[i])])) for i in members)
            poly, cofactor = (a * x - b * y for x, y in zip(self.basis[members[0]], self.basis[members[1]]))


def _next_pair(
    pairs: list[tuple[int, tuple[int, ...], int, int]], waiting: set[tuple[int, int]], leads: Sequence[tuple[int, ...]]
) -> tuple[tuple[int, ...], int, int] | None:
    """A pair is needless if a third member divides its multiple, and has been paired with both."""
    while pairs:
        _, multiple, i, j = heapq.heappop(pairs)
        waiting.remove((i, j))
        for k, lead in enumerate(leads):
            done = k not in (i, j) and waiting.isdisjoint([(i, k), (k, i), (j, k), (k, j)])
            if done and all(e <= m for e, m in zip(lead, multiple)):
                break
        else:
            return multiple, i, j
    return None
