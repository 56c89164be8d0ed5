"""Series."""

from __future__ import annotations

from typing import TypeGuard

from flint import fmpq

from .. import limits
from ..angular.derivations import derived
from ..angular.origins import conditions_of
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import HALF, as_fraction, div, from_fraction, sub, tidy, together
from ..terms.coefficients import EPS, Number, factorised, from_factor, symbol
from ..terms.core import EXPRESSIONS, POWER, Expression, Value, as_atom, describe, is_number, symbols, terms_of
from ..terms.expansion import Expansion, expand_about
from ..terms.floats import Float
from ..terms.printer import brief
from ..terms.series import Series, ceiling
from ..terms.structure import by_power
from ..terms.swell import joined
from .registry import List, Symbol, builtin


def order_after(n: Value) -> int:
    """The order term of a series through x^n."""
    if not is_number(n):
        raise AngError(f"the order of a series is a rational number, not {brief(n)}")
    return int(fmpq(n).floor()) + 1


def _is_outer(e: Value, x: str) -> TypeGuard[Series]:
    """Only a series in eps has coefficients that are series themselves."""
    return type(e) is Series and e.variable == "eps" != x


@builtin()
def expansion(runtime: Runtime, e: Value, x: Symbol, order: Expression, closed_forms: bool = True) -> Value:
    """The series of `e` as it stands, which `series` calls once the integrals are masters.
    Without `closed_forms`, the coefficients of masters stay named.
    >>> expansion(1/(1 - x), x, 1) == 1 + x + O(x^2)
    """
    if isinstance(e, tuple):
        return tuple([expansion(runtime, item, x, order, closed_forms) for item in e])
    if _is_outer(e, x):
        return e.map(lambda c: expansion(runtime, c, x, order, closed_forms))
    if type(e) is Series and e.variable != x:
        raise AngError(f"a series in {e.variable} cannot be expanded in {x}", hint="take a coefficient, or truncate(s)")
    expand = Expansion(x, runtime, closed_forms)
    series = derived(runtime, e, lambda value: expand(value, order_after(order)), shipped=True)
    assert type(series) is Series
    return series if type(e) is Series else series.map(joined).map(tidy)


@builtin()
def expansion_about(runtime: Runtime, e: Value, x: Symbol, order: Expression, centre: Expression) -> Value:
    """The series of `e` as it stands, in powers of x - centre, which is small and positive.
    >>> expansion_about(1/x, x, 1, 1) == 2 - x + O((x - 1)^2)
    """
    if isinstance(e, tuple):
        return tuple([expansion_about(runtime, item, x, order, centre) for item in e])
    if x in symbols(centre):
        raise AngError(f"the point of a series in {x} cannot depend on {x}")
    if _is_outer(e, x):
        return e.map(lambda c: expansion_about(runtime, c, x, order, centre))
    if type(e) is Series:
        if e.centre != centre:
            raise AngError("a series cannot be expanded about another point", hint="truncate(s) can")
        return expansion(runtime, e, x, order)
    return expand_about(e, x, together(centre), order_after(order), runtime).map(tidy)


@builtin()
def derived_from(runtime: Runtime, series: Value, e: Value) -> Value:
    """The series, with a note of the integrals in `e`. A point that is put in later must then suit them.
    >>> vectors a; derived_from(1 + O(eps), I[1](a)) == 1 + O(eps)
    """
    if isinstance(series, tuple) and isinstance(e, tuple):
        return tuple([derived_from(runtime, *pair) for pair in zip(series, e)])
    if type(series) is not Series or type(e) is Series:
        return series
    result = series.like(series.terms, series.order)
    result.conditions = tuple([c.eased_for(-1, tuple(series.terms.values())) for c in conditions_of(e, runtime)])
    runtime.kinematics.note(condition.for_coefficient(0) for condition in result.conditions)
    return result


@builtin()
def series_from(runtime: Runtime, x: Symbol, first: int, coefficients: List) -> Value:
    """The series with these coefficients, which are free of x, from x^first on.
    >>> series_from(x, -1, [a, b]) == a/x + b + O(x)
    """
    if any(type(c) not in EXPRESSIONS and type(c) is not Float for c in coefficients) or x in symbols(coefficients):
        raise AngError(f"the coefficients of a series in {x} are expressions without {x}")
    return Expansion(x, runtime).series(dict(enumerate(coefficients, first)), first + len(coefficients))


@builtin("O")
def order_term(runtime: Runtime, power: Expression, exponent: Expression = 1) -> Value:
    """The order term of a series: O(x^n), O((x - 1)^n), or O(x, n). O(1) is O(eps^0). It stands for logarithms too.
    >>> (1 + x + O(x^2))^2 == 1 + 2*x + O(x^2)
    """
    step, order = (EPS, 0) if power == 1 else _as_power(power)
    slopes = {name: _slope(step, name) for name in sorted(symbols(step))}
    # Of x - x0, the variable is the symbol with the plus sign.
    names = [name for name, slope in slopes.items() if slope == 1]
    if len(names) != 1 or not is_number(exponent):
        raise AngError(f"O takes a power of a symbol, or of a symbol minus a point, not of {brief(power)}")
    if abs(order * exponent) > limits.active.order + 1:
        raise limits.exceeded("order", "this series is too long")
    series = Expansion(names[0], runtime).series({}, order * exponent)
    series.centre = sub(symbol(names[0]), step)
    return series


def _as_power(value: Expression) -> tuple[Expression, Number]:
    if len(terms_of(value)) == 1 and any(_slope(value, name) == 1 for name in symbols(value)):
        return value, 1
    fraction, atoms = as_fraction(value)
    found: dict[Expression, Number] = {}
    for factor, exponent in factorised(fraction)[1]:
        base = from_fraction(from_factor(factor), atoms)
        root = as_atom(base)
        inner = HALF if root and root.head == "sqrt" else root.args[1] if root and root.head == POWER else None
        if root and is_number(inner):
            base, exponent = root.operands[0], inner * exponent
        base = _monic(base)
        found[base] = found.get(base, 0) + exponent
    return next(iter(found.items())) if len(found) == 1 else (0, 0)


def _monic(step: Expression) -> Expression:
    names = symbols(step)
    slope = _slope(step, min(names)) if len(names) == 1 else None
    return div(step, slope) if is_number(slope) and slope else step


def _slope(step: Expression, name: str) -> Expression | None:
    """The slope of what is linear in a symbol."""
    slices = by_power(step, name)
    return slices[1] if slices and set(slices) - {0} == {1} else None


@builtin()
def truncate(runtime: Runtime, series: Value) -> Value:
    """A series without its order terms.
    >>> truncate(series(exp(x), x, 1)) == 1 + x
    """
    if isinstance(series, tuple):
        return tuple([truncate(runtime, item) for item in series])
    if type(series) is not Series and type(series) not in EXPRESSIONS and type(series) is not Float:
        raise AngError(f"truncate takes a series, not {describe(series)}")
    if type(series) is Series:
        runtime.kinematics.note(series.conditions)
        return series.map(lambda c: truncate(runtime, c)).polynomial()
    return series


@builtin()
def orders(runtime: Runtime, series: Value) -> Value:
    """The powers that a series knows, from its first non-zero term: all whole ones, and the fractions that occur.
    >>> orders(1/eps + O(eps^2)) == [-1, 0, 1]
    """
    if type(series) is not Series:
        raise AngError(f"orders takes a series, not {describe(series)}")
    whole = range(ceiling(series.valuation), ceiling(series.order))
    return tuple(sorted({*whole, *series.terms}))
