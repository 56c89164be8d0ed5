"""Horner schemes: the factor that most terms of a sum share is taken out of them, again and again."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from .graph import Graph, Term

_Monomials = list[tuple[Fraction, dict[int, int]]]
_DEEPEST = 40  # beyond this, all the powers of a factor are split off at once


def nested(graph: Graph, roots: list[Term]) -> tuple[Graph, list[Term]]:
    """The same values in a new graph."""
    new = Graph()
    images: list[Term] = []

    def image(term: Term) -> Term:
        weight, place = images[term[1]]
        return weight * term[0], place

    for kind, parts, detail in graph.nodes:
        if kind == "sum":
            monomials = [(weight, dict(new.factors(place))) for weight, place in map(image, parts)]
            images.append(_scheme(new, monomials, 0))
        elif kind in ("product", "inverse"):
            powers = parts if kind == "product" else [(parts[0], -1)]
            images.append(new.product((images[base], exponent) for base, exponent in powers))
        else:
            images.append((Fraction(1), new.node(kind, tuple(map(image, parts)), detail)))
    new.labels = {images[place][1]: label for place, label in graph.labels.items()}
    return new, [image(root) for root in roots]


def _scheme(graph: Graph, monomials: _Monomials, depth: int) -> Term:
    terms: list[Term] = []
    counts = Counter(base for _, powers in monomials for base in powers)
    while counts and (most := max(counts.values())) > 1:
        base = min(base for base, count in counts.items() if count == most)
        holding = [monomial for monomial in monomials if base in monomial[1]]
        monomials = [monomial for monomial in monomials if base not in monomial[1]]
        counts -= Counter(factor for _, powers in holding for factor in powers)
        terms.append(_bracket(graph, holding, base, depth))
    return graph.sum(terms + [(weight, graph.monomial(powers)) for weight, powers in monomials])


def _bracket(graph: Graph, monomials: _Monomials, base: int, depth: int) -> Term:
    least = min(powers[base] for _, powers in monomials)
    slices: dict[int, _Monomials] = {}
    for weight, powers in monomials:
        taken = least if depth < _DEEPEST else powers[base]
        rest = {factor: e for factor, e in {**powers, base: powers[base] - taken}.items() if e}
        slices.setdefault(taken, []).append((weight, rest))
    exponents = sorted(slices, reverse=True)
    total: list[Term] = []
    for exponent, lower in zip(exponents, [*exponents[1:], 0]):
        inner = graph.sum([*total, _scheme(graph, slices[exponent], depth + 1)])
        total = [graph.product([(inner, 1), ((Fraction(1), base), exponent - lower)])]
    return total[0]
