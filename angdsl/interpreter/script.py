"""One file or input while it runs, with what all kinds of statement need of it."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ..errors import AngError, Place, Source
from ..syntax.nodes import Node, Statement
from ..terms.core import Seq, Value
from ..terms.vectors import Vector
from . import advice, operators
from .checks import Action
from .compiler import Compiler
from .forms import new_compiler
from .modules import Module, Recipe, Variable, require_unreserved
from .runtime import Runtime

Compute = Callable[[], Value]
# Takes the script, the statement and the statement's parts. It compiles them, and gives the action that runs them.
StatementForm = Callable[..., Action]


def element_of(compute: Compute, place: int) -> Value:
    return operators.as_list(compute())[place]


class Script:
    def __init__(self, runtime: Runtime, module: Module, source: Source) -> None:
        self.runtime = runtime
        self.module = module
        self.source = source

    def compiler(self) -> Compiler:
        return new_compiler(self.runtime, self.module, self.source)

    def value(self, node: Node, condition: bool = False) -> Compute:
        compiler = self.compiler()
        code = compiler.condition(node) if condition else compiler.code(node)
        return lambda: code(compiler.scope.new_frame())

    def text(self, statement: Statement) -> str:
        return self.source.text[statement.node.offset : statement.end - statement.quiet].rstrip()

    def place(self, node: Node) -> Place:
        return Place(self.source, node.offset)

    def set(
        self, name: str, value: Value, reads: Collection[str] = (), way: tuple[Compute, Node] | None = None
    ) -> None:
        require_unreserved(name)
        value = tuple(value) if type(value) is Seq else value
        variable = Variable(value, self.runtime.kinematics, reads)
        if way and variable.has_conditions:
            names = {part.parts[0] for part in way[1].walk() if part.kind == "name"}
            variable.recipe = Recipe.of(way[0], self.module, names)
        self.module.variables[name] = variable
        if type(value) is Vector:
            self.runtime.version += 1  # name(mu) is now a component
        if name != "%":
            self.runtime.forget_results(shipped_too=False)

    def stored(self, name: str, compute: Compute, node: Node) -> Value | None:
        with self.runtime.kinematics.watching(passed_on=False) as reads:
            value = compute()
        if value is not None:
            if not self.source.shipped:
                advice.on_mixed_points(self.runtime, value)
                advice.on_merged_points(self.runtime, self.module, node)
            self.set(name, value, reads, (compute, node))
        elif name != "%":
            raise AngError(f"the right side has no value to give `{name}`")
        return value
