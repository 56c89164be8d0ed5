"""Running statements."""

from __future__ import annotations

import re
from functools import partial

from .. import limits
from ..errors import AngError, Place, Source, Undecided
from ..syntax.nodes import Node, Statement
from ..syntax.outline import resolved
from ..syntax.parser import parse
from ..terms.core import Value
from ..terms.printer import brief
from . import declarations, operators, rule_statements
from .checks import Action, Check, Checker, holds_kind
from .modules import Module
from .operators import unpacked
from .own_names import heads_with_rules
from .runtime import Runtime, seldom_collecting
from .script import Script, StatementForm, element_of

_FORMS = declarations.FORMS | rule_statements.FORMS


class Statements:
    """Runs a file or an input. The statements that show, check, or hold other statements are its own methods."""

    def __init__(self, runtime: Runtime, module: Module, source: Source, echo: bool, is_library: bool = False) -> None:
        self.runtime = runtime
        self.module = module
        self.source = source
        self.script = Script(runtime, module, source)
        self.echo = echo
        self.is_library = is_library

    def run(self, statements: list[Statement]) -> Value | None:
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
        compiled: Action | None = None

        def run() -> Value | None:
            nonlocal compiled
            if not self.source.shipped:
                runtime.place = place
                runtime.kinematics.begin_statement()
            try:
                compiled = compiled or self._compiled(statement)
                return compiled()
            except AngError as error:
                raise error if any(p.source is self.source for p in error.places) else error.at(place) from None
            except (RecursionError, MemoryError) as error:
                name, what = ("terms", "out of memory") if type(error) is MemoryError else ("nesting", "too deep")
                raise limits.exceeded(name, f"this calculation runs {what}").at(place) from None

        return run

    def _compiled(self, statement: Statement) -> Action:
        kind, parts = statement.node.kind, statement.node.parts
        if kind in _FORMS:
            return _FORMS[kind](self.script, statement, *parts)
        form: StatementForm = getattr(self, "_" + kind)
        return form(statement, *parts)

    def _show(self, statement: Statement, node: Node) -> Action:
        compute = self.script.value(node)

        def show() -> Value | None:
            value = self.script.stored("%", compute, node)
            if value is not None and self.module is self.runtime.main:
                self.runtime.outputs.add(self.module.variables["%"])
            if value is None or statement.quiet:
                return value
            if self.echo:
                self.runtime.host.show(value)
            elif self.is_library and not self.source.shipped:
                self.runtime.warn(
                    f"the value of line {self.script.place(statement.node).line} of {self.source.name} is dropped, "
                    "since `use` shows nothing; to go on from the line above, indent it, or else end it with `;`"
                )
            return value

        return show

    def _assertion(self, statement: Statement, node: Node) -> Action:
        simple = node.kind == "comparison" and len(node.parts) == 3
        holds = self.script.value(node, condition=True)
        sides = [self.script.value(side) for side in node.parts[::2]] if simple else []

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
                holds = self.script.value(condition, condition=True) if condition else None
                parts = self.script.value(rule), self.script.value(subject), holds
                checker.run(Check(self.script.place(statement.node), self.script.text(statement), *parts, self.module))

        return check

    def _checks(self, statement: Statement, block: Node) -> Action:
        def in_scratch() -> None:
            scratch = Module(self.module.path, self.module.shipped)
            scratch.variables, scratch.functions = dict(self.module.variables), dict(self.module.functions)
            scratch.plain = set(self.module.plain)
            with self.runtime.scratch_kinematics():
                Statements(self.runtime, scratch, self.source, echo=False).run(resolved(block).parts[0])

        def has_assertions() -> bool:
            return any(holds_kind(inner, "assertion") for inner in resolved(block).parts[0])

        def checks() -> None:
            if checker := self._checker():
                checker.block(in_scratch, self.script.place(statement.node) if has_assertions() else None)

        return checks

    def _block(self, block: Node) -> Action:
        actions = [self.action(statement) for statement in block.parts[0]]
        return lambda: [None, *(action() for action in actions)][-1]

    def _loop(self, statement: Statement, names: list[str], source: Node, block: Node) -> Action:
        items, body = self.script.value(source), self._block(block)

        def loop() -> None:
            with self.runtime.kinematics.watching(passed_on=False) as reads:
                values = operators.as_list(items())
            for place, item in enumerate(values):
                way = None if names[1:] else (partial(element_of, items, place), source)
                for name, value in zip(
                    names, unpacked(item, len(names), self.script.place(source)) if names[1:] else [item]
                ):
                    self.script.set(name, value, reads, way)
                body()

        return loop

    def _repeat_while(self, statement: Statement, test: Node, block: Node) -> Action:
        holds, body = self.script.value(test, condition=True), self._block(block)

        def loop() -> None:
            turns = 0
            while holds():
                turns += 1
                if turns > limits.active.iterations:
                    raise limits.exceeded("iterations", "this loop may never end")
                body()

        return loop

    def _branch(self, statement: Statement, test: Node, block: Node, otherwise: Node | None) -> Action:
        holds, first = self.script.value(test, condition=True), self._block(block)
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
