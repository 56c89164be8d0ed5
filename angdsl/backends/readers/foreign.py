"""What FORM's and Mathematica's texts have in common: names that `export` has changed, and calls that it writes."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache

from ...errors import AngError
from ...functions import FUNCTIONS
from ...interpreter.operators import invariant
from ...syntax.nodes import Node
from ...terms.arithmetic import mul, power
from ...terms.core import Value, as_name, describe
from ...terms.expansion import Expansion
from ...terms.heads import HEADS
from ...terms.substitution import substitute
from ...terms.vectors import Vector, as_vector
from .reading import Reading

Builder = Callable[..., Value]  # takes the reading and the arguments
Calls = Mapping[tuple[str, int | None], Builder]  # by name and number of arguments, or None for any number


@lru_cache(maxsize=256)
def _inverse(value: Value) -> Value:
    """A few denominators stand in all the terms, and each inverse takes a factorisation."""
    return power(value, -1)


_WITH_TAILS = ("Branch", "UnitIntegral")

# What people call their denominators, so that FORM does not multiply them out.
DENOMINATORS: Calls = {
    **{
        (name, 1): lambda _, x: power(x, -1) for stem in ("den", "denom") for name in (stem, stem.title(), stem.upper())
    },
    **{(name, 2): lambda _, x, y: mul(x, _inverse(y)) for name in ("rat", "Rat", "RAT")},
    **{(name, 1): lambda _, x: x for name in ("rat", "Rat", "RAT")},
}


@cache
def special_functions(target: str) -> Calls:
    """The reverse of each template by which a special function is exported."""
    found: dict[tuple[str, int | None], Builder] = {}
    for function in FUNCTIONS.values():
        spelt = re.fullmatch(r"(\w+)[(\[](#\d(?:, #\d)*)[)\]]", function.names.get(target, ""))
        if spelt:
            slots = re.findall(r"\d", spelt[2])
            order = sorted(range(len(slots)), key=slots.__getitem__)

            def build(reading: Reading, *args: Value, name: str = function.name, order: list[int] = order) -> Value:
                return reading.runtime.make(name, tuple([args[i] for i in order]))

            found[spelt[1], len(slots)] = build
    return found


class Foreign(Reading):
    def known_call(self, name: str, count: int, calls: Calls) -> Builder | None:
        return calls.get((name, count)) or calls.get((name, None))

    def goncharov(self, *args: Value) -> Value:
        """G(a, b, z) as we export it, or G({a, b}, z). With one argument it is a function of the user's."""
        if len(args) == 2 and isinstance(args[0], tuple):
            args = (*args[0], args[1])
        return self.runtime.make("G", args[:-1], args[-1:]) if args[1:] else self.runtime.make("G", args)

    def order_term(self, variable: Value, order: Value) -> Value:
        name = as_name(variable)
        if name is None or type(order) is not int:
            raise AngError("a series needs a symbol and an integer order")
        return Expansion(name, self.runtime).series({}, order)

    def pinned(self, value: Value, pins: Mapping[str, Value]) -> Value:
        """An atom of vectors, at the values that these invariants had when it was written."""
        return substitute(value, pins, self.runtime) if pins else value

    def invariant(self, node: Node) -> str:
        """The name of a.b, whether or not it has a value here."""
        if node.kind != "dot":
            raise AngError("expected a scalar product of two vectors", self.place(node.offset))
        left, right = self.values(node.parts)
        return invariant(left, right, self.runtime)

    def pins(self, rules: list[Node]) -> dict[str, Value]:
        if any(rule.kind != "square_call" or rule.parts[0] != "Rule" or len(rule.parts[1]) != 2 for rule in rules):
            raise AngError("expected a list of rules for scalar products")
        return {self.invariant(rule.parts[1][0]): self.value(rule.parts[1][1]) for rule in rules}

    def exported_call(self, name: str, args: tuple[Value, ...]) -> Value:
        """`export` writes an index as a first list among the arguments, and what follows a semicolon as a last one."""
        if name in HEADS and HEADS[name].indexed and args and isinstance(args[0], tuple):
            return self.runtime.make(name, args[1:], (), args[0])
        if name in _WITH_TAILS and args and isinstance(args[-1], tuple):
            return self.runtime.make(name, args[:-1], args[-1])
        return self.function(name, args)

    def vector(self, value: Value) -> Vector:
        if name := as_name(value):
            raise AngError(f"the text needs the vector {name}", hint=f"declare it before reading: vectors {name}")
        if not isinstance(value, tuple | Vector):
            raise AngError(f"expected a vector, found {describe(value)}", hint="declare each vector before reading")
        return as_vector(value)
