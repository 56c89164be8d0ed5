"""Long sums as polynomials in their atoms, which FLINT multiplies far faster than a loop over pairs of terms can."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

from . import coefficients as co
from .coefficients import Coefficient, RatFunc
from .core import GROUP, Atom, Expression, Monomial, Value, from_terms, is_expression, terms_of
from .rings import Poly, Ring, ring_of

_MOST_VARIABLES = 64


class Polynomials:
    """A ring whose first variables stand for atoms, and whose last are symbols."""

    def __init__(self, atoms: Collection[Atom], names: Collection[str]) -> None:
        self.atoms = sorted(atoms, key=lambda factor: factor.serial)
        self.names = tuple(sorted(names))
        self.ring = Ring((*(f"~{i:02}" for i in range(len(atoms))), *self.names))
        self._position = {factor: i for i, factor in enumerate(self.atoms)}

    @staticmethod
    def holding(values: Iterable[Value]) -> Polynomials | None:
        """None unless the values are polynomials in few atoms, whose products need no working out."""
        entries: set[tuple[Atom, int]] = set()
        rings: set[Ring] = set()
        for value in values:
            if not is_expression(value):
                return None
            for monomial, coefficient in terms_of(value).items():
                entries.update(monomial)
                if type(coefficient) is RatFunc:
                    if coefficient.den or not coefficient.ring.names:
                        return None
                    rings.add(coefficient.ring)
        atoms, names = {factor for factor, _ in entries}, {name for ring in rings for name in ring.names}
        if any(exponent < 0 or factor.merges or factor.head == GROUP for factor, exponent in entries):
            return None
        return Polynomials(atoms, names) if 0 < len(atoms) + len(names) <= _MOST_VARIABLES else None

    def encoded(self, terms: dict[Monomial, Coefficient]) -> Poly:
        table: dict[tuple[int, ...], Any] = {}
        position, zeros = self._position, [0] * len(self.ring.names)
        for monomial, coefficient in terms.items():
            exponents = zeros[:]
            for factor, exponent in monomial:
                exponents[position[factor]] = exponent
            if type(coefficient) is not RatFunc:
                table[tuple(exponents)] = coefficient
                continue
            for powers, number in coefficient.ring.terms(coefficient.num):
                whole = exponents[:]
                for name, exponent in powers:
                    whole[self.ring.position[name]] = exponent
                table[tuple(whole)] = number
        return self.ring.context.from_dict(table)

    def decoded(self, poly: Poly) -> Expression:
        atoms, count = self.atoms, len(self.atoms)
        slices: dict[Monomial, Any] = {}
        for exponents, number in zip(poly.monoms(), poly.coeffs()):
            monomial = tuple([entry for entry in zip(atoms, map(int, exponents)) if entry[1]])
            if self.names:
                powers = tuple([entry for entry in zip(self.names, map(int, exponents[count:])) if entry[1]])
                slices.setdefault(monomial, []).append((powers, number))
            else:
                slices[monomial] = co.number(number)
        if self.names:
            home = ring_of(self.names)
            slices = {monomial: co.from_poly(home, home.from_terms(terms)) for monomial, terms in slices.items()}
        return from_terms(slices)
