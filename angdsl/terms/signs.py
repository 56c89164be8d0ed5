"""Deciding equality and order. What cannot be decided raises `Undecided`."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import lru_cache

from flint import fmpq

from ..errors import Undecided
from . import coefficients as co
from .arithmetic import HALF, add_all, atom_power, constant_part, mul, mul_all, power, sqrt, sub, together
from .balls import Evaluator, NoValue, balls
from .coefficients import RatFunc
from .core import (
    APPROXIMATE,
    NAMED,
    POWER,
    Atom,
    Expression,
    Sum,
    Value,
    all_atoms,
    atom,
    describe,
    is_coefficient,
    is_expression,
    is_number,
    symbols,
    terms_of,
)
from .floats import Float, collected
from .printer import brief
from .series import Series
from .structure import expanded_terms
from .vectors import Vector, basis, combination
from .zeros import is_real, vanishes

_MOST_BITS_FACTORED = 80


def without_names(value: Value, make: Callable[..., Value]) -> Value:
    """The value with every named expression written out."""
    if isinstance(value, tuple):
        return tuple([without_names(item, make) for item in value])
    if type(value) is Series:
        return value.map(lambda c: without_names(c, make))
    if type(value) is not Sum or not any(factor.head == NAMED for factor in all_atoms(value)):
        return value
    written: dict[Atom, Value | None] = {}

    def write(factor: Atom, exponent: int) -> Value:
        if factor not in written:
            args, tail = without_names(factor.args, make), without_names(factor.tail, make)
            same = factor.head != NAMED and (args, tail) == (factor.args, factor.tail)
            written[factor] = None if same else make(factor.head, args, tail, factor.index)
        image = written[factor]
        return atom_power(factor, exponent) if image is None else power(image, exponent)

    return add_all(mul_all([c, *(write(*entry) for entry in monomial)]) for monomial, c in value.terms.items())


def _is_same_vector(a: Value, b: Value, make: Callable[..., Value]) -> bool:
    """A vector that has components is those, whatever its name. The number 0 stands for the zero vector."""
    sides = [side if type(side) is Vector else combination([]) for side in (a, b) if type(side) is Vector or not side]
    if len(sides) < 2 or (sides[0].pins != sides[1].pins and all(side.terms for side in sides)):
        return False
    terms = [*sides[0].terms, *sides[1].times(-1).terms]
    rest = combination([(basis(None, base.components) if base.components else base, weight) for base, weight in terms])
    return all(equal(x, 0, make) for base, weight in rest.terms for x in base.components or (weight,))


def equal(a: Value, b: Value, make: Callable[..., Value]) -> bool:
    """Equality of canonical forms. Approximate numbers are equal when they cannot be told apart."""
    if is_coefficient(a) and is_coefficient(b):
        return type(a) is type(b) and a == b
    if isinstance(a, tuple) or isinstance(b, tuple):
        if not (isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b)):
            return False
        return all(equal(x, y, make) for x, y in zip(a, b))
    if type(a) is Series and type(b) is Series:
        same = (a.variable, a.centre, a.order) == (b.variable, b.centre, b.order)
        return same and all(equal(a.terms.get(k, 0), b.terms.get(k, 0), make) for k in {*a.terms, *b.terms})
    if {type(a), type(b)} in ({Vector}, {Vector, int}):
        return a == b or _is_same_vector(a, b, make)
    if not all(is_expression(x) or type(x) is Float for x in (a, b)):
        return type(a) is type(b) and (a == b or (hasattr(a, "same_as") and a.same_as(b)))
    if type(a) is type(b) and a == b:
        return True
    difference = collected(sub(a, b))
    if type(difference) is Float:
        return difference.is_zero()
    difference = without_names(difference, make)
    difference = together(difference)
    if type(difference) is Sum and any(factor.head == POWER for factor in difference.atoms()):
        difference = together(_with_powers(_with_powers(difference, _over_primes), _with_root))
    return not difference


def _with_powers(value: Value, form: Callable[[Value, Value], Value]) -> Value:
    return add_all(
        mul_all([c, *(form(*f.args) if f.head == POWER else atom_power(f, e) for f, e in monomial)])
        for monomial, c in terms_of(value).items()
    )


def _over_primes(base: Value, exponent: Value) -> Value:
    """(4*x)^a is kept whole for the reader, but equals 2^(2*a)*x^a."""
    scale = abs(fmpq(expanded_terms(base)[0][0]))
    if scale.height_bits() > _MOST_BITS_FACTORED:
        return power(base, exponent)
    primes = [*scale.p.factor(), *((p, -k) for p, k in scale.q.factor())]
    rest = power(mul(base, co.number(1 / scale)), exponent)
    return mul_all([rest, *(power(int(p), mul(exponent, int(k))) for p, k in primes)])


def _with_root(base: Value, exponent: Value) -> Value:
    """x^(5/6) as sqrt(x)*x^(1/3)."""
    if constant_part(exponent) < HALF:
        return power(base, exponent)
    return mul(sqrt(base), power(base, sub(exponent, HALF)))


def sign(value: Value, evaluator: Callable[[], Evaluator], positive: Collection[Value] = ()) -> int:
    """-1, 0 or 1. `positive` holds the expressions that are assumed to be so."""
    if is_number(value):
        return (value > 0) - (value < 0)
    if not is_expression(value) and type(value) is not Float:
        raise Undecided(f"{describe(value)} has no sign")
    value = together(value)
    if is_number(value):
        return sign(value, evaluator)
    if type(value) is Float or not symbols(value):
        return _constant_sign(value, evaluator)
    found = _assumed_sign(value, positive, evaluator) if positive else 0
    if not found:
        raise Undecided(f"the sign of {brief(value)} is not known")
    return found


def _constant_sign(value: Value, evaluator: Callable[[], Evaluator]) -> int:
    """A ball proves a sign, but that a number or its imaginary part is zero needs a proof of its own."""
    exact = value if is_expression(value) and all(f.head != APPROXIMATE for f in all_atoms(value)) else None
    try:
        for attempt, ball in enumerate([value.ball] if type(value) is Float else balls(value, 64, evaluator)):
            if not ball.imag.contains(0):
                raise Undecided(f"{brief(value)} is not real, so it has no sign")
            if not ball.real.contains(0):
                if ball.imag.is_zero() or exact is None or _is_real(exact, evaluator()):
                    return 1 if ball.real > 0 else -1
                raise Undecided(f"it cannot be proved that {brief(value)} is real", hint="compare its re(...)")
            if ball.is_zero() or (attempt == 0 and vanishes(value)):
                return 0
    except NoValue as error:
        raise Undecided(f"the sign of {brief(value)} is not known: {error.message}") from None
    if not ball.is_finite():
        raise Undecided(f"the sign of {brief(value)} could not be found")
    if exact is None or evaluator().proves_zero(exact):
        return 0
    hint = "to compare within a tolerance, write abs(N(a - b)) < 1e-20"
    raise Undecided(f"{brief(value)} cannot be told from zero, but no proof was found that it is zero", hint=hint)


def _is_real(value: Expression, evaluator: Evaluator) -> bool:
    return is_real(value, evaluator) or evaluator.proves_zero(atom("im", (value,)).value)


@lru_cache(maxsize=16)
def _by_symbols(facts: tuple[Value, ...]) -> dict[frozenset[str], list[Value]]:
    """A fact bounds a value directly only if both hold the same symbols."""
    found: dict[frozenset[str], list[Value]] = {}
    for fact in facts:
        found.setdefault(frozenset(symbols(fact)), []).append(fact)
    return found


def _assumed_sign(value: Value, positive: Collection[Value], evaluator: Callable[[], Evaluator]) -> int:
    """The sign that follows from the assumptions, factor by factor; 0 if none does."""
    for fact in _by_symbols(tuple(positive)).get(frozenset(symbols(value)), ()):
        for direction in (1, -1):
            if (excess := _excess(mul(value, direction), fact)) is not None and excess >= 0:
                return direction
            if Sum not in (type(value), type(fact)):
                continue
            rest = sub(mul(value, direction), fact)  # an irrational margin, as from x < pi to x < 4
            if type(rest) is Sum and not symbols(rest) and _constant_sign(rest, evaluator) >= 0:
                return direction
    if type(value) is Sum:
        signs = set()
        for monomial, coefficient in value.terms.items():
            result = sign(coefficient, evaluator, positive)
            for factor, exponent in monomial:
                inner = factor.args[0] if factor.head == "sqrt" else factor.value
                known = _assumed_sign(inner, positive, evaluator) if len(value.terms) > 1 or inner != value else 0
                known = known if symbols(inner) else sign(inner, evaluator)
                result *= 0 if factor.head == "sqrt" and known < 0 else known ** abs(exponent)
            signs.add(result)
        return signs.pop() if len(signs) == 1 else 0
    if type(value) is not RatFunc:
        return sign(value, evaluator)
    unit, factors = co.factorised(value)
    if len(factors) > 1 or factors[0][1] != 1:
        result = sign(unit, evaluator)
        for part, exponent in factors:
            result *= _assumed_sign(co.from_factor(part), positive, evaluator) ** abs(exponent)
        return result
    terms = list(value.ring.terms(value.num))
    if len(terms) == 1:
        return 0
    signs = {_assumed_sign(co.from_poly(value.ring, value.ring.from_terms([t])), positive, evaluator) for t in terms}
    return signs.pop() if len(signs) == 1 else 0


def _excess(value: Value, fact: Value) -> co.Number | None:
    """The number c in value = k*fact + c, if there is one with k > 0."""
    scale: co.Coefficient
    if type(value) is RatFunc and type(fact) is RatFunc and value.den == fact.den:
        scale = co.number(value.ring.leading(value.num) / fact.ring.leading(fact.num))
    elif type(value) is Sum and type(fact) is Sum:
        monomial, coefficient = fact.sorted_terms()[-1]
        scale = co.times(value.terms.get(monomial, 0), co.reciprocal(coefficient))
    else:
        return None
    if not is_number(scale) or scale <= 0:
        return None
    rest = sub(value, mul(fact, scale))
    return rest if is_number(rest) else None
