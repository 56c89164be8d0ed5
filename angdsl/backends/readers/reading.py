"""What the names and calls of a text mean in the script that reads it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from ...errors import AngError, Place
from ...interpreter.modules import RESERVED, Module
from ...interpreter.operators import factors_of_dot
from ...interpreter.runtime import Runtime
from ...syntax.lexer import PASTED_NAMES
from ...syntax.nodes import Node
from ...terms.arithmetic import power
from ...terms.coefficients import symbol
from ...terms.core import Value, as_name
from ...terms.indices import Index
from ...terms.printer import brief
from ...terms.tensors import BUILDERS, COMPONENT, is_meant, tensor
from ...terms.vectors import Vector, as_vector
from .algebra import Algebra


@dataclass
class Script:
    """The reading script. `renamed` maps a name in the text to its value, or to the name that it has here."""

    runtime: Runtime
    module: Module
    renamed: Mapping[str, Value]
    in_use: set[str]  # the symbols in the values of its invariants
    text: str = ""
    # Found while reading: the symbols that the text has for the dimension, and the indices that are not declared.
    dimensions: set[str] = field(default_factory=set)
    indices: set[str] = field(default_factory=set)


class Reading:
    """One expression of a text. A subclass knows the built-in names of its format."""

    def __init__(self, script: Script, place: Callable[[int], Place], own: Mapping[str, Callable[[], Value]]) -> None:
        """`own` holds the names that the text itself has defined."""
        self.script = script
        self.runtime = script.runtime
        self.place = place
        self.own = own
        self.value = Algebra(self._leaf, self.power, place)
        self._names: dict[str, Value] = {}

    def values(self, nodes: Sequence[Node]) -> tuple[Value, ...]:
        return tuple(map(self.value, nodes))

    def within(self, bindings: Mapping[str, Node], recursive: bool) -> Reading:
        """For the body of a With or a `where`. A local name is worked out when it is first needed."""
        own = dict(self.own)
        inner = type(self)(self.script, self.place, own)
        reader = inner if recursive else self
        own |= {name: cache(lambda node=node: reader.value(node)) for name, node in bindings.items()}
        return inner

    def _leaf(self, node: Node) -> Value:
        method = getattr(self, f"on_{node.kind}", None)
        if method is None:
            raise AngError("this is a part of a program, and no value", hint="a text is read as data, and never run")
        return method(node, *node.parts)

    def power(self, base: Value, exponent: Value) -> Value:
        return self.runtime.kinematics.square(base, exponent) if type(base) is Vector else power(base, exponent)

    def on_string(self, node: Node, text: str) -> Value:
        return text

    def on_list(self, node: Node, items: list[Node]) -> Value:
        return self.values(items)

    def on_dot(self, node: Node, left: Node, right: Node) -> Value:
        return self.dot(self.value(left), self.value(right))

    def dot(self, left: Value, right: Value) -> Value:
        names = list(dict.fromkeys(name for side in (left, right) if (name := as_name(side))))
        beside_momentum = any(type(side) is Vector and side.is_momentum for side in (left, right))
        if names and (beside_momentum or not any(type(side) is Vector for side in (left, right))):
            raise self.undeclared(names)
        return self.runtime.kinematics.dot(*factors_of_dot(left, right))

    @staticmethod
    def undeclared(names: Sequence[str]) -> AngError:
        found = f"{names[0]} is a symbol" if len(names) == 1 else f"{' and '.join(names)} are symbols"
        hint = f"declare before reading: momenta {', '.join(names)}"
        return AngError(f"the text needs vectors here, but in the script {found}", hint=hint)

    def momentum(self, value: Value) -> Vector:
        if isinstance(value, Vector | tuple):
            return as_vector(value)
        if name := as_name(value):
            raise self.undeclared([name])
        raise AngError(f"expected a momentum, found {brief(value)}", hint="declare each before reading: momenta p, q")

    def on_name(self, node: Node, name: str) -> Value:
        if name not in self._names:
            self._names[name] = self.own[name]() if name in self.own else self.meaning(name, node)
        return self._names[name]

    def renamed(self, name: str) -> Value | None:
        renamed = self.script.renamed
        return renamed.get(name, renamed.get(PASTED_NAMES.get(name, name)))

    def meaning(self, name: str, node: Node | None = None) -> Value:
        image = self.renamed(name)
        if image is None:
            return self.plain(name, node) if node else self.in_script(name)
        return self.in_script(image) if type(image) is str else image

    def plain(self, name: str, node: Node) -> Value:
        """A name that is not renamed."""
        return self.in_script(name)

    def is_variable(self, name: str) -> bool:
        return name in self.script.module.variables

    def in_script(self, name: str) -> Value:
        name = PASTED_NAMES.get(name, name)
        if name in RESERVED:
            return RESERVED[name]
        variable = self.script.module.variables.get(name) or self.runtime.shared.variables.get(name)
        # The libraries' rules have names too, which no matrix element means.
        if variable is None or hasattr(variable.value, "become"):
            return symbol(name)
        return variable.read(self.runtime.kinematics)

    def head(self, name: str) -> str:
        image = self.renamed(name)
        return image if type(image) is str else as_name(image) or name

    def own_definition(self, name: str) -> Callable[..., Value] | None:
        """A `def` of the script gives its name a meaning. No built-in function or library is ever called."""
        definition = self.script.module.functions.get(name)
        if definition is None or definition.place.source.shipped:
            return None
        return lambda *args: definition.call(self.runtime, args)

    def function(self, name: str, args: tuple[Value, ...]) -> Value:
        """A call that the format does not know: a special function of ours, or one that stays as it is."""
        if len(args) == 1 and type(v := self.meaning(name)) is Vector:
            return tensor(COMPONENT, (v, self.slot(args[0])))
        if name == COMPONENT and len(args) == 2 and type(args[0]) is Vector:
            return self.tensor(name, *args)
        return tensor(name, args) if name in BUILDERS and is_meant(name, args) else self.runtime.make(name, args)

    def slot(self, value: Value) -> Value:
        """Where only an index or a vector can stand, a name that the script has not declared is an index."""
        if isinstance(value, tuple):
            return as_vector(value)
        name = as_name(value)
        if name is None or name == "k":
            return value
        self.script.indices.add(name)
        return Index(name)

    def tensor(self, name: str, *slots: Value) -> Value:
        return tensor(name, [*map(self.slot, slots)])
