"""Building a function of evaluated arguments, before any rule sees it."""

from __future__ import annotations

from ..errors import AngError
from ..terms.arithmetic import has_word, mul, power, together
from ..terms.core import COEFFICIENTS, EXPRESSIONS, GROUP, NAMED, POWER, WORD, Value, atom, describe
from ..terms.heads import head_named
from ..terms.printer import brief
from ..terms.special import SPECIAL_FUNCTIONS, special_call
from ..terms.symmetry import in_order
from ..terms.vectors import Vector

Parts = tuple[Value, ...]

_TIDY = COEFFICIENTS | {Vector}


def construct(head: str, args: Parts, tail: Parts, index: Parts | None) -> Value:
    if build := head_named(head, index is not None).build:
        return build(index or (), args, tail)
    if index is not None:
        index = tuple(map(together, index))
    elif head in (GROUP, NAMED):
        return args[-1]
    elif head == POWER:
        return power(*args)
    elif special := special_call(head, args, tail):
        for value in args + tail:
            if type(value) not in EXPRESSIONS and not hasattr(value, "ball"):
                hint = "expand the whole expression instead" if hasattr(value, "order") else None
                raise AngError(f"{head} takes expressions, not {describe(value)}", hint=hint)
            if has_word(value):
                raise AngError(f"{head} takes no argument that does not commute")
        if special.normal_form and all(type(value) in EXPRESSIONS for value in args):
            return special.normal_form(*args)
    elif any(special.owns_name for special in SPECIAL_FUNCTIONS.get(head, ())):
        counts = " or ".join(str(special.arity) for special in SPECIAL_FUNCTIONS[head])
        given = ", ".join(map(brief, args)) + "; ..." * bool(tail)
        raise AngError(f"{head} takes {counts} argument{'s' * (counts != '1')}, so {head}({given}) has no meaning")
    return atom(head, _tidied(args), _tidied(tail), index).value


def plain_call(head: str, args: Parts, tail: Parts, index: Parts | None, exchange: int, commutes: bool) -> Value:
    """A function of the script's own. `exchange` is the sign that it takes when two arguments change places, or 0."""
    sign, args = in_order(_tidied(args), exchange) if exchange and index is None else (1, _tidied(args))
    call = atom(head, args, _tidied(tail), index and _tidied(index)).value
    return mul(call if commutes else atom(WORD, (call,)).value, sign)


def _tidied(values: Parts) -> Parts:
    if _TIDY.issuperset(map(type, values)):
        return tuple(values)
    return tuple([_tidied(value) if isinstance(value, tuple) else together(value) for value in values])
