"""Building a function of evaluated arguments, before any rule sees it."""

from __future__ import annotations

from typing import Any

from ..errors import AngError
from ..terms.arithmetic import exponential, power, sqrt, together
from ..terms.core import EXPRESSIONS, GROUP, NAMED, POWER, Value, atom, describe
from ..terms.heads import head_named
from ..terms.printer import brief

# The functions that have values, each with the numbers of arguments that it takes. G takes any.
SPECIAL_FUNCTIONS: dict[str, tuple[int, ...]] = {
    **dict.fromkeys(("log", "exp", "sqrt", "sin", "cos", "tan", "asin", "acos", "sinh", "cosh", "tanh"), (1,)),
    **dict.fromkeys(("Gamma", "zeta", "abs", "re", "im"), (1,)),
    **dict.fromkeys(("Li", "Cl", "polygamma"), (2,)),
    "atan": (1, 2),
    "S": (3,),
}


def has_value(head: str, args: tuple[Value, ...], tail: tuple[Value, ...]) -> bool:
    return len(tail) == 1 if head == "G" else not tail and len(args) in SPECIAL_FUNCTIONS.get(head, ())


def construct(head: str, args: tuple[Value, ...], tail: tuple[Value, ...], index: Any) -> Value:
    if build := head_named(head, index is not None).build:
        return build(index or (), args, tail)
    if index is not None:
        index = tuple(map(together, index))
    elif head in (GROUP, NAMED):
        return args[-1]
    elif head == POWER:
        return power(*args)
    elif has_value(head, args, tail):
        for value in args + tail:
            if type(value) not in EXPRESSIONS and not hasattr(value, "ball"):
                hint = "expand the whole expression instead" if hasattr(value, "order") else None
                raise AngError(f"{head} takes expressions, not {describe(value)}", hint=hint)
        if head in ("sqrt", "exp") and type(args[0]) in EXPRESSIONS:
            return sqrt(args[0]) if head == "sqrt" else exponential(args[0])
    elif head in SPECIAL_FUNCTIONS and head != "S":
        counts = " or ".join(map(str, SPECIAL_FUNCTIONS[head]))
        given = ", ".join(map(brief, args)) + "; ..." * bool(tail)
        raise AngError(f"{head} takes {counts} argument{'s' * (counts != '1')}, so {head}({given}) has no meaning")
    return atom(head, _tidied(args), _tidied(tail), index).value


def _tidied(values: tuple[Value, ...]) -> tuple[Value, ...]:
    return tuple([_tidied(value) if isinstance(value, tuple) else together(value) for value in values])
