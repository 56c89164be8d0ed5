"""The meaning of FORM's built-in names."""

from __future__ import annotations

import re
import unicodedata

from ...errors import AngError
from ...syntax.nodes import Node
from ...terms.arithmetic import add, exponential, mul, neg, power
from ...terms.coefficients import symbol
from ...terms.core import EULER_GAMMA, PI, UNIT_I, Value
from ...terms.vectors import as_vector
from .foreign import DENOMINATORS, Calls, Foreign, special_functions
from .mathematica import MathematicaReading

_CONSTANTS = {"pi_": PI, "i_": UNIT_I, "em_": EULER_GAMMA, "ee_": exponential(1)}
_WORDS = {"+": "plus", "-": "minus", "*": "times", "/": "over", "^": "to", ".": "dot", "'": "prime"}
_WORDS |= {"(": "open", ")": "close", ",": "and"}

_CALLS: Calls = {
    **DENOMINATORS,
    ("denom_", 1): lambda _, x: power(x, -1),
    ("exp_", 2): lambda r, x, y: r.power(x, y),
    ("li2_", 1): lambda r, x: r.runtime.make("Li", (2, x)),
    ("lin_", 2): lambda r, n, x: r.runtime.make("Li", (n, x)),
    ("fac_", 1): lambda r, n: r.runtime.make("Gamma", (add(n, 1),)),
    ("invfac_", 1): lambda r, n: power(r.runtime.make("Gamma", (add(n, 1),)), -1),
    ("d_", 2): lambda r, *slots: r.tensor("metric", *slots),
    ("metric4", 2): lambda r, *slots: r.tensor("metric4", *slots),
    ("levicivita", 4): lambda r, *slots: r.tensor("levi_civita", *slots),
    # The product of two e_ is the determinant with a plus sign, and the trace with g5_ is 4*e_.
    ("e_", 4): lambda r, *slots: mul(r.tensor("levi_civita", *slots), neg(UNIT_I)),
    ("dum_", 1): lambda _, x: x,
    ("G", None): Foreign.goncharov,
    ("Order", 2): Foreign.order_term,
    ("list", None): lambda _, *items: items,
    ("components", None): lambda _, *items: as_vector(items),
}


def _spelt(bracketed: str) -> str:
    """A name of ours for [s+t]: s_plus_t."""
    pieces = re.findall(r"\w+|\S", bracketed[1:-1])
    words = [p if re.match(r"\w", p) else _WORDS.get(p) or unicodedata.name(p, "sign").lower() for p in pieces]
    name = re.sub(r"\W", "_", "_".join(words))
    return ("x_" if name[0].isdigit() or name[0] == "_" else "") + name + "x" * name.endswith("_")


class FormReading(MathematicaReading):
    """After `Format Mathematica` calls have square brackets, and people give them Mathematica's names."""

    def plain(self, name: str, node: Node) -> Value:
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name.endswith("_?"):  # an index that FORM has summed over
            return self.slot(symbol(name[:-2]))
        if name.endswith("_"):
            raise self._unknown(name)
        if name[0] == "[":
            ours = _spelt(name)
            if ours != name[1:-1] and not self.is_variable(ours):
                mend = f'to give it a value, add ["{name}" -> ...] to the arguments, or assign to {ours} first'
                self.runtime.warn(
                    f"{name} is a name in FORM, and is read as the symbol {ours}; {mend}", self.place(node.offset)
                )
            return self.in_script(ours)
        return self.before_export(name.lstrip("$"))

    def is_reserved(self, name: str) -> bool:
        return name in ("AngularI", "Order", "list", "pin", "components", "G", "S", "Li", "Cl", "re", "im", "zeta")

    @staticmethod
    def _unknown(name: str) -> AngError:
        hint = "take the traces in FORM first" if name in ("g_", "gi_", "g5_", "g6_", "g7_") else None
        return AngError(f"FORM's {name} has no meaning here", hint=hint)

    def on_square_call(self, node: Node, name: str, args: list[Node]) -> Value:
        if name.endswith("_") or name[0] == "[":
            return self.on_call(node, name, args, [])
        return super().on_square_call(node, name, args)

    def on_call(self, node: Node, name: str, args: list[Node], tail: list[Node]) -> Value:
        name = self.head(name)
        if definition := self.own_definition(name):
            return definition(*self.values(args))
        if name == "AngularI":
            return self._integral(args)
        if build := self.known_call(name, len(args), _CALLS) or special_functions("form").get((name, len(args))):
            return build(self, *self.values(args))
        if name.endswith("_"):
            raise self._unknown(name)
        return self.exported_call(_spelt(name) if name[0] == "[" else name, self.values(args))

    def _integral(self, args: list[Node]) -> Value:
        """AngularI(powers, vectors, dimension, pin(a.b, value), ...)."""
        pins = [arg.parts[1] for arg in args if arg.kind == "call" and arg.parts[0] == "pin" and len(arg.parts[1]) == 2]
        values = self.values(args[: len(args) - len(pins)])
        if len(values) % 2 == 0:
            raise AngError("AngularI takes the powers, as many vectors, and the dimension")
        count = len(values) // 2
        integral = self.runtime.make("I", tuple(map(self.vector, values[count:-1])), values[-1:], values[:count])
        return self.pinned(integral, {self.invariant(name): self.value(value) for name, value in pins})
