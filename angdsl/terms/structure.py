"""An expression seen as terms and factors, symbols in coefficients included."""

from __future__ import annotations

from collections.abc import Sequence

from . import coefficients as co
from .arithmetic import mul_all, power
from .coefficients import Coefficient, Number, RatFunc
from .core import GROUP, Expression, Monomial, Sum, Value, from_terms, terms_of

Factors = list[tuple[Value, int]]  # bases with their exponents
Term = tuple[Number, Factors]


def factors_of(monomial: Monomial) -> Factors:
    return [
        (factor.args[0] if factor.head == GROUP else factor.value, exponent)
        for factor, exponent in (sorted(monomial, key=lambda entry: entry[0].key) if monomial[1:] else monomial)
    ]


def expanded_terms(value: Value) -> list[Term]:
    """Each term as a number and factors, in a fixed order. A sum in a denominator is one factor."""
    found: list[Term] = []
    terms = value.sorted_terms() if type(value) is Sum else terms_of(value).items()
    for monomial, coefficient in terms:
        atoms = factors_of(monomial)
        if type(coefficient) is not RatFunc:
            found.append((coefficient, atoms))
            continue
        below = [(co.from_factor(factor), -e) for factor, e in sorted(coefficient.den, key=lambda entry: entry[0].key)]
        lone = {name: e for base, e in below if (name := base.name())}
        sums = [entry for entry in below if not entry[0].name()]
        for powers, number in coefficient.ring.terms(coefficient.num):
            exponents = dict(powers)
            for name, exponent in lone.items():
                exponents[name] = exponents.get(name, 0) + exponent
            own = [(co.symbol(name), e) for name, e in sorted(exponents.items()) if e]
            found.append((co.number(number), own + sums + atoms))
    return found


def each_term(value: Value) -> list[Value]:
    """The `expanded_terms`, each as a value."""
    found: list[Value] = []
    for monomial, coefficient in value.sorted_terms() if type(value) is Sum else terms_of(value).items():
        if type(coefficient) is not RatFunc:
            found.append(from_terms({monomial: coefficient}))
        elif coefficient.den:
            found += [assemble(*term) for term in expanded_terms(from_terms({monomial: coefficient}))]
        else:
            ring = coefficient.ring
            *first, last = ring.split(coefficient.num)  # only the last can be a number
            parts = [*(RatFunc(ring, poly) for poly in first), co.from_poly(ring, last)]
            found += [Sum({monomial: part}) for part in parts] if monomial else parts
    return found


def assemble(number: Value, factors: Factors) -> Value:
    return mul_all([number, *(base if e == 1 else power(base, e) for base, e in factors if e)])


def by_monomials(value: Value, names: Sequence[str]) -> list[tuple[Factors, Coefficient]] | None:
    """Each product of atoms and of powers of these symbols, with its coefficient. None if one stands below the line."""
    found: list[tuple[Factors, Coefficient]] = []
    for monomial, coefficient in terms_of(value).items():
        slices: list[tuple[Factors, Coefficient]] = [([], coefficient)]
        if type(coefficient) is RatFunc:
            if any(name in factor.ring.degrees(factor.poly) for factor, _ in coefficient.den for name in names):
                return None
            for name in sorted(coefficient.ring.degrees(coefficient.num).keys() & names):
                powers = ((own, k, part) for own, whole in slices for k, part in co.by_power(whole, name).items())
                slices = [([*own, (co.symbol(name), k)] if k else own, part) for own, k, part in powers]
        atoms = factors_of(monomial)
        found += [(own + atoms, part) for own, part in slices]
    return found


def by_power(value: Value, name: str) -> dict[int, Expression] | None:
    """The coefficients of the powers of a symbol, or None if it stands in a function or in a sum below the line."""
    slices: dict[int, dict[Monomial, Coefficient]] = {}
    variable = co.symbol(name)
    for monomial, coefficient in terms_of(value).items():
        if any(name in factor.symbols for factor, _ in monomial):
            return None
        pole = 0
        for factor, exponent in coefficient.den if type(coefficient) is RatFunc else ():
            if co.from_factor(factor) == variable:
                pole = exponent
            elif name in factor.ring.degrees(factor.poly):
                return None
        for k, part in co.by_power(co.times(coefficient, co.raised(variable, pole)), name).items():
            slices.setdefault(k - pole, {})[monomial] = part
    return {k: from_terms(terms) for k, terms in slices.items()}
