"""Building a function of evaluated arguments, before any rule sees it."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..errors import AngError
from ..terms.arithmetic import exponential, power, sqrt, sub, together
from ..terms.coefficients import DIMENSION
from ..terms.core import EXPRESSIONS, GROUP, NAMED, POWER, Value, atom, describe
from ..terms.printer import brief
from ..terms.vectors import as_vectors, integral_value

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


def integral(powers: tuple[Value, ...], args: tuple[Value, ...], tail: tuple[Value, ...]) -> Value:
    vectors = as_vectors(args)
    if len(vectors) != len(powers):
        counts = f"{len(powers)} power{'s' * (len(powers) != 1)} and {len(vectors)} vector{'s' * (len(vectors) != 1)}"
        raise AngError(f"I[...] has {counts}; each vector needs one power")
    if len(tail) > 1:
        raise AngError("only the dimension follows the `;`, as in I[1,1](a, b; d+2)")
    for value in (*powers, *tail):
        if type(value) not in EXPRESSIONS:
            raise AngError(f"the powers and the dimension of an integral are exact expressions, not {describe(value)}")
    if any(type(j) is int and abs(j) > limits.active.exponent for j in powers):
        raise limits.exceeded("exponent", "this power of a denominator is too large")
    if tail and type(shift := sub(tail[0], DIMENSION)) is int and abs(shift) > limits.active.exponent:
        raise limits.exceeded("exponent", "this shift of the dimension is too large")
    return integral_value(map(together, powers), vectors, (together(tail[0]) if tail else DIMENSION,))


def construct(head: str, args: tuple[Value, ...], tail: tuple[Value, ...], index: Any) -> Value:
    if index is not None:
        if head == "I":
            return integral(index, args, tail)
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
