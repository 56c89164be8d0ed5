"""Repeated division of a long polynomial modulo an ideal.

FLINT reduces by a whole basis in one pass, many times faster than by its members in turn, but only over the integers,
up to a factor, and without the quotients. Two more variables get all that back. With S*m - T*c for each member m = c*g,
the remainder of S*p + 1 is a multiple of S*r + T*q + 1, where p = q*g + r.
"""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from .ideals import Ideal
from .space import primitive

_PRODUCTS_PER_EFFORT = 12


class Dividend:
    """A polynomial that is known modulo an ideal, and is not zero there."""

    def __init__(self, poly: fmpq_mpoly, ideal: Ideal) -> None:
        self._ideal = ideal
        self._home = poly.context()
        self._scale, plain = primitive(poly)
        self._poly = _over_integers(plain)
        ideal.effort.spend(8 * len(poly))

    @property
    def degree(self) -> int:
        return int(self._poly.total_degree())

    @property
    def value(self) -> fmpq_mpoly:
        count = self._home.nvars()
        narrow = fmpz_mpoly_ctx.get(("x", count), "degrevlex")
        return fmpq_mpoly(self._poly.project_to_context(narrow, {i: i for i in range(count)}), self._home) * self._scale

    def divide(self, g: fmpq_mpoly, only_to_lower_degree: bool = False) -> bool:
        """Divide by g if that can be done, and is within the effort."""
        basis, marker, terms = _marked(self._ideal.joined(g))
        if not self._ideal.effort.spend(len(self._poly) * (1 + terms / _PRODUCTS_PER_EFFORT)):
            return False
        reduced = (self._poly * marker + 1).reduction_primitive_part(basis)
        quotient, rest = divmod(reduced, reduced.context().gens()[-1])
        if not rest.is_constant() or (only_to_lower_degree and quotient.total_degree() >= self.degree):
            return False
        self._poly, self._scale = quotient, self._scale / fmpq(rest.leading_coefficient())
        return True


def _over_integers(poly: fmpq_mpoly) -> fmpz_mpoly:
    """In the ring with S and T."""
    context = fmpz_mpoly_ctx.get(("x", poly.context().nvars() + 2), "degrevlex")
    return context.from_dict({(*monomial, 0, 0): number.p for monomial, number in poly.terms()})


@lru_cache(maxsize=256)
def _marked(ideal: Ideal) -> tuple[fmpz_mpoly_vec, fmpz_mpoly, int]:
    """The basis, the power of S that makes S*m the leading part of each member, and the number of their terms."""
    context = _over_integers(ideal.basis[0][0]).context()
    s, t = context.gens()[-2:]
    marker = s ** (1 + max(0, *(c.total_degree() - m.total_degree() for m, c in ideal.basis)))
    members = []
    for member, cofactor in ideal.basis:
        scale = primitive(member)[0].q * (primitive(cofactor)[0].q if cofactor else 1)
        members.append(_over_integers(member * scale) * marker - _over_integers(cofactor * scale) * t)
        if not cofactor:
            members.append(_over_integers(member * scale) * t)
    return fmpz_mpoly_vec(members, context), marker, sum(map(len, members))
