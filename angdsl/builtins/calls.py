"""Functions as values, the parts of a call, and the kinds of values."""

from __future__ import annotations

from ..errors import AngError, Undecided
from ..interpreter.calls import call_value
from ..interpreter.functions import spread
from ..interpreter.runtime import Runtime
from ..rewrite.passes import matched_whole
from ..rewrite.rules import Rule, RuleSet
from ..terms import coefficients as co
from ..terms.core import WORD, Atom, Value, as_atom, as_name, is_expression, is_function_call, is_number
from ..terms.floats import Float
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.vectors import Vector
from .registry import List, builtin

_KINDS: dict[type, str] = {
    bool: "condition",
    str: "string",
    Vector: "vector",
    Series: "series",
    Float: "approximate",
    Rule: "rule",
    RuleSet: "rule",
}


def _as_call(value: Value) -> Atom | None:
    factor = as_atom(value)
    if factor and factor.head == WORD and len(factor.args) == 1:
        factor = as_atom(factor.args[0])
    return factor if factor and is_function_call(factor) else None


def _the_call(value: Value) -> Atom:
    factor = _as_call(value)
    if factor is None:
        raise AngError(
            f"expected one call of a function, found {brief(value)}", hint='test it first: kind(e) == "call"'
        )
    return factor


@builtin()
def call(runtime: Runtime, function: Value, *arguments: Value) -> Value:
    """The value of a function at these arguments. The function is a name, as a symbol or a string, or a rule.
    >>> call(factorial, 4) == 24 and call("f", 1, 2) == f(1, 2)
    """
    return call_value(runtime, runtime.caller, function, spread(arguments))


@builtin("map")
def each_image(runtime: Runtime, function: Value, items: List) -> Value:
    """The list of a function's values at the elements of a list. A rule such as `x_ -> x^2` is a function too.
    >>> map(x_ -> x^2, [1, 2, y]) == [1, 4, y^2] and map(f, [1, 2]) == [f(1), f(2)]
    """
    module = runtime.caller
    return tuple([call_value(runtime, module, function, [item]) for item in items])


@builtin()
def head(runtime: Runtime, e: Value) -> Value:
    """The name of the function in a call, as a symbol.
    >>> head(f(1, x)) == f
    """
    return co.symbol(_the_call(e).head)


@builtin()
def arguments(runtime: Runtime, e: Value) -> Value:
    """The list of the arguments in a call, with those after a `;` at its end.
    >>> arguments(f(1, x)) == [1, x] and arguments(G(2, 3; z)) == [2, 3, z]
    """
    factor = _the_call(e)
    return (*factor.args, *factor.tail)


@builtin()
def kind(runtime: Runtime, e: Value) -> str:
    """What a value is: "number" (an integer or a fraction), "symbol", "call", any other "expression", "vector", "list",
    "series", "approximate", "string", "condition" or "rule".
    >>> map(kind, [1/2, x, f(x), x + 1, [x]]) == ["number", "symbol", "call", "expression", "list"]
    """
    if is_expression(e):
        return "number" if is_number(e) else "symbol" if as_name(e) else "call" if _as_call(e) else "expression"
    return "list" if isinstance(e, tuple) else _KINDS.get(type(e), "other")


@builtin()
def match(runtime: Runtime, e: Value, rules: Value, otherwise: Value | None = None) -> Value:
    """What the first rule that matches the whole of `e` makes of it, or `otherwise` (or false) if none does.
    So `match(e, pattern -> true)` is a condition, and `match(e, pattern -> [x, y])` gives the wildcards' values.
    >>> match(f(2, y), f(n_, x_) -> [n, x]) == [2, y] and not match(3*f(2), f(n_) -> true)
    """
    with runtime.deeper():
        found = matched_whole(runtime.index(rules), e)
    return found if found is not None else False if otherwise is None else otherwise


@builtin()
def mod(runtime: Runtime, a: Value, n: Value) -> Value:
    """The remainder of a rational number `a` on division by `n`, with the sign of `n`. In a guard, other
    values keep the rule from firing.
    >>> mod(7, 3) == 1 and mod(-1, 3) == 2 and mod(7/2, 1) == 1/2
    """
    if not (is_number(a) and is_number(n)):
        raise Undecided(f"mod takes rational numbers, not {brief(n if is_number(a) else a)}")
    quotient = co.times(a, co.reciprocal(n))
    assert is_number(quotient)
    return co.plus(a, co.times(-n, quotient if isinstance(quotient, int) else int(quotient.floor())))
