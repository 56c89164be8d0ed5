"""The head Partial[i, j](f(x1, ..., xn)): the derivative of f by its arguments in places i and j, at x1, ..., xn.

The call inside only names the function and the point, so nothing may put its value in its place.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from flint import acb

from . import coefficients as co
from .balls import Evaluator, Method, register_method
from .calculus import Differentiation
from .context import Context
from .core import Atom, Value, as_atom, as_name, atom, is_expression, symbols
from .heads import Head, register
from .special import special_call
from .substitution import substitute


def parts_of(factor: Atom) -> tuple[list[int], Atom] | None:
    """The places, counted from 0, and the call; None for any other atom."""
    call = as_atom(factor.args[0]) if factor.head == PARTIAL.name and len(factor.args) == 1 else None
    places = [slot - 1 for slot in factor.index or () if type(slot) is int]
    if call and places and len(places) == len(factor.index or ()) and all(0 <= i < len(call.parts) for i in places):
        return places, call
    return None


def _with_parts(call: Atom, parts: list[Value]) -> Value:
    first = len(call.index or ())
    last = first + len(call.args)
    return atom(call.head, (*parts[first:last],), (*parts[last:],), call.index and (*parts[:first],)).value


def _mapped(factor: Atom, function: Callable[[Value], Value], context: Context) -> Value | None:
    """The point moves. The function is replaced only by what `function` makes of it at any point."""
    found = parts_of(factor)
    if found is None:
        args = tuple(map(function, factor.args))
        return None if args == factor.args else context.make(factor.head, args, factor.tail, factor.index)
    places, call = found
    point = [*map(function, call.parts)]
    if replaced := _replacement(call, places, point, function):
        image, names = replaced
        for place in places:
            image = Differentiation(names[place], context)(image)
        return substitute(image, {name: point[place] for place, name in names.items()}, context)
    moved = _with_parts(call, point)
    return None if moved == call.value else context.make(factor.head, (moved,), (), factor.index)


def _replacement(
    call: Atom, places: list[int], point: list[Value], function: Callable[[Value], Value]
) -> tuple[Value, dict[int, str]] | None:
    """What takes the place of the function, and its variables by place."""
    taken = symbols((call.value, *point))
    names = dict(zip(sorted(set(places)), (name for k in count(1) if (name := f"#{k}") not in taken)))

    def generic(parts: list[Value]) -> Value:
        return _with_parts(call, [co.symbol(names[i]) if i in names else part for i, part in enumerate(parts)])

    if any(function(co.symbol(name)) != co.symbol(name) for name in names.values()):
        return None
    image = function(generic([*call.parts]))
    if image not in (generic(point), generic([*call.parts])):
        # A guard may pass for the stand-ins and fail for the arguments.
        return (image, names) if is_expression(image) and function(call.value) != _with_parts(call, point) else None
    # f(x) -> x^2 defines f too, unlike f(x) -> c, which gives one value a name.
    own = {i: symbol for i in names if (symbol := as_name(call.parts[i])) and point[i] == call.parts[i]}
    if len(own) == len(names) and all(sum(name in symbols(x) for x in call.parts) == 1 for name in own.values()):
        image = function(call.value)
        if (
            image not in (_with_parts(call, point), call.value)
            and is_expression(image)
            and symbols(image) >= {*own.values()}
        ):
            return image, own
    return None


def _derivatives_of(factor: Atom) -> Callable[[int, acb], acb] | None:
    found = parts_of(factor)
    special = found and special_call(found[1].head, found[1].args, found[1].tail)
    return special.derivatives if special else None


def _ball(factor: Atom, evaluator: Evaluator) -> acb:
    found, derivatives = parts_of(factor), _derivatives_of(factor)
    assert found and derivatives
    return derivatives(len(found[0]), evaluator.ball(found[1].args[0]))


PARTIAL = register(Head("Partial", indexed=True, holds_call=True, mapped=_mapped))
register_method(Method(PARTIAL.name, lambda factor: bool(_derivatives_of(factor)), _ball))
