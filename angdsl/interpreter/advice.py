"""Warnings about statements that are allowed, but seldom do what was meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import Source
from ..rewrite.rules import Rule, RuleSet
from ..syntax.nodes import Node
from ..terms.coefficients import symbol
from ..terms.core import Sum, Value, all_atoms
from ..terms.printer import brief, enumeration
from ..terms.vectors import Vector, bases_of, joined_pins, vectors_among
from .modules import Module, Variable
from .runtime import Runtime


def on_shadowing(runtime: Runtime, module: Module, source: Source, name: str) -> None:
    """Before a rule or a set gets this name."""
    variable = module.variables.get(name) or runtime.shared.variables.get(name)
    if source.shipped or variable is None or not isinstance(variable.value, Rule | RuleSet):
        return
    homes = [path for path, m in runtime.libraries.loaded.items() if m.shipped and m.variables.get(name) is variable]
    if not homes or any(path.name == Path(source.name).name for path in homes):  # the second is to replace that file
        return
    if isinstance(variable.value, Rule):
        mend = f"to change that one, write `override rule {name}: ...`"
    else:
        mend = f"to add to that one, write `rules {name} += ...`"
    runtime.warn(f"this only hides the `{name}` of {homes[0].name}, which the libraries go on using; {mend}")


def _points_in(runtime: Runtime, value: Value) -> Iterator[tuple[str, Value | None]]:
    """The changed invariants that the vectors in its atoms have, each with the value that is pinned there, if any."""
    for vectors in dict.fromkeys(map(vectors_among, all_atoms(value))):
        pins, bases = dict(joined_pins(vectors)), bases_of(vectors)
        for name in sorted(runtime.changed_invariants & {runtime.kinematics.name(a, b) for a in bases for b in bases}):
            yield name, pins.get(name)


def _warn_of_several(runtime: Runtime, points: Iterable[tuple[str, Value]], consequence: str) -> None:
    found: dict[str, set[str]] = {}
    for name, value in points:
        found.setdefault(name, set()).add(brief(value))
    for name, values in sorted(found.items()):
        if len(values) > 1:
            shown = enumeration(sorted(values))
            runtime.warn(
                f"the parts of this result were made under different values of {name}, namely {shown}, {consequence}"
            )


def on_mixed_points(runtime: Runtime, value: Value) -> None:
    """Results keep the value that an invariant had, so a sum of old and new ones may stand at two points."""
    if not runtime.changed_invariants or type(value) is not Sum:
        return
    with runtime.kinematics.watching(passed_on=False):
        points = [
            (name, runtime.kinematics.current(symbol(name) if pin is None else pin))
            for name, pin in _points_in(runtime, value)
        ]
    _warn_of_several(runtime, points, "and each keeps its own; if they are meant to be at one point, derive them again")


def on_merged_points(runtime: Runtime, module: Module, node: Node) -> None:
    """An integral that nothing has been done to follows its invariants, so old and new ones fall on one point."""
    assigned = runtime.kinematics.assigned
    if not runtime.changed_invariants or not any(part.kind in ("sum", "list") for part in node.walk()):
        return
    points = [
        (name, variable.made_under[name])
        for variable in _variables_in(module, node)
        for name, pin in _points_in(runtime, variable.value)
        if pin is None and name in assigned and name in variable.made_under
    ]
    for part in node.walk() if points else ():
        has_direction = part.kind == "dot" and len(_variables_in(module, part)) < len(_names_in(part))
        if part.kind == "indexed_call" or has_direction:
            bases = bases_of(v.value for v in _variables_in(module, part) if type(v.value) is Vector)
            names = {runtime.kinematics.name(a, b) for a in bases for b in bases}
            points += [(name, assigned[name]) for name in names & assigned.keys()]
    mend = "to keep each at its own, write subs(e, [invariant -> value]) while the invariant has no value"
    _warn_of_several(runtime, points, f"but all its integrals now take the latest; {mend}")


def _names_in(node: Node) -> set[str]:
    return {part.parts[0] for part in node.walk() if part.kind == "name"}


def _variables_in(module: Module, node: Node) -> list[Variable]:
    return [module.variables[name] for name in _names_in(node) if name in module.variables]


def on_late_property(runtime: Runtime, module: Module, name: str, word: str) -> None:
    """What was built before the declaration is not in the new normal form."""
    for other, variable in module.variables.items():
        value = variable.value
        if isinstance(value, Rule):
            value = () if value.place.source.shipped else value.body.left.template
        if other != "%" and any(factor.head == name for factor in all_atoms(value)):
            runtime.warn(
                f"`{other}` was made before {name} was {word}, and does not respect that; declare {name} first"
            )
