"""Reading what `save` wrote; backends/saving.py describes the format."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from flint import acb, arb, ctx

from ...errors import AngError, Source
from ...interpreter.construction import construct
from ...interpreter.modules import Module, Variable
from ...interpreter.statements import Statements
from ...rewrite.rules import Rule, RuleSet
from ...syntax.foreign.values import ValueDocument
from ...syntax.nodes import Node
from ...syntax.parser import parse
from ...terms.coefficients import symbol
from ...terms.conditions import Condition
from ...terms.core import APPROXIMATE, GROUP, NAMED, WORD, Value, as_atom, atom, is_expression
from ...terms.expansion import Expansion
from ...terms.floats import Float
from ...terms.indices import Index
from ...terms.series import Series
from ...terms.substitution import Substitution, substitute
from ...terms.tensors import BUILDERS, is_meant, tensor
from ...terms.vectors import Basis, basis, combination, momentum
from ..saving import HEADER, VERSION
from .reading import Reading, Script

_HEADER = re.compile(r"\s*" + r"\s+".join(HEADER.split()))
_LAST_NAMES = ("value", "declared", "invariants", "literal", "conditions")
_TOPICS_WITH_EFFECTS = frozenset({"exporting", "plotting", "reading"})


def is_saved(source: Source) -> bool:
    return bool(_HEADER.match(source.text))


def _all_conditions(kind: type = Condition) -> dict[str, type]:
    found: dict[str, type] = {}
    subclass: type
    for subclass in kind.__subclasses__():
        found |= {subclass.__name__: subclass} | _all_conditions(subclass)
    return found


class SavedReading(Reading):
    """Every name is a symbol here. What the script has made of it is put in at the end, with the checks of `subs`."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.symbols: set[str] = set()
        self.bases: list[Basis] = []

    def on_name(self, node: Node, name: str) -> Value:
        if name[0] == "_":
            return self.own[name]()
        return name == "true" if name in ("true", "false") else self._make_symbol(name)

    def on_call(self, node: Node, name: str, args: list[Node], tail: list[Node]) -> Value:
        return getattr(self, f"_make_{name}")(*self.values(args))

    def _make_symbol(self, name: str) -> Value:
        self.symbols.add(name)
        return symbol(name)

    def _make_nothing(self) -> None:
        return None

    def _make_characters(self, *numbers: int) -> str:
        return "".join(map(chr, numbers))

    _make_bare = staticmethod(as_atom)
    _make_vector = staticmethod(combination)

    def _make_set(self, items: tuple[Value, ...]) -> frozenset[Value]:
        return frozenset(items)

    def _make_index(self, name: str) -> Index:
        return Index(name)

    def _make_call(self, head: str, args: Any, tail: Any, index: Any = None) -> Value:
        if head in (NAMED, APPROXIMATE, WORD) and index is None:
            return atom(head, args).value
        if head in BUILDERS and index is None and not tail and is_meant(head, args):
            return tensor(head, args)
        return args[0] if head == GROUP else construct(head, args, tail, index)

    def _make_basis(self, name: str | None, components: Any) -> Basis:
        self.bases.append(basis(name, components))
        return self.bases[-1]

    def _make_momentum(self, name: str) -> Basis:
        self.bases.append(momentum(name).terms[0][0])
        return self.bases[-1]

    def _make_ball(self, digits: int, *parts: tuple[int, ...]) -> Float:
        with ctx.workprec(64 + max(part[0].bit_length() for part in parts)):
            return Float(acb(*(arb(part[:2], part[2:]) for part in parts)), digits, self.runtime.new_evaluator)

    def _make_series(self, variable: str, centre: Any, terms: Any, order: Any, conditions: Any) -> Series:
        expander = Expansion(variable, self.runtime).series({}, order).expander
        return Series(variable, dict(terms), order, expander, conditions, centre)

    def _make_condition(self, kind: str, values: Any) -> Condition:
        return _all_conditions()[kind](**dict(values))

    def _known(self, name: str) -> Value | None:
        variable = self.script.module.variables.get(name) or self.runtime.shared.variables.get(name)
        return variable.value if variable else None

    def _from_library(self, name: str) -> Value:
        known = self._known(name)
        if not isinstance(known, Rule | RuleSet):
            raise AngError(f"the file refers to the rules `{name}` of a library", hint="`use` that library first")
        return known

    def _make_rules(self, name: str, members: Any) -> Value:
        if members is None:
            return self._from_library(name)
        known = self._known(name)
        return known if type(known) is RuleSet and tuple(known.members) == members else RuleSet(name, list(members))

    def _make_named_rule(self, name: str, text: str | None) -> Value:
        if text is None:
            return self._from_library(name)
        known = self._known(name)
        if type(known) is Rule and known.source == text:
            return known
        return self._compiled(text.removeprefix("override").lstrip(), "rule", {}).variables[name].value

    def _make_rule(self, text: str) -> Value:
        return self._compiled(f"({text}\n)", "rewrite", {}).variables["%"].value

    def _make_substitution(self, left: Value, right: Value) -> Value:
        return self._compiled("left -> right", "rewrite", {"left": left, "right": right}).variables["%"].value

    def _compiled(self, text: str, kind: str, values: dict[str, Value]) -> Module:
        """A rule is a program, so one that could write or read files is refused."""
        source, runtime = Source("<saved rule>", text), self.runtime
        (statement,) = parse(source)
        node = statement.node.parts[0] if statement.node.kind == "show" else statement.node
        if node.kind != kind:
            raise ValueError("no rule")
        for part in node.walk():
            builtin = runtime.builtins.get(part.parts[0]) if part.kind in ("call", "name", "string") else None
            if builtin and (builtin.topic in _TOPICS_WITH_EFFECTS or builtin.name in ("limit", "call", "map")):
                raise AngError(f"a saved rule uses {builtin.name}, but nothing in a text is run", hint="`use` a script")
        local = Module(self.script.module.path)
        local.functions, local.variables = dict(self.script.module.functions), dict(self.script.module.variables)
        local.variables.update({name: Variable(value, runtime.kinematics) for name, value in values.items()})
        Statements(runtime, local, source, echo=False).run([statement])
        return local


