"""Warnings about statements that are allowed, but seldom do what was meant."""

from __future__ import annotations

from pathlib import Path

from ..errors import Source
from ..rewrite.rules import Rule, RuleSet
from ..terms.coefficients import symbol
from ..terms.core import Sum, Value, all_atoms
from ..terms.printer import brief, enumeration
from ..terms.vectors import bases_of, joined_pins, vectors_among
from .modules import Module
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


def on_mixed_points(runtime: Runtime, value: Value) -> None:
    """Results keep the value that an invariant had, so a sum of old and new ones may stand at two points."""
    if not runtime.changed_invariants or type(value) is not Sum:
        return
    kinematics = runtime.kinematics
    found: dict[str, dict[Value, None]] = {name: {} for name in sorted(runtime.changed_invariants)}
    with kinematics.watching(passed_on=False):
        for vectors in dict.fromkeys(map(vectors_among, all_atoms(value))):
            pins, bases = dict(joined_pins(vectors)), bases_of(vectors)
            for name in found.keys() & {kinematics.name(a, b) for a in bases for b in bases}:
                found[name][kinematics.current(pins.get(name, symbol(name)))] = None
    for name, values in found.items():
        if len(values) > 1:
            shown = enumeration(sorted(map(brief, values)))
            runtime.warn(
                f"the parts of this result were made under different values of {name}, namely {shown}, and each keeps "
                f"its own; if they are meant to be at one point, derive them again"
            )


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
