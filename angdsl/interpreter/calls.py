"""The forms of calls."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import Frame
from ..rewrite.rules import Code, Rule, RuleSet
from ..syntax.nodes import Node
from ..terms import tensors
from ..terms.coefficients import symbol
from ..terms.core import Value, as_name, describe
from ..terms.heads import head_named
from ..terms.indices import Index
from ..terms.vectors import Vector
from .compiler import Compiler, Form, Items, as_tuple
from .construction import construct
from .functions import Builtin, Definition, flat, spread
from .modules import Module
from .runtime import Runtime
from .scope import Local

Parts = tuple[Value, ...]


def call_value(runtime: Runtime, module: Module, function: Value, args: Sequence[Value], tail: Parts = ()) -> Value:
    """Call what a value stands for: a symbol or a string names a function, and a rule acts on its one argument."""
    if isinstance(function, Rule | RuleSet):
        if len(args) != 1 or tail:
            raise AngError("a rule that is called as a function takes one argument")
        return runtime.builtins["apply"].call(runtime, [partial(_same, args[0]), partial(_same, function)])
    name = function if type(function) is str else as_name(function)
    if name is None or not name.isidentifier() or name[-1] == "_":
        raise AngError(f"expected the name of a function or a rule, found {describe(function)}")
    target = module.functions.get(name) or runtime.function(runtime.main, name)
    if target is None or (tail and name in runtime.builtins):
        return runtime.make(name, spread(args), tail)
    if tail:
        raise AngError(f"`{name}` takes no arguments after `;`")
    if type(target) is Builtin and target.held:
        return target.call(runtime, [partial(_same, value) for value in args])
    return target.call(runtime, args)


def _same(value: Value) -> Value:
    return value


def _is_function(runtime: Runtime, module: Module, value: Value) -> bool:
    """A rule such as x_ -> x^2 is one, but not a rule for a function that merely has the variable's name."""
    if type(value) is Rule:
        return value.name is None and value.left.kind == "whole" and bool(value.left.slots)
    return runtime.is_function(module, as_name(value))


