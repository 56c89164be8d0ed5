"""A series takes its symbols to be real when it chooses the side of a cut. Later values are tested against that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.coefficients import Number, RatFunc, symbol
from ..terms.conditions import Broken, Condition
from ..terms.core import POWER, Value, all_atoms, order_key, symbols
from ..terms.substitution import substitute
from .registry import Symbol, builtin

_SMALL = "~small"  # the variable of the series, which no later substitution may reach


@dataclass(frozen=True)
class TakenReal(Condition):
    """Cuts lie on the axes. So a complex value does harm only if it leads up to one of them."""

    value: Value

    @property
    def parts(self) -> tuple[Value, ...]:
        return ()

    @property
    def margins(self) -> tuple[Value, ...]:
        bases = (factor.args[0] for factor in all_atoms(self.value) if factor.head in ("sqrt", "log", POWER))
        return tuple([base for base in bases if type(base) is RatFunc])

    @property
    def label(self) -> str:
        return f"real {order_key(self.value)}"

    def moved(self, image: Callable[[Value], Value], context: Runtime) -> TakenReal:
        try:
            value = image(self.value)
            if symbols(value) - {_SMALL}:
                return TakenReal(value)
            is_broken = context.call("leads_up_to_axis", value, symbol(_SMALL))
        except AngError:  # a singular point shows in the series itself
            is_broken = False
        if is_broken:
            hint = "it may meet a branch cut from the other side; put this value in before expanding"
            raise Broken("the series was derived for an argument that is real, but here it is not", hint=hint)
        return TakenReal(0)

    def recheck(self, current: Callable[[Value], Value]) -> None:
        """`moved` does it, once the invariants have reached the result."""

    def for_coefficient(self, k: Number) -> TakenReal:
        return self


@builtin()
def taken_real(runtime: Runtime, e: Value, x: Symbol) -> bool:
    """True, with a note that the result takes `e` to be real for small x. A value that is put in later must suit that.
    >>> taken_real(sqrt(y) + x, x)
    """
    items = [item for item in (e if isinstance(e, tuple) else (e,)) if symbols(item) - {x, "eps"}]
    runtime.kinematics.note(TakenReal(substitute(item, {x: symbol(_SMALL)}, runtime)) for item in items)
    return True
