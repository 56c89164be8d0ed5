"""Running statements."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from .. import limits
from ..errors import AngError, Place, Source, Undecided
from ..rewrite.rules import Body, Rule, RuleSet, flattened
from ..syntax.nodes import Node, Statement, numbered_names
from ..syntax.parser import parse
from ..terms.core import EXPRESSIONS, Seq, Value, all_atoms, as_name, describe, symbols
from ..terms.indices import Index
from ..terms.invariants import as_invariant
from ..terms.printer import brief
from ..terms.vectors import Basis, Vector, bases_of, momentum, vector, vectors_among
from . import advice, operators, rule_forms
from .checks import Action, Check, Checker, holds_kind
from .compiler import Compiler
from .definitions import LinearDefinition
from .forms import new_compiler
from .functions import Compiled, Definition
from .modules import Module, Recipe, Variable, require_unreserved
from .operators import unpacked
from .own_names import heads_with_rules
from .runtime import Runtime, seldom_collecting


def _element(compute: Action, place: int) -> Value:
    return operators.as_list(compute())[place]


def _is_scalar_product(node: Node) -> bool:
    return node.kind == "dot" or (node.kind == "product" and node.parts[1:-1] == ["·"])


def _declared(items: list[str | Node]) -> list[str]:
    names = [name for item in items for name in ([item] if isinstance(item, str) else numbered_names(*item.parts))]
    for name in names:
        require_unreserved(name)
    return names


def _mentions(value: Value, base: Basis) -> bool:
    vectors = [v for factor in all_atoms(value) for v in vectors_among(factor)]
    return base in bases_of(vectors) or any(base.name in (as_invariant(name) or (name,)) for name in symbols(value))


class Statements:
    """One method for each kind of statement. It compiles the statement and gives back the action that runs it."""

    def __init__(self, runtime: Runtime, module: Module, source: Source, echo: bool, is_library: bool = False) -> None:
        self.runtime = runtime
        self.module = module
        self.source = source
        self.echo = echo
        self.is_library = is_library

    def run(self, statements: list[Statement]) -> Value:
        """The value of the last expression, assignment or other statement."""
        value = None
        self.find_own_names(statements)
        for statement in statements:
            value = self.action(statement)()
        return value

    def find_own_names(self, statements: list[Statement]) -> None:
        if not self.source.shipped and (">" in self.source.text or "→" in self.source.text):
            for name in heads_with_rules(statements):
                self.runtime.keep_plain(self.module, name)

    def action(self, statement: Statement) -> Action:
        runtime, place = self.runtime, Place(self.source, statement.node.offset)
        compiled: Any = None

        def run() -> Value:
            nonlocal compiled
            if not self.source.shipped:
                runtime.place = place
                runtime.kinematics.begin_statement()
            try:
                compiled = compiled or getattr(self, "_" + statement.node.kind)(statement, *statement.node.parts)
                return compiled()
            except AngError as error:
                raise error if any(p.source is self.source for p in error.places) else error.at(place) from None
            except (RecursionError, MemoryError) as error:
                name, what = ("terms", "out of memory") if type(error) is MemoryError else ("nesting", "too deep")
                raise limits.exceeded(name, f"this calculation runs {what}").at(place) from None

        return run

    def _compiler(self) -> Compiler:
        return new_compiler(self.runtime, self.module, self.source)

    def _value(self, node: Node, condition: bool = False) -> Action:
        compiler = self._compiler()
        code = compiler.condition(node) if condition else compiler.code(node)
        return lambda: code(compiler.scope.new_frame())

    def _text(self, statement: Statement) -> str:
        return self.source.text[statement.node.offset : statement.end - statement.quiet].rstrip()

    def _place(self, node: Node) -> Place:
        return Place(self.source, node.offset)

    def _set(self, name: str, value: Value, reads: Any = (), way: tuple[Action, Node] | None = None) -> None:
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

    def _stored(self, name: str, compute: Action, node: Node) -> Value:
        with self.runtime.kinematics.watching(passed_on=False) as reads:
            value = compute()
        if value is not None:
            self._set(name, value, reads, (compute, node))
            if not self.source.shipped:
                advice.on_mixed_points(self.runtime, value)
        elif name != "%":
            raise AngError(f"the right side has no value to give `{name}`")
        return value

    def _show(self, statement: Statement, node: Node) -> Action:
        compute = self._value(node)

        def show() -> Value:
            value = self._stored("%", compute, node)
            if value is not None and self.module is self.runtime.main:
                self.runtime.outputs.add(self.module.variables["%"])
            if value is None or statement.quiet:
                return value
            if self.echo:
                self.runtime.host.show(value)
            elif self.is_library and not self.source.shipped:
                self.runtime.warn(
                    f"the value of line {self._place(statement.node).line} is dropped, since {self.source.name} is "
                    "read by `use`; if it is to go on from the line above, indent it, and otherwise end it with `;`"
                )
            return value

        return show

    def _assign(self, statement: Statement, target: Node, node: Node) -> Action:
        compute = self._value(node)
        if target.kind == "name" and target.parts[0][0] != "%":
            require_unreserved(target.parts[0])
            return lambda: self._stored(target.parts[0], compute, node)
        if target.kind == "list" and all(item.kind == "name" for item in target.parts[0]):
            return lambda: self._unpack([item.parts[0] for item in target.parts[0]], compute, target, node)
        if _is_scalar_product(target):
            name_of = self._invariant(target)
            define = self._definition(statement, target, compute)
            return lambda: define() if self._is_constrained(target) else self._assign_invariant(name_of(), compute())
        if target.kind in ("sum", "product", "power", "negative"):
            return self._definition(statement, target, compute)
        hint = "a function is defined by `def f(x) = ...`, and a rule by `rule name: f(x_) -> ...`"
        raise AngError(
            "only a name or a scalar product can be assigned to", hint=hint if target.kind == "call" else None
        )

    def _is_constrained(self, target: Node) -> bool:
        """Whether `p.q = ...` has to be solved, or may contradict an equation, so that it is no plain assignment."""
        kinematics = self.runtime.kinematics
        sides = [self._value(part)() for part in target.parts if type(part) is Node]
        vectors = [side for side in sides if type(side) is Vector]
        if len(vectors) < 2:
            return len(vectors) < sum(not as_name(side) for side in sides)  # as in 2·p.q
        a, b = (v.basis for v in vectors)
        if not a or not b:
            return all(v.is_momentum for v in vectors)
        return (
            a.name in kinematics.varying
            or b.name in kinematics.varying
            or bool(kinematics.solved_by(kinematics.name(a, b)))
        )

    def _definition(self, statement: Statement, target: Node, compute: Action) -> Action:
        runtime, left_side = self.runtime, self._value(target)

        def define() -> Value:
            with runtime.scratch_kinematics(inherit=True) as scratch:
                scratch.assigned.clear()
                left = left_side()
            right = compute()
            LinearDefinition(runtime.kinematics, left, right, self._text(statement)).apply(runtime.assign_invariants)
            return right

        return define

    def _unpack(self, names: list[str], compute: Action, target: Node, node: Node) -> Value:
        kinematics = self.runtime.kinematics
        for name in names:
            require_unreserved(name)
        kinematics.wanted_names = tuple(names)
        try:
            with kinematics.watching(passed_on=False) as reads:
                values = unpacked(compute(), len(names), self._place(target))
        finally:
            kinematics.wanted_names = ()
        for place, (name, value) in enumerate(zip(names, values)):
            self._set(name, value, reads, (partial(_element, compute, place), node))
        return values

    def _invariant(self, target: Node) -> Callable[[], str]:
        sides = [self._value(part) for part in target.parts if type(part) is Node]

        def name() -> str:
            left, right = (side() for side in sides)
            for side in (left, right):
                if as_name(side):
                    raise AngError(f"{brief(side)} is not a vector", hint=f"declare it first: vectors {brief(side)}")
            return operators.invariant(left, right, self.runtime)

        return name

    def _assign_invariant(self, name: str, value: Value) -> Value:
        if type(value) not in EXPRESSIONS:
            raise AngError(f"{name} needs an exact expression, not {describe(value)}")
        self.runtime.assign_invariants({name: value})
        return value

    def _unset(self, statement: Statement, targets: list[Node]) -> Action:
        def unset() -> None:
            for target in targets:
                if _is_scalar_product(target):
                    self.runtime.assign_invariants({self._invariant(target)(): None})
                elif target.kind == "name":
                    require_unreserved(target.parts[0])
                    self.module.variables.pop(target.parts[0], None)
                    self.runtime.forget_results(shipped_too=False)
                else:
                    raise AngError("only a name or a scalar product can be unset", self._place(target))

        return unset

    def _declare(self, name: str, v: Vector) -> None:
        earlier = self.runtime.kinematics.declared.get(name, v)
        if earlier is not v and earlier.basis and not earlier.basis.components:
            for other, variable in self.module.variables.items():
                if other != "%" and _mentions(variable.value, earlier.basis):
                    mend = f"to give it these components, leave out this line and use subs({other}, [{name} -> [...]])"
                    self.runtime.warn(f"`{other}` keeps the earlier {name}, which has no components; {mend}")
        if name in self.runtime.kinematics.varying or earlier.is_momentum != v.is_momentum:
            self.runtime.assign_invariants(dict.fromkeys(self.runtime.kinematics.forget(name)))
        self._set(name, v)
        self.runtime.kinematics.declared[name] = v

    def _momenta(self, statement: Statement, names: list[str | Node]) -> Action:
        return self._vectors(statement, names, momentum)

    def _vectors(self, statement: Statement, items: list[str | Node], make: Callable[[str], Vector] = vector) -> Action:
        names = _declared(items)

        def declare() -> None:
            for name in names:
                self._declare(name, make(name))

        return declare

    def _indices(self, statement: Statement, items: list[str | Node]) -> Action:
        names = _declared(items)

        def declare() -> None:
            for name in names:
                self._set(name, Index(name))

        return declare

    def _property(self, statement: Statement, word: str, items: list[str | Node]) -> Action:
        names = _declared(items)

        def declare() -> None:
            for name in names:
                if self.runtime.declare(self.module, name, word):
                    advice.on_late_property(self.runtime, self.module, name, word)
                if word == "noncommuting":  # so that A*B, without arguments, keeps its order too
                    self._set(name, self.runtime.make(name, ()))

        return declare

    def _vector(self, statement: Statement, name: str, node: Node) -> Action:
        compute = self._value(node)

        def declare() -> None:
            value = compute()
            if isinstance(value, tuple):
                self._declare(name, vector(name, value))
            elif type(value) is Vector and value.basis and value.basis.name is None:
                self._declare(name, vector(name, value.basis.components))
            elif type(value) is Vector:
                self._set(name, value)
            else:
                raise AngError(f"a vector is a list of components or a sum of vectors, not {describe(value)}")

        return declare

    def _define(self, statement: Statement, name: str, params: list[Node], body: Node, cached: bool) -> Action:
        kinds = "".join("*" if p.kind == "rest_param" else "=" if p.parts[1] else "x" for p in params)
        if kinds != "x" * kinds.count("x") + "=" * kinds.count("=") + "*" * ("*" in kinds):
            raise AngError("parameters with defaults follow those without, and one `*rest` may come last")
        text = self._text(statement)
        signature = text[text.index(name, text.index("def") + 3) : body.offset - statement.node.offset]
        signature = signature[: signature.rindex("=")].strip()
        counts = kinds.count("x"), len(kinds.rstrip("*")), "*" in kinds

        def build() -> Compiled:
            return rule_forms.definition(self._compiler(), params, body)

        def define() -> None:
            definition = Definition(name, signature, self._place(statement.node), text, counts, cached, build)
            if not self.source.shipped:
                definition.compiled()
            self.module.functions[name] = definition
            self.runtime.definitions_changed(shipped_too=False)

        return define

    def _new_rule(self, statement: Statement, name: str, node: Node) -> Rule:
        def build() -> Body:
            compiler = self._compiler()
            return rule_forms.rule(compiler, node)(compiler.scope.new_frame())

        rule = Rule(name, self._place(statement.node), self._text(statement), build)
        if not self.source.shipped:
            rule.body  # noqa: B018 (a fault shows when the rule is read)
        return rule

    def _rule(self, statement: Statement, name: str, node: Node) -> Action:
        def define() -> None:
            rule = self._new_rule(statement, name, node)
            advice.on_shadowing(self.runtime, self.module, self.source, name)
            self._set(name, rule)
            self.module.rules.append(rule)

        return define

    def _existing(self, name: str, kind: type) -> Any:
        variable = self.module.variables.get(name) or self.runtime.shared.variables.get(name)
        if variable is None or type(variable.value) is not kind:
            hint = self.runtime.closest_variable(name, kind, self.module)
            raise AngError(f"there is no {'rule' if kind is Rule else 'set of rules'} named `{name}`", hint=hint)
        return variable.value

    def _override(self, statement: Statement, name: str, node: Node) -> Action:
        def override() -> None:
            self._existing(name, Rule).become(self._new_rule(statement, name, node))
            self.runtime.definitions_changed(shipped_too=True)

        return override

    def _members(self, nodes: list[Node]) -> list[Value]:
        members = []
        for node in nodes:
            members.append(self._value(node)())
            try:
                list(flattened(members[-1]))
            except AngError as error:
                raise error.at(self._place(node)) from None
        return members

    def _rule_set(self, statement: Statement, name: str, nodes: list[Node]) -> Action:
        def define() -> None:
            members = self._members(nodes)
            advice.on_shadowing(self.runtime, self.module, self.source, name)
            self._set(name, RuleSet(name, members))

        return define

    def _extend(self, statement: Statement, name: str, nodes: list[Node]) -> Action:
        def extend() -> None:
            target, members = self._existing(name, RuleSet), self._members(nodes)
            added = list(flattened(tuple(members), (target,)))
            # A file that is read again replaces the rules that it added before.
            again = {(rule.name, rule.place.source.name) for rule in added if rule.name}
            kept = [m for m in target.members if type(m) is not Rule or (m.name, m.place.source.name) not in again]
            target.members = members + kept
            self.runtime.definitions_changed(shipped_too=True)

        return extend

    def _use_library(self, statement: Statement, name: str) -> Action:
        return lambda: self.runtime.libraries.use_library(name, self.module)

    def _use_file(self, statement: Statement, path: str) -> Action:
        return lambda: self.runtime.libraries.use_file(path, self.module)

    def _assertion(self, statement: Statement, node: Node) -> Action:
        simple = node.kind == "comparison" and len(node.parts) == 3
        holds = self._value(node, condition=True)
        sides = [self._value(side) for side in node.parts[::2]] if simple else []

        def assertion() -> None:
            values = [side() for side in sides]
            try:
                if operators.compare(node.parts[1], values[0], values[1], self.runtime) if simple else holds():
                    return
            except Undecided as error:
                raise AngError(f"the assertion cannot be decided: {error.message}") from None
            shown = "".join(f"\n    {side} {brief(value)}" for side, value in zip(("left: ", "right:"), values))
            raise AngError("assertion failed" + shown)

        return assertion

    def _checker(self) -> Checker | None:
        checker = self.runtime.checker
        return checker if checker and checker.covers(self.module) else None

    def _check(self, statement: Statement, rule: Node, subject: Node, condition: Node | None) -> Action:
        def check() -> None:
            if checker := self._checker():
                holds = self._value(condition, condition=True) if condition else None
                parts = self._value(rule), self._value(subject), holds
                checker.run(Check(self._place(statement.node), self._text(statement), *parts, self.module))

        return check

    def _checks(self, statement: Statement, block: Node) -> Action:
        def in_scratch() -> None:
            scratch = Module(self.module.path, self.module.shipped)
            scratch.variables, scratch.functions = dict(self.module.variables), dict(self.module.functions)
            with self.runtime.scratch_kinematics():
                Statements(self.runtime, scratch, self.source, echo=False).run(block.parts[0])

        def checks() -> None:
            if checker := self._checker():
                checker.block(in_scratch, self._place(statement.node) if holds_kind(statement, "assertion") else None)

        return checks

    def _block(self, block: Node) -> Action:
        actions = [self.action(statement) for statement in block.parts[0]]
        return lambda: [None, *(action() for action in actions)][-1]

    def _loop(self, statement: Statement, names: list[str], source: Node, block: Node) -> Action:
        items, body = self._value(source), self._block(block)

        def loop() -> None:
            with self.runtime.kinematics.watching(passed_on=False) as reads:
                values = operators.as_list(items())
            for place, item in enumerate(values):
                way = None if names[1:] else (partial(_element, items, place), source)
                for name, value in zip(names, unpacked(item, len(names), self._place(source)) if names[1:] else [item]):
                    self._set(name, value, reads, way)
                body()

        return loop

    def _repeat_while(self, statement: Statement, test: Node, block: Node) -> Action:
        holds, body = self._value(test, condition=True), self._block(block)

        def loop() -> None:
            turns = 0
            while holds():
                turns += 1
                if turns > limits.active.iterations:
                    raise limits.exceeded("iterations", "this loop may never end")
                body()

        return loop

    def _branch(self, statement: Statement, test: Node, block: Node, otherwise: Node | None) -> Action:
        holds, first = self._value(test, condition=True), self._block(block)
        if otherwise is None:
            return lambda: first() if holds() else None
        chained = otherwise.kind == "branch"
        second = self.action(statement._replace(node=otherwise)) if chained else self._block(otherwise)
        return lambda: first() if holds() else second()


def run_library(runtime: Runtime, module: Module, source: Source, statements: list[Statement]) -> None:
    Statements(runtime, module, source, echo=False, is_library=True).run(statements)


def run_script(runtime: Runtime, source: Source) -> Value | None:
    if re.search(r"%[\d%]", source.text):
        runtime.outputs.keep_all()
    with seldom_collecting():
        return Statements(runtime, runtime.main, source, echo=True).run(parse(source))
