"""Working a result out again, where a value cannot be put into it afterwards.

A variable whose value rests on conditions keeps its recipe: the code that gave it, and the variables that the code saw.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any

from ..errors import AngError
from ..rewrite.patterns import UNSET
from ..rewrite.rules import Rule, RuleSet, flattened
from ..terms.conditions import Broken
from ..terms.core import Value
from ..terms.signs import equal
from ..terms.substitution import Substitution
from .modules import Recipe, Variable
from .runtime import Runtime


class NoReplay(AngError):
    """The result cannot be worked out again, or might then mean something else."""


class _Silence:
    def show(self, value: Value) -> None:
        pass

    def write(self, text: str) -> None:
        pass

    warn = write


class Replay:
    """Runs code as if some symbols and vectors had stood for their images from the start."""

    def __init__(self, runtime: Runtime, images: Mapping[Any, Value]) -> None:
        self.runtime = runtime
        self.images: Mapping[Any, Value] = images
        self._substitution = Substitution(images, runtime)
        self._names = {
            name: Variable(image, runtime.kinematics) for name, image in images.items() if isinstance(name, str)
        }
        self._views: dict[Variable, tuple[Value, set[str]]] = {v: (v.value, set()) for v in self._names.values()}

    def __call__(self, compute: Callable[[], Value]) -> Value:
        runtime = self.runtime
        if runtime.kinematics.replay:
            raise NoReplay("it is being worked out again already")
        modules = [runtime.main, *(module for module in runtime.libraries.loaded.values() if not module.shipped)]
        saved, host = [dict(module.variables) for module in modules], runtime.host
        runtime.host = _Silence()
        try:
            for module in modules:
                module.variables.update(self._names | module.variables)
            with self._viewing(self):
                return compute()
        finally:
            runtime.host = host
            for module, variables in zip(modules, saved):
                module.variables.clear()
                module.variables.update(variables)

    @contextmanager
    def _viewing(self, replay: Replay | None) -> Iterator[None]:
        kinematics, outer = self.runtime.kinematics, self.runtime.kinematics.replay
        try:
            kinematics.set_replay(replay)
            self.runtime.forget_results(shipped_too=False)
            yield
        finally:
            kinematics.set_replay(outer)
            self.runtime.forget_results(shipped_too=False)

    def view(self, variable: Variable) -> Value:
        """What a variable reads as."""
        kinematics = self.runtime.kinematics
        if variable not in self._views:
            with kinematics.watching(passed_on=False) as reads:
                self._views[variable] = self._anew(variable), reads
        value, reads = self._views[variable]
        kinematics.reads |= reads
        return value

    def _anew(self, variable: Variable) -> Value:
        runtime, kinematics, recipe = self.runtime, self.runtime.kinematics, variable.recipe
        with self._viewing(None):
            with kinematics.watching(passed_on=False) as reads:
                value = copy(variable).read(kinematics)
            try:
                conditions = [c.moved(self._substitution, runtime) for c in kinematics.conditions_among(reads)]
            except Broken:
                if recipe is None or not self._still_gives(recipe, value):
                    raise NoReplay("the way to one of its variables is no longer known") from None
            else:
                kinematics.note(conditions)
                kinematics.reads.update(reads.intersection(kinematics.assigned))
                return self._substitution(self._without_closed_rules(value))
        return self._cooked(recipe, self._names)

    def _without_closed_rules(self, value: Value) -> Value:
        """A substitution does not reach the values that a rule has taken in."""
        if isinstance(value, tuple):
            for item in value:
                self._without_closed_rules(item)
        elif isinstance(value, Rule | RuleSet):
            for rule in [rule for rule in flattened(value) if not rule.place.source.shipped]:
                inside = tuple([x for x in (rule.body.image, *rule.body.frame) if x is not UNSET and x is not None])
                if self._substitution(inside) != inside:
                    raise NoReplay(f"{rule.title} holds what is replaced")
        return value

    def _still_gives(self, recipe: Recipe, value: Value) -> bool:
        """Definitions, invariants and files may have changed since."""
        with self.runtime.kinematics.watching(passed_on=False):
            return equal(self._cooked(recipe, {}), value, self.runtime.make)

    def _cooked(self, recipe: Recipe, names: dict[str, Variable]) -> Value:
        variables = recipe.module.variables
        saved = dict(variables)
        for name, variable in recipe.variables.items():
            variables.pop(name, None)
            if variable := variable or names.get(name):
                variables[name] = variable
        self.runtime.forget_results(shipped_too=False)
        try:
            return recipe.compute()
        finally:
            variables.clear()
            variables.update(saved)
            self.runtime.forget_results(shipped_too=False)
