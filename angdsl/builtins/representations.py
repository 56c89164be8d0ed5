"""What the representations, the soft limits and the conventions need of the algebra."""

from __future__ import annotations

from ..errors import AngError
from ..evaluation.representations import BINDERS
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, mul, power
from ..terms.bound import apart_from
from ..terms.coefficients import symbol
from ..terms.core import POWER, Value, as_atom, atom, from_terms, order_key, symbols, terms_of
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.substitution import substitute
from .registry import Expression, List, Symbol, builtin


@builtin()
def is_series(runtime: Runtime, e: Value) -> bool:
    """Whether `e` has an order term.
    >>> is_series(1 + O(eps)) and not is_series(1 + eps)
    """
    return type(e) is Series


@builtin()
def scale_symbol(runtime: Runtime, e: Value, x: Symbol, factor: Expression) -> Value:
    """`e` with factor*x in place of x, also where it is a series in x.
    >>> scale_symbol(1/x + x + O(x^2), x, 2) == 1/(2*x) + 2*x + O(x^2)
    """
    if isinstance(e, tuple):
        return tuple([scale_symbol(runtime, item, x, factor) for item in e])
    if type(e) is Series and e.variable == x:
        if not factor or x in symbols(factor):
            raise AngError(f"a series in {x} is rescaled by a factor that is not zero and is free of {x}")
        if not e.is_laurent:
            raise AngError(
                f"only a series in whole powers of {x} can be rescaled; drop the order term with truncate(s)"
            )
        return e.like({k: mul(c, power(factor, k)) for k, c in e.terms.items()}, e.order)
    return substitute(e, {x: mul(factor, symbol(x))}, runtime)


@builtin()
def by_powers(runtime: Runtime, e: Expression, x: Symbol) -> Value:
    """`e` collected by its powers with x in the exponent. Each entry is a list of [base, exponent], and its factor.
    >>> by_powers(a*w^x + b*w^x, x) == [[[[w, x]], a + b]]
    """
    groups: dict[Value, Value] = {}
    for monomial, coefficient in terms_of(e).items():
        whole = [entry for entry in monomial if entry[0].head == POWER and x in symbols(entry[0].args[1])]
        key = tuple([(factor.args[0], mul(factor.args[1], exponent)) for factor, exponent in whole])
        rest = from_terms({tuple([entry for entry in monomial if entry not in whole]): coefficient})
        groups[key] = add(groups.get(key, 0), rest)
    return tuple(sorted(groups.items(), key=order_key))


@builtin()
def variable_named(runtime: Runtime, name: str, *numbers: Value) -> Value:
    """A variable of integration, such as t(1). No rule in `automatic` for a function of that name acts on it.
    >>> variable_named("z", 1, 2) == z(1, 2)
    """
    return atom(name, numbers).value


@builtin()
def variables_apart(runtime: Runtime, variables: List, e: Value) -> Value:
    """Variables of integration that `e` does not hold: the given ones, or else these with a further argument.
    >>> variables_apart([t(1), t(2)], x) == [t(1), t(2)] and variables_apart([t(1), t(2)], t(2)) == [t(1, 1), t(2, 1)]
    """
    return apart_from(variables, e)


@builtin()
def with_variables_apart(runtime: Runtime, integral: Expression, e: Value) -> Value:
    """An Euler or Mellin-Barnes integral, in variables that `e` does not hold.
    >>> with_variables_apart(EulerIntegral[1](1 + t(1), s), t(1)) == EulerIntegral[1](1 + t(1, 1), s; t(1, 1))
    """
    factor = as_atom(integral)
    if factor is None or factor.head not in BINDERS:
        raise AngError(f"expected one Euler or Mellin-Barnes integral, found {brief(integral)}")
    return BINDERS[factor.head].rebuilt(factor, lambda part: part, e, runtime) or integral


@builtin()
def pysecdec_script(runtime: Runtime, e: Expression, order: int, name: str) -> str:
    """The text behind `pysecdec`, for a sum of terms EulerIntegral[...](...).
    >>> vectors a; pysecdec_script(euler(I[1](a)), 0, "angular") == pysecdec(I[1](a))
    """
    from ..backends.export.pysecdec import script

    return script(e, order, name)
