"""The factors E_i + tau c_i - p_i.n of an integrand, and what each set of them contributes to the equations.

The basis is f_S, the average with the power of each factor in S raised by one, for each S with independent p_i.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq

from ...errors import LimitError

Subset = tuple[int, ...]
Number: TypeAlias = fmpq | acb

_MOST_BITS = 200_000


class Power(NamedTuple):
    """constant + slope*eps."""

    constant: Number
    slope: Number


@dataclass(frozen=True)
class Factors:
    """Each p_i is real and not zero. Each E_i is at least |p_i|, or lies above the real axis, or just above it.

    `numbers` gives the energies and the products p_i.p_l at FLINT's current precision. The two questions are about
    exact zeros, which no ball can settle: whether the p_i of a set are independent, and whether its determinant of the
    E_i E_l - p_i.p_l vanishes. `real` says that no factor changes its sign.
    """

    count: int
    numbers: Callable[[], tuple[list[acb], list[list[arb]]]]
    independent: Callable[[Subset], bool]
    degenerate: Callable[[Subset], bool]
    real: bool


class Sector(NamedTuple):
    """For an independent set, with Q the inverse of its matrix p_i.p_l, as polynomials in tau."""

    weights: dict[int, acb_poly]  # Q E
    quadric: acb_poly  # E Q E - 1, which vanishes where the factors' zeros touch the sphere
    offsets: dict[int, acb_poly]  # E_l - p_l Q E, for each l outside the set


class Relation(NamedTuple):
    """For a set with one dependence: the sum of weight_i D_i is the polynomial `total`."""

    weights: dict[int, arb]
    total: acb_poly


def is_whole_up_to_zero(number: Number) -> bool:
    return isinstance(number, fmpq) and number.q == 1 and number <= 0


def joined(subset: Subset, place: int) -> Subset:
    return tuple(sorted((*subset, place)))


def without(subset: Subset, place: int) -> Subset:
    return tuple([i for i in subset if i != place])


class Arrangement:
    """All that does not depend on the powers, to `bits` good bits."""

    def __init__(self, factors: Factors, bits: int) -> None:
        self.factors = factors
        self.subsets: list[Subset] = [()]
        for subset in self.subsets:
            wider = [(*subset, l) for l in range(max(subset, default=-1) + 1, factors.count)]
            self.subsets += filter(factors.independent, wider)
        precision = bits + 30
        while not self._work_out(precision, bits):
            precision *= 2
            if precision > _MOST_BITS:
                raise LimitError("a Gram determinant of this integral cannot be told from zero")

    def _work_out(self, precision: int, bits: int) -> bool:
        with ctx.workprec(precision):
            energies, products = self.factors.numbers()
            if not all(e.is_finite() and products[i][i] > 0 for i, e in enumerate(energies)):
                return False
            # Rates with no algebraic relation keep every relation among the factors from holding along the whole path.
            rates = [abs(e).max(products[i][i].sqrt()) * (arb(i).sqrt() / 3).exp() for i, e in enumerate(energies)]
            self.energies = [acb_poly([e, rate.mid()]) for e, rate in zip(energies, rates)]
            self.sectors: dict[Subset, Sector] = {}
            self.relations: dict[Subset, Relation] = {}
            known = set(self.subsets)
            for subset in self.subsets:
                self._add(subset, products, known)
            return all(
                c.is_zero() or c.rel_accuracy_bits() >= bits
                for polynomial in self._denominators()
                for c in (polynomial[0], polynomial[polynomial.degree()])
            )

    def _add(self, subset: Subset, products: list[list[arb]], independent: set[Subset]) -> None:
        energies, rows = self.energies, range(len(subset))
        matrix = arb_mat(len(subset), len(subset), [products[i][l] for i in subset for l in subset])
        inverse = matrix.inv(nonstop=True) if subset else matrix
        weights = {
            i: sum((energies[subset[b]] * inverse[a, b] for b in rows), acb_poly()) for a, i in enumerate(subset)
        }
        quadric = sum((weights[i] * energies[i] for i in subset), acb_poly([-1]))
        offsets = {}
        for l in sorted(set(range(len(energies))).difference(subset)):
            offsets[l] = energies[l] - sum((weights[i] * products[i][l] for i in subset), acb_poly())
            wider = joined(subset, l)
            if wider not in independent and wider not in self.relations:
                circuit = tuple([i for i in wider if without(wider, i) in independent])
                shares = {i: -sum(inverse[a, b] * products[subset[b]][l] for b in rows) for a, i in enumerate(subset)}
                shares[l] = arb(1)
                self.relations[wider] = Relation({i: shares[i] for i in circuit}, self._exact(offsets[l], circuit))
        self.sectors[subset] = Sector(weights, self._exact(quadric, subset) if subset else quadric, offsets)

    def _exact(self, polynomial: acb_poly, subset: Subset) -> acb_poly:
        return acb_poly([0, *polynomial.coeffs()[1:]]) if self.factors.degenerate(subset) else polynomial

    def _denominators(self) -> Iterator[acb_poly]:
        yield from (sector.quadric for subset, sector in self.sectors.items() if subset)
        yield from (relation.total for relation in self.relations.values())

    def singular_points(self) -> list[acb]:
        """Where the equations are singular. The integral itself is so at some of them at most."""
        points = []
        for polynomial in self._denominators():
            c, b, a = (polynomial[k].mid() for k in range(3))
            if a.is_zero():
                points.append(-c / b)
            else:
                root = (b * b - 4 * a * c).mid().sqrt()
                larger = max(-b - root, -b + root, key=lambda z: abs(z).mid())
                points += [larger / (2 * a), 2 * c / larger]
        return [point.mid() for point in points]
