"""Splitting a rational function's denominator into factors linear in some of its symbols."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import islice, product
from typing import cast

from ..errors import Undecided
from . import coefficients as co
from .arithmetic import add, add_all, as_fraction, div, either_root, from_fraction, mul, neg, power, sub, together
from .balls import Evaluator
from .coefficients import RatFunc
from .core import IMAGINARY, UNIT_I, Atom, Expression, Sum, Value, from_terms, symbols, terms_of
from .signs import sign
from .structure import by_power, expanded_terms
from .zeros import cleaned

Powers = tuple[tuple[str, int], ...]

_MOST_ROOTS = 4
_MOST_GUESSES = 256


class NotLinear(Exception):
    def __init__(self, factor: Value) -> None:
        self.factor = factor


def monomials(polynomial: Value, names: Collection[str]) -> dict[Powers, Value]:
    """The coefficients of a polynomial in these symbols."""
    found: dict[Powers, Expression] = {(): cast(Expression, polynomial)} if polynomial else {}
    for name in sorted(symbols(polynomial).intersection(names)):
        found = {
            (*powers, (name, k)) if k else powers: part
            for powers, coefficient in found.items()
            for k, part in (by_power(coefficient, name) or {}).items()
        }
    return {powers: part for powers, coefficient in found.items() if (part := cleaned(together(coefficient)))}


def _degree(polynomial: Value, names: Collection[str]) -> int:
    return max((sum(k for _, k in powers) for powers in monomials(polynomial, names)), default=0)


def quotient_by(polynomial: Value, linear: Value, names: Collection[str]) -> Value | None:
    """By Horner's scheme in one symbol of the linear factor; None if something remains."""
    name = min(symbols(linear).intersection(names))
    divisor, slices = by_power(linear, name) or {}, by_power(polynomial, name) or {}
    inverse = power(divisor[1], -1)
    carried: Value = 0
    parts = []
    for k in range(max(slices, default=0), 0, -1):
        carried = mul(sub(slices.get(k, 0), mul(carried, divisor.get(0, 0))), inverse)
        parts.append(mul(carried, power(co.symbol(name), k - 1)))
    remainder = sub(slices.get(0, 0), mul(carried, divisor.get(0, 0)))
    return None if monomials(remainder, names) else add_all(parts)


def _root(square: Value) -> Value:
    """Of either sign. A negative square shows its 1i, as the width of a resonance must."""
    return mul(UNIT_I, either_root(neg(square))) if _is_negative(square) else either_root(square)


def _is_negative(square: Value) -> bool:
    """With symbols, that is a minus in every term."""
    if symbols(square):
        return all(number < 0 for number, _ in expanded_terms(square))
    try:
        return sign(square, Evaluator) < 0
    except Undecided:
        return False


def _root_of_square(square: Value, names: Collection[str]) -> Value:
    """The linear form whose square this is, if there is one."""
    parts = monomials(square, names)
    name = next((powers[0][0] for powers in sorted(parts) if powers and powers[0][1] == 2), None)
    if name is None:
        return _root(parts.get((), 0))
    lead, middle = parts[((name, 2),)], (by_power(square, name) or {}).get(1, 0)
    return mul(_root(lead), add(co.symbol(name), div(middle, mul(2, lead))))


def _halves(quadratic: Value, names: Collection[str]) -> list[Value]:
    """The linear factors of a quadratic, up to scale, if it has any; a division must confirm them."""
    for name in sorted(symbols(quadratic).intersection(names)):
        slices = by_power(quadratic, name) or {}
        a, b, c = (slices.get(k, 0) for k in (2, 1, 0))
        if a:
            root = _root_of_square(sub(mul(b, b), mul(4, mul(a, c))), names)
            middle = add(mul(mul(2, a), co.symbol(name)), b)
            return [add(middle, root), sub(middle, root)]
        if _degree(b, names) == 1:
            return [b]
    return []


