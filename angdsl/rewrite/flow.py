"""Pushing coefficients through a graph of rewrite steps, from the top."""

from __future__ import annotations

from collections.abc import Mapping

from ..terms.arithmetic import sum_of_products
from ..terms.coefficients import Coefficient
from ..terms.common_ring import Fraction, OneSymbol, common_ring, within
from ..terms.core import Monomial, Value, from_terms
from ..terms.rings import Ring

Edges = Mapping[Monomial, Value]  # what a monomial is rewritten to, each part with its weight
Graph = Mapping[Monomial, Edges | None]

_FEWEST_NODES = 12  # below this, a common ring costs more than it saves
_MOST_ROOTS_APART = 8


def pushed(roots: Edges, order: list[Monomial], graph: Graph) -> Value:
    """What the roots come to. In `order`, each monomial stands before all that it is rewritten to."""
    weights = [edges.values() for monomial in order if (edges := graph[monomial])]
    if len(weights) < _FEWEST_NODES:
        return _in_general(roots, order, graph, None)
    ring = common_ring([roots.values(), *weights])
    if ring and len(ring.names) == 1:
        return _in_one_symbol(OneSymbol(ring), roots, order, graph)
    if len(roots) <= _MOST_ROOTS_APART and (own := common_ring(weights)) and len(own.names) == 1:
        # Only the factors in front have other symbols or functions, so they wait until the end.
        images = (_in_one_symbol(OneSymbol(own), {root: 1}, order, graph) for root in roots)
        return sum_of_products(list(zip(roots.values(), images)))
    return _in_general(roots, order, graph, ring)


def _in_general(roots: Edges, order: list[Monomial], graph: Graph, ring: Ring | None) -> Value:
    """With a ring, no long polynomial has to be moved to a wider one on its way."""
    incoming: dict[Monomial, list[tuple[Value, Value]]] = {monomial: [] for monomial in order}
    for monomial, weight in roots.items():
        incoming[monomial].append((within(ring, weight) if ring else weight, 1))
    result: list[tuple[Value, Value]] = []
    for monomial in order:
        total = sum_of_products(incoming.pop(monomial))
        if type(total) is int and not total:
            continue
        edges = graph[monomial]
        if edges is None:
            result.append((total, from_terms({monomial: 1})))
        else:
            for child, weight in edges.items():
                incoming[child].append((total, within(ring, weight) if ring else weight))
    return sum_of_products(result)


def _in_one_symbol(ring: OneSymbol, roots: Edges, order: list[Monomial], graph: Graph) -> Value:
    sums: dict[Monomial, Fraction] = {}
    ring.spread(ring.one, roots, sums)
    result: dict[Monomial, Coefficient] = {}
    for monomial in order:
        total, edges = sums.pop(monomial, None), graph[monomial]
        if total is None or not total[0]:
            continue
        total = ring.tidied(total, is_final=edges is None)
        if edges is None:
            result[monomial] = ring.coefficient(total)
        else:
            ring.spread(total, edges, sums)
    return from_terms(result)
