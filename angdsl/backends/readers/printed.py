"""The meaning of what angdsl prints."""

from __future__ import annotations

from ...errors import AngError
from ...syntax.nodes import Node
from ...terms.core import Value
from ...terms.tensors import BUILDERS
from .foreign import Foreign

# The functions that stand in printed values. They only build, and they are the only ones that a text may call.
_CONSTRUCTORS = frozenset({"O", "vector", "unit_vector", "GramX", "GramY", "CramerX", "CofactorX", "CofactorY"})


class PrintedReading(Foreign):
    def on_where(self, node: Node, body: Node, bindings: list[Node]) -> Value:
        if any(binding.parts[0].kind != "name" for binding in bindings):
            raise AngError("`where` gives values to names only")
        return self.within({b.parts[0].parts[0]: b.parts[1] for b in bindings}, recursive=True).value(body)

    def on_indexed_call(self, node: Node, head: str, index: list[Node], args: list[Node], tail: list[Node]) -> Value:
        return self.runtime.make(self.head(head), self.values(args), self.values(tail), self.values(index))

    def on_call(self, node: Node, name: str, args: list[Node], tail: list[Node]) -> Value:
        name, runtime = self.head(name), self.runtime
        if tail:
            return runtime.make(name, self.values(args), self.values(tail))
        if definition := self.own_definition(name):
            return definition(*self.values(args))
        if name == "subs" and len(args) == 2 and args[1].kind == "list":
            return self.pinned(self.value(args[0]), self.pins(args[1].parts[0]))
        if name in _CONSTRUCTORS:
            is_order = name == "O" and len(args) == 1 and args[0].kind == "power"  # x^0 would forget its symbol
            return runtime.call(name, *self.values(args[0].parts if is_order else args))
        if runtime.function(self.script.module, name) and name not in BUILDERS:
            hint = 'a text is read as data; to run a script, write `use "file.ang"`'
            raise AngError(f"the text calls {name}, but nothing in it is run", hint=hint)
        return self.function(name, self.values(args))
