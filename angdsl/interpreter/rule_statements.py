"""The statements that name definitions, rules and sets of rules, or take them from a library."""

from __future__ import annotations

from typing import Any

from ..errors import AngError
from ..rewrite.rules import Rule, RuleSet, flattened
from ..syntax.nodes import Node, Statement
from ..syntax.outline import resolved
from ..terms.core import Value
from . import advice, rule_forms
from .checks import Action
from .functions import Compiled, Definition
from .script import Script, StatementForm


def _define(s: Script, statement: Statement, name: str, params: list[Node], body: Node, cached: bool) -> Action:
    kinds = "".join("*" if p.kind == "rest_param" else "=" if p.parts[1] else "x" for p in params)
    if kinds != "x" * kinds.count("x") + "=" * kinds.count("=") + "*" * ("*" in kinds):
        raise AngError("parameters with defaults follow those without, and one `*rest` may come last")
    text = s.text(statement)
    signature = text[text.index(name, text.index("def") + 3) : body.offset - statement.node.offset]
    signature = signature[: signature.rindex("=")].strip()
    counts = kinds.count("x"), len(kinds.rstrip("*")), "*" in kinds

    def build() -> Compiled:
        return rule_forms.definition(s.compiler(), params, resolved(body))

    def define() -> None:
        definition = Definition(name, signature, s.place(statement.node), text, counts, cached, build)
        if not s.source.shipped:
            definition.compiled()
        s.module.functions[name] = definition
        s.runtime.definitions_changed(shipped_too=False)

    return define


def _new_rule(s: Script, statement: Statement, name: str, node: Node) -> Rule:
    rule = Rule(name, s.place(statement.node), s.text(statement), lambda: rule_forms.rule(s.compiler(), resolved(node)))
    if not s.source.shipped:
        rule.body  # noqa: B018 (a fault shows when the rule is read)
    return rule


def _rule(s: Script, statement: Statement, name: str, node: Node) -> Action:
    def define() -> None:
        rule = _new_rule(s, statement, name, node)
        advice.on_shadowing(s.runtime, s.module, s.source, name)
        s.set(name, rule)
        s.module.rules.append(rule)

    return define


def _existing(s: Script, name: str, kind: type) -> Any:
    variable = s.module.variables.get(name) or s.runtime.shared.variables.get(name)
    if variable is None or type(variable.value) is not kind:
        hint = s.runtime.closest_variable(name, kind, s.module)
        raise AngError(f"there is no {'rule' if kind is Rule else 'set of rules'} named `{name}`", hint=hint)
    return variable.value


def _override(s: Script, statement: Statement, name: str, node: Node) -> Action:
    def override() -> None:
        _existing(s, name, Rule).become(_new_rule(s, statement, name, node))
        s.runtime.definitions_changed(shipped_too=True)

    return override


def _members(s: Script, nodes: list[Node]) -> list[Value]:
    members = []
    for node in nodes:
        members.append(s.value(node)())
        try:
            list(flattened(members[-1]))
        except AngError as error:
            raise error.at(s.place(node)) from None
    return members


def _rule_set(s: Script, statement: Statement, name: str, nodes: list[Node]) -> Action:
    def define() -> None:
        members = _members(s, nodes)
        advice.on_shadowing(s.runtime, s.module, s.source, name)
        s.set(name, RuleSet(name, members))

    return define


def _extend(s: Script, statement: Statement, name: str, nodes: list[Node]) -> Action:
    def extend() -> None:
        target, members = _existing(s, name, RuleSet), _members(s, nodes)
        added = list(flattened(tuple(members), (target,)))
        # A file that is read again replaces the rules that it added before.
        again = {(rule.name, rule.place.source.name) for rule in added if rule.name}
        kept = [m for m in target.members if type(m) is not Rule or (m.name, m.place.source.name) not in again]
        target.members = members + kept
        s.runtime.definitions_changed(shipped_too=True)

    return extend


def _use_library(s: Script, statement: Statement, name: str) -> Action:
    return lambda: s.runtime.libraries.use_library(name, s.module)


def _use_file(s: Script, statement: Statement, path: str) -> Action:
    return lambda: s.runtime.libraries.use_file(path, s.module)


FORMS: dict[str, StatementForm] = {
    "define": _define,
    "rule": _rule,
    "override": _override,
    "rule_set": _rule_set,
    "extend": _extend,
    "use_library": _use_library,
    "use_file": _use_file,
}
