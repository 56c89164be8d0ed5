"""A user's file in the place of a shipped library.

It may have been written before the library grew, and other libraries now need the names that were added. So it gets
these from the shipped file. What the first release had already is the user's to supply.
"""

from __future__ import annotations

from collections.abc import Callable

from ..rewrite.rules import Rule, RuleSet, flattened
from ..syntax.nodes import Node, Statement
from .modules import Module
from .own_names import is_later_name, is_later_rule

_SETS = ("rule_set", "extend")


def lacking(module: Module, shipped: list[Statement]) -> list[str]:
    """The names that the shipped file has had since the first release, and the module does not have."""
    found = []
    for node in (statement.node for statement in shipped if statement.node.kind in ("define", "rule", "rule_set")):
        name, is_function = node.parts[0], node.kind == "define"
        is_later = is_later_name(name) if is_function else is_later_rule(name)
        if not is_later and name not in (module.functions if is_function else module.variables):
            found.append(name)
    return found


def complete(module: Module, shipped: list[Statement], run: Callable[[Module, list[Statement]], None]) -> None:
    """Gives the module the later names of the shipped file, and its sets the later rules."""
    assert module.path
    helper = Module(module.path, shipped=True)
    run(helper, [statement for statement in shipped if statement.node.kind not in (*_SETS, "check", "checks")])
    for name, own in module.functions.items():  # the later names build on the user's, if those take their arguments
        if name[0] != "_" and (name not in helper.functions or own.named >= helper.functions[name].named):
            helper.functions[name] = own
    helper.variables.update({name: entry for name, entry in module.variables.items() if name[0] != "_"})
    for statement in (statement for statement in shipped if statement.node.kind in _SETS):
        name, members = statement.node.parts
        if statement.node.kind == "rule_set" and name not in module.variables:
            run(helper, [statement])
        elif later := [member for member in members if member.kind == "name" and is_later_rule(member.parts[0])]:
            lacked = [member for member in later if member.parts[0] not in module.variables]
            run(helper, [statement._replace(node=Node("extend", statement.node.offset, [name, lacked]))])
    _add_rules_of_file(module, helper)
    for name, function in helper.functions.items():
        if name[0] != "_" and is_later_name(name):
            module.functions.setdefault(name, function)
    for name, variable in helper.variables.items():
        if name[0] not in "_%" and is_later_rule(name):
            module.variables.setdefault(name, variable)


def _add_rules_of_file(module: Module, helper: Module) -> None:
    """The file's name stands for its rules. The later ones come last."""
    assert module.path
    name = module.path.stem
    variable = module.variables.get(name)
    if variable and type(variable.value) is RuleSet and variable.value.members[: len(module.rules)] == module.rules:
        rules: list[Rule] = list(flattened(tuple(helper.rules)))
        variable.value.members += [
            r for r in rules if r.name and is_later_rule(r.name) and r.name not in module.variables
        ]