def _norm(polynomial: Value) -> Value:
    """The product with its conjugates, which has no square roots and no 1i."""
    for _ in range(_MOST_ROOTS):
        roots = [f for f in polynomial.atoms() if f.head in ("sqrt", IMAGINARY)] if type(polynomial) is Sum else []
        if not roots:
            break
        root = max(roots, key=lambda factor: (factor.depth, factor.key))
        turned = {m: co.times(c, -1) if (root, 1) in m else c for m, c in terms_of(polynomial).items()}
        polynomial = mul(polynomial, from_terms(turned))
    return polynomial


def _over_rationals(polynomial: Value, names: Collection[str]) -> Iterator[Value]:
    """The linear factors of the norm, where its irreducible pieces are at most quadratic."""
    fraction, atoms = as_fraction(_norm(polynomial))
    for factor, exponent in co.factorised(fraction)[1]:
        piece = from_fraction(co.from_factor(factor), atoms) if exponent > 0 else 1
        degree = _degree(piece, names)
        yield from [piece] if degree == 1 else _halves(piece, names) if degree == 2 else []


def _by_restriction(polynomial: Value, names: Collection[str]) -> Iterator[Value]:
    """Guesses x + c_0 + c_1 y_1 + ..., where each c comes from the terms that hold x and one y alone."""
    parts, degree = monomials(polynomial, names), _degree(polynomial, names)
    x = next((name for name in sorted(names) if ((name, degree),) in parts), None)
    if x is None:
        return
    choices = []
    for y in [None, *sorted(symbols(polynomial).intersection(names) - {x})]:
        keys = [tuple(sorted(e for e in [(x, k), (y or "", degree - k)] if all(e))) for k in range(degree + 1)]
        restricted = add_all(mul(parts.get(key, 0), power(co.symbol(x), k)) for k, key in enumerate(keys))
        slices = [by_power(linear, x) or {} for linear in _over_rationals(restricted, [x])]
        choices.append([mul(div(s.get(0, 0), s[1]), co.symbol(y) if y else 1) for s in slices])
    for terms in islice(product(*choices), _MOST_GUESSES):
        yield add_all([co.symbol(x), *terms])


def _split(polynomial: Value, names: Collection[str]) -> tuple[Value, list[Value]]:
    """A constant and linear factors, whose product is the polynomial."""
    found: list[Value] = []
    rest = polynomial
    for candidates in (_over_rationals, _by_restriction, _halves):
        if _degree(rest, names) > 1 and (candidates is not _halves or _degree(rest, names) == 2):
            for linear in candidates(rest, names):
                while _degree(rest, names) > 1 and (quotient := quotient_by(rest, linear, names)) is not None:
                    rest = quotient
                    found.append(linear)
    if _degree(rest, names) > 1:
        raise NotLinear(rest)
    return (1, [*found, rest]) if _degree(rest, names) else (monomials(rest, names).get((), 0), found)


def over_linear_factors(
    fraction: Value, atoms: dict[str, Atom], names: Collection[str]
) -> tuple[Value, dict[Value, int]]:
    """A polynomial in the names, and the linear factors below it with their powers. Nothing is left to cancel.

    `fraction` and `atoms` are as from `as_fraction`, and no atom holds one of the names.
    """
    if type(fraction) is not RatFunc:
        return fraction, {}
    numerator: Value = from_fraction(fraction.numerator(), atoms)
    below: dict[Value, int] = {}
    for factor, exponent in sorted(fraction.den, key=lambda entry: entry[0].key):
        constant, linears = _split(from_fraction(co.from_factor(factor), atoms), names)
        numerator = div(numerator, power(constant, exponent))
        for linear in linears:
            below[linear] = below.get(linear, 0) + exponent
    for linear in below if atoms or any(type(linear) is Sum for linear in below) else ():
        while below[linear] and (quotient := quotient_by(numerator, linear, names)) is not None:
            numerator, below[linear] = quotient, below[linear] - 1
    return numerator, {linear: exponent for linear, exponent in below.items() if exponent}
