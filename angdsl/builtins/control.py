"""Output, faults, assumptions and limits."""

from __future__ import annotations

from ..errors import AngError, Singular, Undecided
from ..interpreter.operators import truth
from ..interpreter.runtime import Runtime
from ..limits import active
from ..terms.arithmetic import add_all
from ..terms.core import NAMED, Value, as_name, atom, is_number
from ..terms.printer import brief
from .registry import Expression, Held, List, builtin


def _sentence(parts: tuple[Value, ...]) -> str:
    return "".join(part if type(part) is str else brief(part) for part in parts)


@builtin("print")
def write(runtime: Runtime, *values: Value) -> None:
    """Write the values on one line. What is written for an exact term reads back as the same term.
    >>> print("the sum is", 1/2 + 1/3)  # prints: the sum is 5/6
    """
    text = runtime.printer()
    runtime.host.write(" ".join(value if type(value) is str else text(value) for value in values))


@builtin()
def error(runtime: Runtime, *parts: Value) -> None:
    """Stop with a message that is made of the parts.
    >>> def root(x) = if x >= 0 then sqrt(x) else error(x, " is negative"); root(-4)  # error: -4 is negative
    """
    raise AngError(_sentence(parts))


@builtin()
def diverges(runtime: Runtime, *parts: Value) -> None:
    """Stop with a message, at a singular point of a function.
    >>> replace(f(0), f(x_) -> diverges("f has a pole at ", x))  # error: f has a pole at 0
    """
    raise Singular(_sentence(parts))


@builtin()
def known(runtime: Runtime, condition: Held) -> bool:
    """Whether the condition is known to hold: false, and no error, where it cannot be decided.
    >>> not known(x > 0)
    """
    try:
        return truth(condition())
    except Undecided:
        return False


@builtin()
def assuming(runtime: Runtime, inequalities: Held, e: Held) -> Value:
    """Evaluate `e` with inequalities taken as true, so that guards about symbols can be decided.
    >>> assuming(0 < x < 1, known(x - x^2 > 0))
    """
    facts: list[Value] = []
    outer, runtime.assuming = runtime.assuming, facts
    try:
        possible = truth(inequalities())
    finally:
        runtime.assuming = outer
    if not possible or any(is_number(fact) and fact < 0 for fact in facts):
        raise AngError("this assumption is false")
    # The sums of neighbours are what a chain such as 0 < x < y < 1 says about its members that are further apart.
    facts += [add_all(facts[i:k]) for i in range(len(facts)) for k in range(i + 2, min(i + 6, len(facts)) + 1)]
    positive = (*runtime.mode.positive, *(fact for fact in facts if not is_number(fact)))
    with runtime.in_mode(positive=positive):
        return e()


@builtin()
def named(runtime: Runtime, e: Held) -> Value:
    """Evaluate `e` with the Gram determinants kept by name. That is shorter to read, and much faster for many scales.
    >>> vectors a, b; named(reduce(I[2,1](a, b))) == reduce(I[2,1](a, b))
    """
    with runtime.in_mode(named=True):
        return e()


@builtin()
def spelt_out(runtime: Runtime, e: Held) -> Value:
    """Evaluate `e` with no determinant kept by name, even inside `named`.
    >>> vectors a, b; named(spelt_out(GramX(a, b))) == a.b^2 - a.a*b.b
    """
    with runtime.in_mode(named=False):
        return e()


@builtin()
def abbreviation(runtime: Runtime, function: str, arguments: List, e: Expression) -> Value:
    """`e`; but inside `named`, a long one is kept whole and shown as the call `function(arguments)`.
    >>> named(abbreviation("total", [x], x + y + z)) == x + y + z
    """
    short = is_number(e) or as_name(e) or (hasattr(e, "num") and len(e.num) == 1 and not e.den)
    if short or not runtime.mode.named:
        return e
    return atom(NAMED, (f"{function}({runtime.printer()(tuple(arguments))[1:-1]})", e)).value


@builtin()
def limit(runtime: Runtime, name: str, value: int | None = None) -> int | None:
    """The value of a limit; with a second argument, set it for the rest of the session.
    >>> limit("digits", 10000); limit("digits") == 10000
    """
    if name not in active.meanings():
        raise AngError(f"there is no limit `{name}`", hint=f"the limits are {', '.join(active.meanings())}")
    if value is None:
        return getattr(active, name)
    if not 0 < value < 2**62:
        raise AngError("a limit is a positive integer, below 2^62")
    runtime.set_limit(name, value)
    return None
