"""The forms that a user asks for by name: factored, collected, and in partial fractions."""

from __future__ import annotations

from collections.abc import Sequence

from .. import coefficients as co
from ..arithmetic import as_fraction, from_fraction, tidy
from ..coefficients import Coefficient, RatFunc
from ..core import Atom, Expression, Monomial, Sum, from_terms, monomial_key, terms_of
from ..floats import collected
from ..layout import Layout, Shape, minus_shape, product_shape, sum_shape, with_form
from .apart import partial_fractions


def _times(shapes: Sequence[Shape]) -> Shape:
    """One product, with one line."""
    sign, above, below = 1, [], []
    for shape in shapes:
        if shape.kind == "minus":
            sign, shape = -sign, shape.parts[0]
        top, bottom = shape.parts if shape.kind == "product" else ([shape], [])
        above += [(factor, 1) for factor in top if (factor.kind, factor.parts[0]) != ("number", 1)]
        below += [(factor, -1) for factor in bottom]
    return product_shape(sign, above + below)


def factored(e: RatFunc | Sum) -> Expression:
    """As a product of irreducible factors. Function values and roots count as variables."""
    fraction, atoms = as_fraction(collected(e))
    unit, factors = co.factorised(fraction)
    layout, shapes = Layout(), []
    for factor, exponent in factors:
        sign, shape = layout.irreducible(factor)
        if not atoms.keys().isdisjoint(factor.ring.degrees(factor.poly)):
            sign, shape = 1, layout.normal(from_fraction(co.from_factor(factor), atoms))
            if shape.kind == "sum" and all(term.kind == "minus" for term in shape.parts):
                sign, shape = -1, sum_shape([*map(minus_shape, shape.parts)])
        unit *= sign ** (exponent % 2)
        shapes.append((shape, exponent))
    shapes.sort(key=lambda entry: entry[0].kind == "sum")
    return with_form(e, product_shape(unit, shapes))


def collected_by(e: RatFunc | Sum, symbols: Sequence[str], atoms: Sequence[Atom]) -> Expression:
    """With one term for each product of these. One that stands in a function or a sum below the line stays there."""
    groups: dict[tuple[tuple[int, ...], Monomial], dict[Monomial, Coefficient]] = {}
    for monomial, coefficient in terms_of(collected(tidy(e))).items():
        chosen = tuple([entry for entry in monomial if entry[0] in atoms])
        rest = tuple([entry for entry in monomial if entry[0] not in atoms])
        slices: dict[tuple[int, ...], Coefficient] = {(): coefficient}
        for name in symbols:
            slices = {(*key, k): part for key, c in slices.items() for k, part in _by_power(c, name).items()}
        for exponents, part in slices.items():
            groups.setdefault((exponents, chosen), {})[rest] = part
    layout, terms = Layout(), []
    for exponents, chosen in sorted(groups, key=lambda key: ([-k for k in key[0]], monomial_key(key[1]))):
        powers = product_shape(1, [(Shape("symbol", name), k) for name, k in zip(symbols, exponents)])
        weight = layout.normal(from_terms(groups[exponents, chosen]))
        if weight.kind == "sum" and all(term.kind == "minus" for term in weight.parts) and (chosen or any(exponents)):
            weight = minus_shape(sum_shape([*map(minus_shape, weight.parts)]))
        terms.append(_times([weight, powers, layout.normal(from_terms({chosen: 1}))]))
    return with_form(e, _in_order(terms))


def _in_order(terms: Sequence[Shape]) -> Shape:
    flat = [part for term in terms for part in (term.parts if term.kind == "sum" else [term])]
    return Shape("sum", *flat) if len(flat) > 1 else flat[0] if flat else Shape("number", 0)


def _by_power(value: Coefficient, name: str) -> dict[int, Coefficient]:
    if type(value) is not RatFunc:
        return {0: value}
    variable = co.symbol(name)
    pole = sum(exponent for factor, exponent in value.den if co.from_factor(factor) == variable)
    return {k - pole: part for k, part in co.by_power(co.times(value, co.raised(variable, pole)), name).items()}


def parted(e: RatFunc | Sum, symbols: Sequence[str] | None) -> Expression:
    """With each coefficient in partial fractions, in these symbols or else in all."""
    layout, terms = Layout(), []
    for monomial, c in sorted(terms_of(collected(tidy(e))).items(), key=lambda term: monomial_key(term[0])):
        variables = sorted(c.symbols()) if symbols is None and type(c) is RatFunc else symbols or ()
        fractions = sum_shape([*map(layout.normal, partial_fractions(c, variables))])
        terms.append(_times([fractions, layout.normal(from_terms({monomial: 1}))]))
    return with_form(e, _in_order(terms))
