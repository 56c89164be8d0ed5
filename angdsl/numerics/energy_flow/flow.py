"""The differential equation of the basis in tau, and Taylor steps along it.

Integration by parts closes on f_S and on h_S = (sum_l j_l E_l l+ - J_S + D - 3) f_S. With ' for the slope in tau:

    quadric h_S - sum_i weight_i h_(S without i) = (J_S + 3 - D) f_S - sum_l j_l offset_l f_(S and l)
    f_S' = -quadric'/2 h_S + sum_i weight_i' h_(S without i) - sum_l j_l offset_l' f_(S and l)

An f over a dependent set follows from partial fractions. It and the h are the auxiliary unknowns z. In matrices,

    G(tau) z = (K(tau) + eps L(tau)) f,        f' = (A + eps B) f + (C(tau) + eps E) z.

A column of f holds one power of eps. Balls would swell at each term, so this works with their midpoints.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, ctx

from .arrangement import Arrangement, Power, joined, without
from .truncated import MOST_TERMS_A_BIT, largest


class Polynomials:
    """A matrix of polynomials in tau."""

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        self.entries: dict[tuple[int, int], acb_poly] = defaultdict(acb_poly)

    def about(self, tau: acb, step: acb, count: int, scale: acb | int = 1) -> list[acb_mat]:
        """The first coefficients in u of scale times the matrix at tau + u*step."""
        matrices = [acb_mat(*self.shape) for _ in range(count)]
        line = acb_poly([tau, step])
        for place, polynomial in self.entries.items():
            for matrix, c in zip(matrices, polynomial(line).coeffs()):
                matrix[place] = (c * scale).mid()
        return matrices


class Flow:
    def __init__(self, arrangement: Arrangement, powers: Sequence[Power], d0: acb, length: int) -> None:
        basis = {subset: place for place, subset in enumerate(arrangement.subsets)}
        dependent = {subset: len(basis) + place for place, subset in enumerate(arrangement.relations)}
        few, many = len(basis), len(basis) + len(dependent)
        self.matrices = [Polynomials(*shape) for shape in [(many, many), *[(many, few)] * 2, *[(few, few)] * 2]]
        self.matrices += [Polynomials(few, many), Polynomials(few, many)]
        G, K, L, A, B, C, E = (matrix.entries for matrix in self.matrices)
        self.times_eps = eps_shift(length)
        for subset, relation in arrangement.relations.items():
            G[dependent[subset], dependent[subset]] += relation.total
            for i, weight in relation.weights.items():
                K[dependent[subset], basis[without(subset, i)]] += acb(weight)
        for subset, sector in arrangement.sectors.items():
            row = basis[subset]
            G[row, row] += sector.quadric
            C[row, row] -= sector.quadric.derivative() * acb(0.5)
            K[row, row] += sum(acb(power.constant) for power in powers) + len(subset) + 3 - d0
            L[row, row] += sum(acb(power.slope) for power in powers) + 2
            for i, weight in sector.weights.items():
                G[row, basis[without(subset, i)]] -= weight
                C[row, basis[without(subset, i)]] += weight.derivative()
            for l, offset in sector.offsets.items():
                wider = joined(subset, l)
                if wider in basis:
                    product, column, targets = [(basis[wider], offset)], basis[wider], (A, B)
                else:
                    weights = arrangement.relations[wider].weights
                    product = [(basis[without(wider, i)], acb_poly([a / weights[l]])) for i, a in weights.items()]
                    column, targets = dependent[wider], (C, E)
                for part, algebraic, differential in zip(powers[l], (K, L), targets):
                    differential[row, column] -= offset.derivative() * acb(part)
                    for place, weight in product:
                        algebraic[row, place] -= weight * acb(part)

    def advance(self, start: acb_mat, tau: acb, step: acb) -> acb_mat:
        """f at tau + step, which is at most half-way to the nearest singular point; NaN if the bits do not suffice."""
        G0, G1, G2 = self.matrices[0].about(tau, step, 3)
        (K0, K1), (L0, L1) = (matrix.about(tau, step, 2) for matrix in self.matrices[1:3])
        (A, _), (B, _), (C0, C1), (E, _) = (matrix.about(tau, step, 2, step) for matrix in self.matrices[3:])
        inverse = triangular_inverse(G0)
        has_dependent = bool(self.matrices[-1].entries)
        tolerance = min(map(largest, start.tolist())) * arb(2) ** -ctx.prec
        total = f = start
        f1 = raised1 = f * 0
        z1 = z2 = K0 * f1
        k = negligible = 0
        while negligible < 2:
            k += 1
            if k > MOST_TERMS_A_BIT * ctx.prec:
                return start * acb(arb.nan())
            raised = f * self.times_eps
            z = (inverse * (K0 * f + K1 * f1 + L0 * raised + L1 * raised1 - G1 * z1 - G2 * z2)).mid()
            slope = A * f + B * raised + C0 * z + C1 * z1
            if has_dependent:
                slope += E * z * self.times_eps
            f, f1, raised1, z1, z2 = (slope / k).mid(), f, raised, z, z1
            total += f
            if negligible or k % math.isqrt(ctx.prec // 4) == 0:
                negligible = 0 if largest(f.entries()) > tolerance else negligible + 1
        return total.mid()


def eps_shift(length: int) -> acb_mat:
    """From the right, it multiplies by eps."""
    return acb_mat([[int(column == row + 1) for column in range(length)] for row in range(length)])


def triangular_inverse(matrix: acb_mat) -> acb_mat:
    """Row by row, so that rows of very different sizes do no harm and the zeros stay."""
    rows: list[dict[int, acb]] = []
    result = acb_mat(matrix.nrows(), matrix.nrows())
    for i, entries in enumerate(matrix.tolist()):
        row: dict[int, acb] = defaultdict(acb, {i: acb(1)})
        for earlier, entry in zip(rows, entries):
            if not entry.is_zero():
                for column, value in earlier.items():
                    row[column] -= entry * value
        rows.append({column: (value / entries[i]).mid() for column, value in row.items()})
        for column, value in rows[-1].items():
            result[i, column] = value
    return result
