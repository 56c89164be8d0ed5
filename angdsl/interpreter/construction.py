"""Building a function of evaluated arguments, before any rule sees it."""

from __future__ import annotations

from typing import Any

from ..errors import AngError
from ..terms.arithmetic import power, together
from ..terms.core import EXPRESSIONS, GROUP, NAMED, POWER, Value, atom, describe
from ..terms.heads import head_named
from ..terms.printer import brief
from ..terms.special import SPECIAL_FUNCTIONS, special_call


def construct(head: str, args: tuple[Value, ...], tail: tuple[Value, ...], index: Any) -> Value:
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
        if special.normal_form and all(type(value) in EXPRESSIONS for value in args):
            return special.normal_form(*args)
    elif any(special.owns_name for special in SPECIAL_FUNCTIONS.get(head, ())):
        counts = " or ".join(str(special.arity) for special in SPECIAL_FUNCTIONS[head])
        given = ", ".join(map(brief, args)) + "; ..." * bool(tail)
        raise AngError(f"{head} takes {counts} argument{'s' * (counts != '1')}, so {head}({given}) has no meaning")
    return atom(head, _tidied(args), _tidied(tail), index).value


def _tidied(values: tuple[Value, ...]) -> tuple[Value, ...]:
    return tuple([_tidied(value) if isinstance(value, tuple) else together(value) for value in values])
