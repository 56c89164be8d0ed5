"""The regulated value at tau = 0, where the only singular rows of the equations are those of single massless factors.

The solutions are analytic there, or go as tau^Lambda_i with Lambda_i = D/2 - 2 - j_i. An analytic solution l of the
adjoint equations has a constant product with each of them, which is 0 for all but the analytic ones. So the term tau^0
of f_S is l.f at any tau, if l starts as the projection of f_S along the others. With z scaled by tau, the equations are

    G z = (K + eps L) f,    tau f' = tau (A + eps B) f + (C + eps E) z,

and their residue is U W, with one column of U and one row of W for each massless factor, and W U = diag(Lambda).
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, ctx

from .arrangement import Power, is_whole_up_to_zero
from .flow import Flow, Polynomials, eps_shift, triangular_inverse
from .truncated import largest, reciprocal


class Adjoint:
    """The series of l, at one tau. Its columns run from eps^-1."""

    def __init__(self, flow: Flow, rows: Sequence[int], exponents: Sequence[Power], tau: acb, length: int) -> None:
        self.rows, self.exponents, self.length = rows, exponents, length
        # Each division by eps spoils the highest power.
        self.columns = length + 1 + len({e.constant for e in exponents if is_whole_up_to_zero(e.constant)})
        G, K, L = _scaled(flow, rows)
        A, B, C, E = flow.matrices[3:]
        self.G, self.K, self.L, self.C, self.E = (_transposed(M, tau, 1) for M in (G, K, L, C, E))
        self.A, self.B = (_transposed(M, tau, tau)[0] for M in (A, B))
        self.inverse = triangular_inverse(self.G[0].transpose()).transpose()
        self.times_eps = eps_shift(self.columns)
        self.select = acb_mat([[int(place == row) for place in range(G.shape[0])] for row in rows])
        self.U = self.select * self.inverse * self.C[0]

    def value(self, row: int, f: acb_mat) -> acb_poly:
        """eps times the term tau^0 in this row of the solution that is f at tau."""
        start = acb_mat(f.nrows(), self.columns)
        start[row, 1] = 1
        term = start - self._through_residue(self.U * start, 0)
        total, last = term, self._multipliers(term)
        before = last * 0
        tolerance = arb(2) ** -ctx.prec
        k = negligible = 0
        while negligible < 3:
            k += 1
            known = self.inverse * (self.C[1] * term - self.G[1] * last - self.G[2] * before)
            source = self.A * term + self.K[1] * last + self.K[2] * before
            source += (self.B * term + self.L[1] * last + self.L[2] * before) * self.times_eps
            term = ((self._through_residue(self.U * source - self.select * known * k, k) - source) / k).mid()
            last, before = (self._multipliers(term) + known).mid(), last
            total += term
            negligible = 0 if largest(term.entries()) > tolerance else negligible + 1
        products = (acb_poly(a) * acb_poly(b) for a, b in zip(total.tolist(), f.tolist()))
        return sum(products, acb_poly()).truncate(self.length)

    def _multipliers(self, term: acb_mat) -> acb_mat:
        return self.inverse * (self.C[0] * term + self.E[0] * term * self.times_eps)

    def _through_residue(self, parts: acb_mat, k: int) -> acb_mat:
        """The transpose of W, times each part over k + Lambda. A part that has no such quotient is zero."""
        quotients = []
        for part, exponent in zip(parts.tolist(), self.exponents):
            if exponent.constant + k != 0:
                series = acb_poly(part) * reciprocal(acb_poly([exponent.constant + k, exponent.slope]), self.columns)
            else:
                series = acb_poly(part[1:]) * (1 / acb(exponent.slope)) if exponent.slope != 0 else acb_poly()
            quotients.append([series[column] for column in range(self.columns)])
        spread = self.select.transpose() * acb_mat(quotients)
        return self.K[0] * spread + self.L[0] * spread * self.times_eps


def _transposed(matrix: Polynomials, tau: acb, scale: acb | int) -> list[acb_mat]:
    return [M.transpose() for M in matrix.about(acb(0), tau, 3, scale)]


def _scaled(flow: Flow, rows: Sequence[int]) -> list[Polynomials]:
    """G, K and L for tau*z. A massless row is divided by tau instead, once h of the empty set is put into it."""
    G, *others = flow.matrices[:3]
    scaled = [Polynomials(*M.shape) for M in flow.matrices[:3]]
    for (row, column), entry in G.entries.items():
        if row not in rows or column == row:
            scaled[0].entries[row, column] = acb_poly(entry.coeffs()[1:]) if row in rows else entry
    for old, new in zip(others, scaled[1:]):
        for (row, column), entry in old.entries.items():
            new.entries[row, column] += entry if row in rows else entry * acb_poly([0, 1])
            for massless in rows if row == 0 else ():
                new.entries[massless, column] += G.entries[massless, 0] * entry
    return scaled
