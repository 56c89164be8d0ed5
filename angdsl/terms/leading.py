"""Whether a coefficient may lead a series. A zero in disguise must not: it would be divided by, or hide a pole."""

from __future__ import annotations

import math
import random
from typing import Protocol

from flint import ctx, fmpq

from ..errors import AngError, Undecided
from . import coefficients as co
from .arithmetic import add_all, atom_power, has_group, mul, mul_all, power, sqrt, together
from .balls import Evaluator, balls
from .coefficients import RatFunc
from .context import Context
from .core import IMAGINARY, UNIT_I, Atom, Expression, Sum, Value, all_atoms, symbols
from .printer import brief
from .signs import sign
from .zeros import vanishes

_MOST_ROOTS_IN_A_NORM = 3
_PROBES = 4
_PROBE_BITS = 256


class Signs(Context, Protocol):
    def sign(self, value: Value) -> int:
        """-1, 0 or 1, under the assumptions in force. Raises `Undecided`."""

    def new_evaluator(self) -> Evaluator:
        """One that knows every function."""


class DependsOnSign(AngError):
    """A result that has two forms, by the sign of `factor` if that is given."""

    factor: Expression | None = None


def known_sign(value: Value, context: Signs) -> int:
    """0 where it is not known."""
    try:
        return context.sign(value)
    except Undecided:
        return 0


def with_factors(facts: list[Value], context: Signs) -> tuple[Value, ...]:
    """Positive expressions. A product gives way to its factors once the signs of all but one of them are known."""
    products = {fact: co.factorised(fact) for fact in facts if type(fact) is RatFunc}
    known: dict[Value, None] = {fact: None for fact in facts if type(fact) is not RatFunc and symbols(fact)}
    signs: dict[Value, int] = {}
    count = -1
    while count != len(products):
        count = len(products)
        open_signs: set[Value] = set()
        for fact, (unit, factors) in sorted(products.items(), key=lambda entry: len(entry[1][1])):
            bases = [co.from_factor(factor) for factor, exponent in factors if exponent % 2]
            for base in [base for base in bases if base not in signs and base not in open_signs]:
                try:
                    signs[base] = sign(base, context.new_evaluator, known)
                except Undecided:
                    open_signs.add(base)
            unknown = [base for base in bases if base not in signs]
            if len(unknown) == 1:
                signs[unknown[0]] = math.prod([signs.get(base, 1) for base in bases], start=1 if unit > 0 else -1)
                known[mul(unknown[0], signs[unknown[0]])] = None
            if len(unknown) < 2 and len(bases) == len(factors):
                del products[fact]
    return (*known, *products)


def principal_root(value: Expression, context: Signs) -> Expression:
    """sqrt(value), with a root of its own for each factor whose sign is known, so that equal roots look alike."""
    if type(value) is not RatFunc:
        return mul(UNIT_I, sqrt(mul(value, -1))) if known_sign(value, context) < 0 else sqrt(value)
    unit, factors = co.factorised(value)
    rest: Expression = unit
    roots: list[Expression] = []
    for factor, exponent in factors:
        base: Expression = co.from_factor(factor)
        if direction := known_sign(base, context):
            base, rest = mul(base, direction), mul(rest, direction ** abs(exponent))
            roots.append(power(base, co.number(fmpq(exponent, 2))))
        else:
            rest = mul(rest, power(base, exponent))
    if symbols(rest) and known_sign(value, context) < 0:
        return mul_all([UNIT_I, sqrt(mul(rest, -1)), *roots])
    return mul_all([sqrt(rest), *roots])


def _with_principal_roots(value: Sum, context: Signs) -> Expression:
    roots = {f: principal_root(f.operands[0], context) for f in value.atoms() if f.head == "sqrt" and f.symbols}
    if all(image == factor.value for factor, image in roots.items()):
        return value
    return add_all(
        mul_all([c, *(power(roots[f], e) if f in roots else atom_power(f, e) for f, e in monomial)])
        for monomial, c in value.terms.items()
    )


def settled(value: Value, context: Signs) -> Value:
    """0 for a zero, and the value itself if it is generic. One that is zero in a whole region only is refused."""
    if type(value) is Sum:
        value = together(_with_principal_roots(value, context))
    if type(value) is not Sum or all(_is_never_zero(f) for f in value.atoms()) and len(value.terms) == 1:
        return value
    if not symbols(value):
        return 0 if _is_zero_constant(value, context) else value
    if not known_sign(value, context) and _may_vanish(value, context):
        if _is_proved_zero(value, context):
            return 0
        error = DependsOnSign(
            f"the series depends on whether {brief(value)} is zero, and that cannot be decided",
            hint="say which signs its parts have, as in assuming(a > 0, series(...)), or simplify it first",
        )
        radicands = [f.args[0] for f in value.atoms() if f.head == "sqrt"]
        factors = [entry for each in radicands if type(each) is RatFunc for entry in co.factorised(each)[1]]
        error.factor = next((co.from_factor(f) for f, exponent in factors if exponent % 2 == 0), None)
        raise error
    return value


def _is_never_zero(factor: Atom) -> bool:
    return factor.merges and factor.depth == 1 or factor.head in ("pi", "exp")


def _is_proved_zero(value: Sum, context: Signs) -> bool:
    return vanishes(value) or context.new_evaluator().proves_zero(value)


def _is_zero_constant(value: Sum, context: Signs) -> bool:
    try:
        inputs = context.kinematics.grams(all_atoms(value))
        for attempt, ball in enumerate(balls(value, 64, context.new_evaluator, inputs)):
            if not ball.contains(0):
                return False
            if ball.is_zero() or not attempt and _is_proved_zero(value, context):
                return True
    except AngError:  # a value of an unknown function is generic
        return False
    if ball.is_finite():
        context.warn(f"{brief(value)} cannot be told from zero, and the series takes it for zero without a proof")
    return bool(ball.is_finite())


def _may_vanish(value: Sum, context: Signs) -> bool:
    """A sample proves nothing here: a zero that it finds only leads to a refusal."""
    atoms = value.atoms()
    if all(f.head in ("sqrt", IMAGINARY) and f.depth == 1 for f in atoms) and len(atoms) <= _MOST_ROOTS_IN_A_NORM:
        return has_group(power(value, -1))  # only a sum with a conjugate of zero keeps its roots below the line
    names, draw = sorted(symbols(value)), random.Random(0)
    for probe in range(_PROBES):
        signs = [(1, -1)[probe] if probe < 2 else draw.choice((1, -1)) for _ in names]
        point = {name: fmpq(s * draw.randrange(1, 2**31), 2**30) for name, s in zip(names, signs)}
        try:
            with ctx.workprec(_PROBE_BITS):
                ball = context.new_evaluator().at(point).evaluate(value)
        except AngError:
            continue
        if ball.is_finite() and ball.contains(0):
            return True
    return False
