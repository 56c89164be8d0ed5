"""Derivatives."""

from __future__ import annotations

from .. import limits
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.arithmetic import div, tidy
from ..terms.calculus import Differentiation
from ..terms.coefficients import DIMENSION, EPS
from ..terms.core import Value, as_name
from ..terms.printer import brief
from .registry import builtin


@builtin()
def diff(runtime: Runtime, e: Value, x: Value, times: int = 1) -> Value:
    """The derivative by a symbol, by d, or by an invariant that has no value. Integrals are differentiated too.
    >>> diff(log(x)^2, x) == 2*log(x)/x
    """
    if x == DIMENSION:
        return div(diff(runtime, e, EPS, times), (-2) ** times)
    name = as_name(x)
    if name is None:
        hint = "an invariant must have no value while it is varied: unset it, and put the value in afterwards with subs"
        raise AngError(f"a derivative is taken by a symbol or an invariant, not by {brief(x)}", hint=hint)
    if times < 0:
        raise AngError("a derivative cannot be taken a negative number of times")
    if times > limits.active.order:
        raise limits.exceeded("order", "this derivative is too high")
    for _ in range(times):
        e = tidy(Differentiation(name, runtime)(e))
    return e