class Site:
    """One call in a script, and what its name means at present."""

    def __init__(self, c: Compiler, node: Node, name: str, args: list[Node], tail: list[Node]) -> None:
        self.runtime, self.module, self.place, self.name = c.runtime, c.module, c.place(node), name
        known = c.runtime.function(c.module, name)
        if name == "O" and type(known) is Builtin and len(args) == 1 and args[0].kind == "power":
            args = args[0].parts  # x^0 would be 1, and forget its symbol
        if name == "help" and type(known) is Builtin and len(args) == 1 and args[0].kind == "name":
            args = [Node("string", args[0].offset, args[0].parts)]  # the name is meant, not its value
        self.held = [c.code(arg) for arg in args] if known and known.held else []
        self.args = as_tuple(self.held) if self.held else c.items(args)
        self.tail = c.items(tail)
        self.count = None if self.held or tail or any(arg.kind == "splice" for arg in args) else len(args)
        self.has_tail = bool(tail)
        self.local = c.scope.find(name)
        for arg in args:
            if arg.kind == "name" and arg.parts[0] != name and (passed := c.scope.names.get(arg.parts[0])):
                passed.reads -= 1
                passed.passed_to.append(name)
        self.version = -1
        self.target: Builtin | Definition | None = None
        self.direct: Callable[..., Value] | None = None  # a built-in that is sure to take these arguments
        self.stand_in: Value | None = None  # what the variable `f` holds after `f = sin`
        self.stays = False  # whether the call is left as it is, but for its normal form

    def resolve(self) -> None:
        runtime, module, name = self.runtime, self.module, self.name
        target = self.target = runtime.function(module, name)
        variable = None if self.local or runtime.is_function(module, name) else module.variables.get(name)
        self.stand_in = variable.value if variable and _is_function(runtime, module, variable.value) else None
        self.direct = None
        if type(target) is Builtin and not self.local and self.count is not None and not target.held:
            self.direct = target.function if target.least <= self.count <= target.most else None
        self.stays = not (target or self.local or self.stand_in or runtime.is_evaluated(name, indexed=False))
        is_vector = self.count == 1 and (name == "k" or (variable is not None and type(variable.value) is Vector))
        may_be_tensor = is_vector or name in tensors.BUILDERS
        self.stays = self.stays and not may_be_tensor
        if not (target or self.local or self.stand_in or may_be_tensor):
            runtime.note_unknown(name, module, self.place)
        self.version = runtime.version

    def _held_by(self, local: Local, frame: Frame) -> Value | None:
        """The function that a local name holds, if it holds one.

        Functions have their own table of names, so in `def f(S) = S*S(1, 2, x)` the call is not to the parameter.
        """
        runtime, module = self.runtime, self.module
        takes_functions = (
            n in ("call", "map") or type(runtime.function(module, n)) is Definition for n in local.passed_to
        )
        only_called = local.is_head or (not local.reads and all(takes_functions))
        if not only_called and (module.shipped or local.lazy):
            return None
        value = local.reader(self.place)(frame)
        if isinstance(value, Rule | RuleSet) or only_called and (as_name(value) or type(value) is str):
            return value
        return value if runtime.is_function(module, as_name(value)) else None

    def code(self) -> Code:
        runtime, module, args, is_users = self.runtime, self.module, self.args, not self.module.shipped

        def call(frame: Frame) -> Value:
            try:
                if self.version != runtime.version:
                    self.resolve()
                direct = self.direct
                if direct is None:
                    return self._general(frame)
                values = args(frame)
                if is_users:
                    runtime.caller = module
                return direct(runtime, *values)
            except AngError as error:
                raise error.at(self.place) from None

        return call

    def _tensor(self, args: Parts, frame: Frame) -> Value | None:
        """p(mu) for a vector p; and metric(mu, nu), even where the script has rules of its own for that name."""
        name, runtime = self.name, self.runtime
        if name in tensors.BUILDERS and tensors.is_meant(name, args):
            return tensors.tensor(name, args)
        if len(args) != 1 or type(args[0]) is not Index:
            return None
        variable = self.module.variables.get(name)
        if self.local:
            value = self.local.reader(self.place)(frame)
        else:
            value = variable.read(runtime.kinematics) if variable else symbol(name)
        slot = tensors.as_slot(value)
        return tensors.metric(slot, args[0]) if type(slot) is Vector else None

    def _general(self, frame: Frame) -> Value:
        runtime, name, target = self.runtime, self.name, self.target
        function = self._held_by(self.local, frame) if self.local else self.stand_in
        if function is not None:
            return call_value(runtime, self.module, function, self.args(frame), spread(self.tail(frame)))
        if target is None or (self.has_tail and name in runtime.builtins):
            args, tail = spread(self.args(frame)), spread(self.tail(frame))
            found = None if tail else self._tensor(args, frame)
            return runtime.make(name, args, tail) if found is None else found
        if self.has_tail:
            raise AngError(f"`{name}` takes no arguments after `;`")
        if not target.held:
            values: Sequence[Any] = self.args(frame)
        else:
            values = [partial(code, frame) for code in self.held] or [partial(_same, x) for x in self.args(frame)]
        if not self.module.shipped:
            runtime.caller = self.module
        return target.call(runtime, values)


def _call(c: Compiler, node: Node, name: str, args: list[Node], tail: list[Node]) -> Code:
    return Site(c, node, name, args, tail).code()


def _wildcard_call(c: Compiler, node: Node, head: Node, args: list[Node], tail: list[Node]) -> Code:
    c.code(head)  # refuses a wildcard that is not bound
    return _call(c, node, head.parts[0].rstrip("_"), args, tail)


def head_name(node: Node) -> str:
    if node.kind != "name":
        raise AngError("only a name takes both [...] and (...)", hint="a product needs its `*`")
    return str(node.parts[0])


def _as_written(c: Compiler, name: str, args: list[Node], tail: list[Node]) -> Items:
    """A call whose arguments are worked out, but not its value."""
    values, after = c.items(args), c.items(tail)
    return lambda frame: (construct(name, spread(values(frame)), spread(after(frame)), None),)


def _indexed_call(c: Compiler, node: Node, head: Node, index: list[Node], args: list[Node], tail: list[Node]) -> Code:
    name, make, place = head_name(head), c.runtime.make, c.place(node)
    powers, values, after = c.items(index), c.items(args), c.items(tail)
    if head_named(name, indexed=True).holds_call and len(args) == 1 and args[0].kind == "call":
        values = _as_written(c, *args[0].parts)
    local = c.scope.names.get(name)
    read = c.code(head) if local and local.is_head else None

    def indexed_call(frame: Frame) -> Value:
        try:
            function = (read and as_name(read(frame))) or name
            return make(function, spread(values(frame)), spread(after(frame)), flat(powers(frame)))
        except AngError as error:
            raise error.at(place) from None

    return indexed_call


FORMS: dict[str, Form] = {"call": _call, "wildcard_call": _wildcard_call, "indexed_call": _indexed_call}
