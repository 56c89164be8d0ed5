"""A sum with some of its atoms replaced."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from flint import fmpq

from . import coefficients as co
from .arithmetic import Collector, mul, mul_all, power
from .coefficients import Coefficient
from .core import Atom, Monomial, Sum, Value, from_terms, terms_of
from .polynomials import Polynomials
from .rings import Poly
from .structure import expanded_terms

Groups = dict[Monomial, dict[Monomial, Coefficient]]  # by the part that changes

_FEWEST_TERMS_FOR_FLINT = 40


def substituted(value: Sum, image_of: Callable[[Atom], Value | None]) -> Value | None:
    """None if no atom has an image. Terms that change alike are multiplied together."""
    images = {factor: image for factor in value.atoms() if (image := image_of(factor)) is not None}
    if not images:
        return None
    groups: Groups = {}
    for monomial, coefficient in value.terms.items():
        changed = tuple([entry for entry in monomial if entry[0] in images])
        kept = () if len(changed) == len(monomial) else tuple([entry for entry in monomial if entry[0] not in images])
        groups.setdefault(changed, {})[kept] = coefficient
    is_linear = all(len(changed) < 2 and all(e == 1 for _, e in changed) for changed in groups)
    if not is_linear and len(value.terms) >= _FEWEST_TERMS_FOR_FLINT:
        polynomials = Polynomials.holding([value, *images.values()])
        if polynomials:
            return polynomials.decoded(_in_flint(polynomials, groups, images))
    raised = cache(lambda factor, exponent: images[factor] if exponent == 1 else power(images[factor], exponent))
    total = Collector()
    for changed, terms in groups.items():
        image = mul_all([raised(*entry) for entry in changed])
        if len(terms) == 1 and () in terms:
            total.add(image, terms[()])
        else:
            total.add(mul(from_terms(terms), image))
    return total.result()


def _in_flint(polynomials: Polynomials, groups: Groups, images: dict[Atom, Value]) -> Poly:
    ring = polynomials.ring

    @cache
    def raised(factor: Atom, exponent: int) -> Poly:
        if exponent == 1:
            return polynomials.encoded(terms_of(images[factor]))
        return co.poly_product(ring, raised(factor, exponent // 2), raised(factor, exponent - exponent // 2))

    parts = []
    for changed, terms in groups.items():
        part = polynomials.encoded(terms)
        for entry in changed:
            part = co.poly_product(ring, part, raised(*entry))
        parts.append(part)
    return ring.total(parts)


def times_within(part: Value, whole: Value) -> int:
    """How often all the terms of `part` stand in `whole`, with either sign."""
    numbers = {tuple(factors): number for number, factors in expanded_terms(whole)}
    ratios = [fmpq(numbers.get(tuple(factors), 0)) / n for n, factors in expanded_terms(part)]
    for sign in (1, -1):
        if (times := int(min(sign * ratio for ratio in ratios).floor())) > 0:
            return sign * times
    return 0
