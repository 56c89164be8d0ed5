"""Integrals in a dimension that is a number. There an integral may have a pole, and eps times a pole is not zero."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from ..errors import AngError, Singular
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import HALF, add, add_all, mul, sub
from ..terms.coefficients import EPS, symbol
from ..terms.core import Atom, Sum, Value, all_atoms, from_terms, is_expression, is_number, symbols
from ..terms.invariants import as_invariant
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.substitution import Substitution, substitute
from ..terms.vectors import Vector, vectors_among
from .branch import is_integral_or_branch
from .origins import Origin

STEP = "~step"  # the distance from the dimension that is meant, in units of eps; no script can spell it
_PARKED_EPS = "~eps"
_HIGHEST_POLE_OF_THE_MEASURE = 3
# Their poles are not known, so a zero beside one of them proves nothing.
_MAY_DIVERGE = ("EulerIntegral", "MellinBarnes", "UnitIntegral", "Integral")


def eps_at(dimension: Value) -> Value:
    return mul(sub(4, dimension), HALF)


def _collinear_masses(factor: Atom, runtime: Runtime) -> list[tuple[Vector, Value]]:
    """The denominators that give a pole in this dimension if they are massless, with their squares.

    Along a massless denominator of power j the integral goes as Gamma(D/2 - 1 - j).
    """
    vectors, powers = vectors_among(factor), factor.index or (1,) * len(factor.args)
    if len(factor.tail) != 1 or not all(map(is_number, (*powers, *factor.tail))):
        return []
    below = [(j, v) for j, v in zip(powers, vectors) if type(j) is not int or j > 0]
    margin = sub(mul(factor.tail[0], HALF), 1)
    total = add_all(j for j, _ in below if runtime.sign(j) > 0)  # denominators may be parallel
    shares = {total, *(j for j, _ in below)}
    if not any(type(sub(margin, share)) is int for share in shares) or runtime.sign(sub(margin, total)) > 0:
        return []
    return [(v, runtime.kinematics.dot(v, v)) for _, v in below]


def _may_have_pole(factor: Atom, runtime: Runtime) -> bool:
    dimension = factor.tail[0] if factor.tail else None
    if type(dimension) is int and dimension <= _HIGHEST_POLE_OF_THE_MEASURE:
        return True
    return any(not mass for _, mass in _collinear_masses(factor, runtime))


def _note_masses(factors: list[Atom], result: Value, runtime: Runtime) -> None:
    """An integral that has dropped out would have left its pole, had a mass been zero."""
    left = set(all_atoms(result))
    masses = [entry for f in factors if f not in left for entry in _collinear_masses(f, runtime) if symbols(entry[1])]
    runtime.kinematics.note(Origin(None, ((brief(v), mass),)) for v, mass in dict.fromkeys(masses))


def _integrals(value: Value) -> list[Atom]:
    return list(filter(is_integral_or_branch, all_atoms(value)))


def with_limits(value: Value, images: Mapping[Any, Value], runtime: Runtime, by_rules: bool = True) -> Value:
    """`substitute`, but a number for the dimension is approached as a limit.

    An integral that diverges there stays as it is, unless `by_rules` and the poles of several cancel.
    """
    fixed = {key for key, x in images.items() if type(key) is str and not as_invariant(key) and is_number(x)}
    atoms = list(all_atoms(value)) if fixed else []
    moving = [f for f in atoms if is_integral_or_branch(f) and not fixed.isdisjoint(symbols((f.tail, f.index or ())))]
    if "eps" in fixed:
        unknown = [factor for factor in atoms if factor.head in _MAY_DIVERGE and "eps" in factor.symbols]
        _refuse_hidden_poles(value, unknown, {"eps": images["eps"]}, runtime)
    if not moving:
        return substitute(value, images, runtime)
    landed = _integrals(substitute(tuple([factor.value for factor in moving]), images, runtime))
    if not any(_may_have_pole(factor, runtime) for factor in landed):
        try:
            result = substitute(value, images, runtime)
        except Singular:  # a pole of a coefficient may cancel among the integrals
            if not by_rules:
                raise
        else:
            _note_masses(landed, result, runtime)
            return result
    names = fixed & symbols(tuple([f.tail for f in moving])) or fixed & symbols(tuple([f.index or () for f in moving]))
    near = {name: add(images[name], mul(1 if name == "eps" else -2, symbol(STEP))) for name in names}
    result = _limit(substitute(value, {**images, **near}, runtime), runtime, by_rules)
    _note_masses(landed, result, runtime)
    return result


def _refuse_hidden_poles(value: Value, factors: list[Atom], images: Mapping[Any, Value], runtime: Runtime) -> None:
    for factor in factors:
        weight = substitute(value, {**images, factor: symbol(STEP)}, runtime)
        if STEP not in symbols(weight) and STEP in symbols(substitute(value, {factor: symbol(STEP)}, runtime)):
            substitute(factor.value, images, runtime)  # a rule may know that it diverges, and says so
            raise Singular(
                f"{brief(factor.value)} is multiplied by zero here, but it may have a pole",
                hint="put the value into the integrals before they are brought into this form",
            )


def through_limit(e: Value, step: Callable[[Value], Value], runtime: Runtime) -> Value:
    """What `step` makes of `e`, where it uses identities that hold for a generic dimension."""
    fixed = [factor for factor in _integrals(e) if len(factor.tail) == 1 and is_number(factor.tail[0])]
    if not fixed:
        return step(e)

    def approached(keep_divergent: bool) -> Value:
        shift = mul(-2, symbol(STEP))
        near = {f: runtime.make(f.head, f.args, (add(f.tail[0], shift),), f.index) for f in fixed}
        return _limit(step(Substitution(near, runtime)(e)), runtime, by_rules=True, keep_divergent=keep_divergent)

    def has_poles(factors: list[Atom]) -> bool:
        return any(_may_have_pole(factor, runtime) for factor in factors)

    def plainly() -> Value:
        """The step may still bring in poles, as splitting does with its massless vector."""
        try:
            result = step(e)
        except Singular:
            with suppress(AngError):  # without a limit either, the first cause is the one to report
                return approached(keep_divergent=True)
            raise
        return approached(keep_divergent=True) if has_poles(_integrals(result)) else result

    result = approached(keep_divergent=False) if has_poles(fixed) else plainly()
    _note_masses(fixed, result, runtime)
    return result


def _limit(value: Value, runtime: Runtime, by_rules: bool, keep_divergent: bool = False) -> Value:
    """For STEP -> 0. Integrals whose poles cancel give way to closed forms, unless they are to be kept."""
    if isinstance(value, tuple):
        return tuple([_limit(item, runtime, by_rules, keep_divergent) for item in value])
    if type(value) is Series:
        return value.map(lambda c: _limit(c, runtime, by_rules, keep_divergent))
    if not is_expression(value):
        return value
    there = Substitution({STEP: 0}, runtime)
    try:
        plain = substitute(value, {STEP: 0}, runtime)
    except Singular:
        if not by_rules or (found := _finite_part(value, runtime)) is None:
            raise _pole() from None
        return found
    if type(value) is not Sum:
        return plain
    near = [factor for factor in _integrals(value) if STEP in factor.symbols]
    risky = {f for f in near if any(_may_have_pole(image, runtime) for image in _integrals(there(f.value)))}
    part = from_terms({m: c for m, c in value.terms.items() if not risky.isdisjoint(all_atoms(from_terms({m: 1})))})
    frozen = substitute(part, {STEP: 0, **{factor: factor.value for factor in near}}, runtime)
    divergent = [f for f in risky.intersection(all_atoms(frozen)) if _finite_part(f.value, runtime, -1) is None]
    if by_rules and divergent and not keep_divergent and _finite_part(frozen, runtime, -1) is not None:
        found, plain = _finite_part(part, runtime), sub(plain, there(part))
    else:
        found = _finite_part(sub(part, frozen), runtime)
    if found is None:
        raise _pole()
    return add(plain, found)


def _pole() -> Singular:
    return Singular("division by zero: the result has a pole in this dimension", hint="expand about it, with series")


def _finite_part(value: Value, runtime: Runtime, order: int = 0) -> Value | None:
    """The limit for STEP -> 0, or None if there is none. With the order -1, it is 0 for whatever has no pole."""
    if not is_expression(value) or not value:
        return value
    series = runtime.call("series", substitute(value, {STEP: EPS, "eps": symbol(_PARKED_EPS)}, runtime), EPS, order)
    assert type(series) is Series
    if not all(_is_zero(c, runtime) for k, c in series.terms.items() if k < 0):
        return None
    finite = series.terms.get(0, 0)
    return None if "eps" in symbols(finite) else substitute(finite, {_PARKED_EPS: EPS}, runtime)


def _is_zero(value: Value, runtime: Runtime) -> bool:
    try:
        return not symbols(value) and not runtime.sign(value)
    except AngError:
        return False