def saved_value(source: Source, script: Script) -> Value:
    version = _HEADER.sub("", source.text[:200]).partition("\n")[0].strip()
    if version != str(VERSION):
        hint = "a later release of angdsl wrote it" if version.isdigit() and int(version) > VERSION else None
        raise AngError(
            f"{source.name} has version {version[:20]} of the format, but only {VERSION} is known", hint=hint
        )
    document = ValueDocument(source)
    entries = document.entries()
    if tuple(entry.name for entry in entries[-len(_LAST_NAMES) :]) != _LAST_NAMES:
        raise document.error("the saved value is not complete", len(document.text), "is the file cut off?")
    own: dict[str, Callable[[], Any]] = {}
    reading = SavedReading(script, document.place, own)
    for entry in entries:
        try:
            own[entry.name or ""] = partial(lambda known: known, reading.value(entry.tree()))
        except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
            raise document.error("this line of the saved value is damaged", entry.offset) from None
    try:
        return _in_script(reading, *(own[name]() for name in _LAST_NAMES if name != "declared"))
    except (AttributeError, LookupError, TypeError, ValueError):
        raise document.error("the end of the saved value is damaged", entries[-len(_LAST_NAMES)].offset) from None


def _in_script(reading: SavedReading, value: Value, invariants: Any, literal: Any, conditions: Any) -> Value:
    """The value with the script's variables put in, and its integrals at the invariants that they were made under."""
    runtime, variables = reading.runtime, reading.script.module.variables
    kinematics = runtime.kinematics
    if kinematics.replay:
        raise AngError("a saved value cannot be worked out again")
    images: dict[str, Value] = {}
    for name in sorted(reading.symbols - {"eps"}) + ["eps"]:
        follows = reading.renamed(name) is not None or (name in variables and name not in literal)
        image = reading.meaning(name) if follows else None
        if is_expression(image) and image != symbol(name):
            images[name] = image
    for base in reading.bases:
        if base.name and base.name.isidentifier() and base.name not in {*variables, *kinematics.declared}:
            kinematics.declared[base.name] = combination([(base, 1)])
            variables[base.name] = Variable(kinematics.declared[base.name], kinematics)
    values = {name: kinematics.current(substitute(saved, images, runtime)) for name, saved in invariants}
    # No script gives values to the products of the vectors that angint has made, so these can simply be set.
    runtime.assign_invariants({n: x for n, x in values.items() if "(" in n and n not in kinematics.assigned})
    images |= {name: saved for name, saved in values.items() if kinematics.current(symbol(name)) != saved}
    substitution = Substitution(images, runtime)
    for condition in conditions:
        moved = condition.moved(substitution, runtime)
        moved.recheck(kinematics.current)
        kinematics.note([moved])
    return kinematics.current(substitute(value, images, runtime) if images else value)
