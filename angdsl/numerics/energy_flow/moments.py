"""The basis at large energies, from the moments of the sphere.

With every energy scaled to 1 and every p_i.p_l times s, f_S is a power series in s. With q = Q (1, ..., 1),

    (2k + D - 3) sum_i q_i (f_S - f_(S without i))_k = [ (2k - 2 + J_S) f_S - sum_l j_l offset_l f_(S and l) ]_(k-1),
    2k (f_{})_k = sum_l j_l (f_{l} - f_{})_k,

where J_S is the sum of the powers of f_S. The series converges up to the least |E Q E|.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx

from .arrangement import Arrangement, Power, Subset, joined, without
from .truncated import MOST_TERMS_A_BIT, exponential, largest, midpoints, reciprocal

RADIUS = 5  # of convergence, at the least, where the series is used


def converges(arrangement: Arrangement, tau: acb) -> bool:
    return all(abs(sector.quadric(tau) + 1) > RADIUS for subset, sector in arrangement.sectors.items() if subset)


def basis_at(arrangement: Arrangement, tau: acb, powers: Sequence[Power], d0: acb, length: int) -> list[acb_poly]:
    """Each f_S as `length` powers of eps, in the order of `arrangement.subsets`."""
    energies = [energy(tau).mid() for energy in arrangement.energies]
    j = [acb_poly([power.constant, power.slope]) for power in powers]
    total_power = sum(j, acb_poly())
    sectors = {subset: sector for subset, sector in arrangement.sectors.items() if subset}
    sizes = {s: (sector.quadric(tau) + 1).mid() for s, sector in sectors.items()}
    shares = {
        s: [(without(s, i), w(tau) * energies[i] / sizes[s]) for i, w in sectors[s].weights.items()] for s in sizes
    }
    wider = {s: [(joined(s, l), j[l] * (o(tau) / energies[l])) for l, o in sectors[s].offsets.items()] for s in sizes}
    dependent = {
        subset: [(without(subset, i), energies[i] * a / relation.total(tau)) for i, a in relation.weights.items()]
        for subset, relation in arrangement.relations.items()
    }

    def combined(terms: dict[Subset, acb_poly], weights: Sequence[tuple[Subset, acb | acb_poly]]) -> acb_poly:
        return sum((terms[subset] * weight for subset, weight in weights), acb_poly())

    terms = {subset: acb_poly([1]) for subset in arrangement.subsets}
    totals = dict(terms)
    tolerance = arb(2) ** -ctx.prec
    k = negligible = 0
    while negligible < 3:
        k += 1
        if k > MOST_TERMS_A_BIT * ctx.prec:
            return [acb_poly([arb.nan()] * length) for _ in totals]
        terms |= {subset: combined(terms, weights) for subset, weights in dependent.items()}
        scale = reciprocal(acb_poly([2 * k + d0 - 3, -2]), length)
        steps = {
            s: ((terms[s] * (total_power + (2 * k - 2 + len(s))) - combined(terms, wider[s])) * scale).truncate(length)
            * (1 / sizes[s])
            for s in sizes
        }
        terms = {(): sum((steps[(l,)] * j[l] for l in range(len(j))), acb_poly()).truncate(length) * (1 / acb(2 * k))}
        for subset in sizes:
            terms[subset] = midpoints(steps[subset] + combined(terms, shares[subset]))
        totals = {subset: total + terms[subset] for subset, total in totals.items()}
        small = all(largest(term.coeffs()) < tolerance for term in terms.values())
        negligible = negligible + 1 if small else 0
    common = exponential(-sum((power * energy.log() for power, energy in zip(j, energies)), acb_poly()), length)
    values = []
    for subset, total in totals.items():
        for i in subset:
            total = total * (1 / energies[i])
        values.append((total * common).truncate(length))
    return values
