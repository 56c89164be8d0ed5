"""Series of closed forms that are written in an angle.

Only the rational functions of symbols are kept in lowest terms, so those of cos(t) would swell in a series. Such a
cosine becomes a symbol while the series is worked out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..interpreter.runtime import Runtime
from ..terms.arithmetic import add, div, mul, power, sub
from ..terms.coefficients import symbol
from ..terms.core import GROUP, Atom, Expression, Value, all_atoms, as_name
from ..terms.series import Series
from ..terms.substitution import has_vectors, substitute
from .approach import near_zero
from .registry import Symbol, builtin
from .series import expansion

_CIRCULAR = ("sin", "cos", "tan", "cot", "exp")
_POLYLOGARITHMS = ("Li", "S", "Cl", "G")


@builtin()
def small_series(runtime: Runtime, e: Value, x: Symbol, order: Expression) -> Value:
    """`expansion` inside `for_small`, and quick for polylogarithms of rational functions of a cosine.
    >>> small_series(Li(2, 1/(1 + cos(x))), x, 2) == Li(2, 1/2) + log(2)*x^2/4 + O(x^3)
    """
    angles = _angles_below_the_line(e)
    varying, variable = angles.pop(x, []), symbol(x)
    # With both a sine and a cosine, symbols would hide that their squares add up to 1.
    steady = {found[0]: f"{found[0].head}({name})" for name, found in angles.items() if len(found) == 1}
    images: dict[Any, Value] = {factor: symbol(name) for factor, name in steady.items()}
    bounds = [add(1, mul(side, image)) for image in images.values() for side in (1, -1)]
    if varying:  # x then stands for tan(x/2)
        below = add(1, power(variable, 2))
        halved = {"cos": div(sub(2, below), below), "sin": div(mul(2, variable), below)}
        images |= {factor: halved[factor.head] for factor in varying} | {x: mul(2, runtime.make("atan", (variable,)))}

    def in_whole_angle(series: Series) -> Value:
        tangent = runtime.make("tan", (div(variable, 2),))
        return expansion(runtime, substitute(series.polynomial(), {x: tangent}, runtime), x, order)

    def expanded() -> Value:
        result = expansion(runtime, substitute(e, images, runtime) if images else e, x, order)
        return _each_series(result, x, in_whole_angle) if varying else result

    result = near_zero(runtime, x, expanded, images, bounds)
    return substitute(result, {name: factor.value for factor, name in steady.items()}, runtime) if steady else result


def _angles_below_the_line(e: Value) -> dict[str, list[Atom]]:
    """The symbols t with a sum of cos(t) or sin(t) below the line of a polylogarithm's argument, and with no other
    circular function. Each comes with those of the two that occur."""
    atoms = list(all_atoms(e))
    circular = [factor for factor in atoms if factor.head in _CIRCULAR and factor.symbols]
    if not circular or any(map(has_vectors, atoms)):
        return {}
    arguments = tuple([factor.value for factor in atoms if factor.head in _POLYLOGARITHMS])
    below = set(all_atoms(tuple([factor.value for factor in all_atoms(arguments) if factor.head == GROUP])))
    names = sorted({name for factor in circular if factor in below for name in factor.symbols if name.isidentifier()})
    found = {name: [factor for factor in circular if name in factor.symbols] for name in names}
    return {
        name: factors
        for name, factors in found.items()
        if all(factor.head in ("sin", "cos") and as_name(factor.args[0]) == name for factor in factors)
    }


def _each_series(value: Value, name: str, change: Callable[[Series], Value]) -> Value:
    if isinstance(value, tuple):
        return tuple([_each_series(item, name, change) for item in value])
    assert type(value) is Series
    return change(value) if value.variable == name else value.map(lambda c: _each_series(c, name, change))
