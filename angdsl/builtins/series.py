"""Series."""

from __future__ import annotations

from .. import limits
from ..angular.origins import origins_of
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import tidy
from ..terms.coefficients import EPS
from ..terms.core import EXPRESSIONS, Value, as_name, describe, symbols
from ..terms.expansion import Expansion
from ..terms.floats import Float
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.structure import expanded_terms
from .registry import Expression, List, Symbol, builtin


@builtin()
def expansion(runtime: Runtime, e: Value, x: Symbol, order: int, closed_forms: bool = True) -> Value:
    """The series of `e` as it stands, which `series` calls once the integrals are masters.
    Without `closed_forms`, the coefficients of masters stay named.
    >>> expansion(1/(1 - x), x, 1) == 1 + x + O(x^2)
    """
    if isinstance(e, tuple):
        return tuple([expansion(runtime, item, x, order, closed_forms) for item in e])
    if type(e) is Series and e.variable != x:
        raise AngError(f"a series in {e.variable} cannot be expanded in {x}", hint="take a coefficient, or truncate(s)")
    series = Expansion(x, runtime, closed_forms)(e, order + 1)
    return series if type(e) is Series else series.map(tidy)


@builtin()
def derived_from(runtime: Runtime, series: Value, e: Value) -> Value:
    """The series, with a note of the integrals in `e`. A point that is put in later must then suit them.
    >>> vectors a; derived_from(1 + O(eps), I[1](a)) == 1 + O(eps)
    """
    if isinstance(series, tuple) and isinstance(e, tuple):
        return tuple([derived_from(runtime, *pair) for pair in zip(series, e)])
    if type(series) is not Series or type(e) is Series:
        return series
    origins = origins_of(e, runtime)
    result = series.like(series.terms, series.order)
    result.conditions = origins
    runtime.expanded.update(dict.fromkeys(origins))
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
def order_term(runtime: Runtime, power: Expression, exponent: int = 1) -> Value:
    """The order term of a series: O(x^n), or O(x, n). O(1) is O(eps^0).
    >>> (1 + x + O(x^2))^2 == 1 + 2*x + O(x^2)
    """
    terms = [(1, [(EPS, 0)])] if power == 1 else expanded_terms(power)
    if len(terms) != 1 or len(terms[0][1]) != 1 or not (name := as_name(terms[0][1][0][0])):
        raise AngError(f"O takes a power of a symbol, not of {brief(power)}")
    order = terms[0][1][0][1] * exponent
    if abs(order) > limits.active.order + 1:
        raise limits.exceeded("order", "this series is too long")
    return Expansion(name, runtime).series({}, order)


@builtin()
def truncate(runtime: Runtime, series: Value) -> Value:
    """A series without its order term.
    >>> truncate(series(exp(x), x, 1)) == 1 + x
    """
    if isinstance(series, tuple):
        return tuple([truncate(runtime, item) for item in series])
    if type(series) is not Series and type(series) not in EXPRESSIONS and type(series) is not Float:
        raise AngError(f"truncate takes a series, not {describe(series)}")
    return series.polynomial() if type(series) is Series else series


@builtin()
def orders(runtime: Runtime, series: Value) -> Value:
    """The powers that a series knows, from its first non-zero term.
    >>> orders(1/eps + O(eps^2)) == [-1, 0, 1]
    """
    if type(series) is not Series:
        raise AngError(f"orders takes a series, not {describe(series)}")
    return tuple(range(series.valuation, series.order))
