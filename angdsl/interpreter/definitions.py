"""Definitions such as (p + q)^2 = s, which are solved for a scalar product."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ..errors import AngError
from ..terms.arithmetic import div, neg, sub, together
from ..terms.core import Value, describe, is_expression, symbols
from ..terms.invariants import as_invariant
from ..terms.kinematics import Kinematics
from ..terms.printer import brief, enumeration
from ..terms.structure import by_power


def products_in(value: Value) -> set[str]:
    return set(filter(as_invariant, symbols(value)))


def _solved(equation: Value, name: str, others: Collection[str] = ()) -> Value | None:
    """The value of a symbol that makes the equation zero, if it is linear in that symbol and in the `others`."""
    slices = by_power(together(equation), name)
    if slices is None or not {1} <= slices.keys() <= {0, 1} or not symbols(slices[1]).isdisjoint(others):
        return None
    return neg(div(slices.get(0, 0), slices[1]))


class LinearDefinition:
    """`left` has every product as a symbol. The solution is kept in that form, so it stays true if a mass changes."""

    def __init__(self, kinematics: Kinematics, left: Value, right: Value, text: str) -> None:
        if not is_expression(left) or not products_in(left):
            hint = "momenta are declared first: momenta p, q" if is_expression(left) and symbols(left) else None
            raise AngError("only a name, a scalar product or a sum of scalar products can be assigned to", hint=hint)
        if not is_expression(right):
            raise AngError(f"{brief(left)} needs an exact expression, not {describe(right)}")
        self.kinematics = kinematics
        self.text = text
        self.raw = sub(left, right)
        self.right = right
        self.written = products_in(left)
        self.left = kinematics.current(left)

    def apply(self, assign: Callable[[dict[str, Value | None]], None]) -> None:
        kinematics, equation = self.kinematics, together(sub(self.left, self.right))
        if not equation:
            return
        free = products_in(self.left) & products_in(equation)
        name = self._unknown(free)
        value = _solved(equation, name, free)
        if value is None:
            raise AngError(f"`{self.text}` is not linear in {name}, so it cannot be solved for it")
        meaning = self._meaning(name)
        direct = not any(name in kinematics.depends_on(kinematics.assigned.get(other, 0)) for other in self.written)
        raw = _solved(self.raw, name) if direct else None
        assign({name: value if raw is None else raw})
        kinematics.meanings.update(meaning)
        if len(self.written) > 1 or meaning:
            kinematics.note_solved([name], f"`{self.text}`")

    def _varies(self, product: str) -> bool:
        return not self.kinematics.varying.keys().isdisjoint(as_invariant(product) or ())

    def _unknown(self, free: set[str]) -> str:
        # Products that are integrated over never get values of their own, so any one of them will do.
        varying = [name for name in free if self._varies(name)]
        if varying or len(free) == 1:
            return max(varying or free, key=lambda name: (name in self.written, name))
        if free & self.written and len(free & self.written) == 1:
            return min(free & self.written)
        if free:
            missing = enumeration(sorted(free))
            hint = "give all but one of them a value first, as in p^2 = 0"
            raise AngError(f"`{self.text}` can fix one product only, but {missing} have no value", hint=hint)
        reasons = sorted({reason for name in self.written if (reason := self.kinematics.solved_by(name))})
        source = f", by {enumeration(reasons)}" if reasons else ""
        raise AngError(
            f"`{self.text}` contradicts the earlier definitions: the left side is already {brief(self.left)}{source}",
            hint="to name this value, put the name on the left; to change a product, `unset p.q` first",
        )

    def _meaning(self, product: str) -> dict[str, Value]:
        """Where the product varies, so does a symbol on the right. It must be clear which."""
        if not self._varies(product):
            return {}
        kinematics = self.kinematics
        known = symbols(tuple(kinematics.assigned.values())) | kinematics.meanings.keys() | {"eps"}
        fresh = {name for name in symbols(self.right) if not as_invariant(name)}
        again = fresh & (kinematics.meanings.keys() - symbols(tuple(kinematics.assigned.values())))
        fresh = sorted(fresh - known or again)  # type: ignore[assignment]
        meaning = _solved(self.raw, min(fresh)) if len(fresh) == 1 else None
        if meaning is None:
            raise AngError(
                f"{product} varies with the direction, so `{self.text}` needs exactly one new symbol, which varies too",
                hint="name the invariant the other way round, as in t = (p - k1)^2 - m2",
            )
        return {min(fresh): meaning}
