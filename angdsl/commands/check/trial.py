"""One check: find points where its rule fires, and compare the sides there."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from itertools import islice

from ...angular.physical import Unphysical
from ...errors import AngError, Singular, Undecided
from ...interpreter.checks import Check
from ...interpreter.modules import Variable
from ...interpreter.runtime import Runtime
from ...numerics.quadrature.sphere import Divergent
from ...rewrite.passes import Pass
from ...rewrite.rules import Rule, flattened
from ...terms.core import Value, all_atoms, as_atom, of_kind, symbols
from ...terms.invariants import as_invariant
from ...terms.kinematics import Kinematics
from ...terms.printer import brief
from ...terms.series import Series
from ...terms.substitution import substitute
from .comparison import Inconclusive, Sides, difference
from .edges import EdgeSampler, edges_of, most_edges
from .points import Point, Sampler, Space, bound_name

_CONDITION_ON_IM = re.compile(r"\bif\b(?:(?!\bthen\b).)*\bim\((?!.*\bthen\b)", re.DOTALL)
_DRAWS = 150  # of each kind
_POINTS_WITH_INTEGRALS = 3
_MOST_POINTS = 20
_MOST_INCONCLUSIVE = 4
_DRAWS_AT_AN_EDGE = 8


class CheckFailed(AngError):
    """The sides differ, the rule does not fire, or the check cannot decide."""


class _Stage(IntEnum):
    """How far an attempt got."""

    POINT = 0
    CONDITION = 1
    RULE = 2
    VALUES = 3
    COMPARISON = 4


def examine(runtime: Runtime, check: Check, edges: bool = True) -> str:
    """Says on how many points the check rests, or raises `CheckFailed`."""
    try:
        rules = list(flattened(check.rule()))
        variable = runtime.shared.variables.get("automatic")
        automatic = set(flattened(variable.value if variable else ()))
        with runtime.in_mode(withheld=tuple([rule for rule in rules if rule in automatic])):
            subjects = check.subject()
        if subjects == ():
            raise CheckFailed("there is nothing to check in an empty list")
        # Neither side may be evaluated by the rule itself, which would then agree with itself.
        with runtime.in_mode(withheld=tuple(rules)), runtime.muted():
            each = subjects if isinstance(subjects, tuple) else (subjects,)
            count = sum(_Trial(runtime, check, rules, subject).run(edges) for subject in each)
    except AngError as error:
        raise error.at(check.place) from None
    return f"{count} point{'s' * (count != 1)}"


class _AtPoint(Variable):
    """A variable as it reads once the symbols have values."""

    def __init__(self, variable: Variable, point: Point, runtime: Runtime) -> None:
        self.value = variable.value
        self._at_point = lambda kinematics: substitute(variable.read(kinematics), point, runtime)

    def read(self, kinematics: Kinematics) -> Value:
        return self._at_point(kinematics)


class _Trial:
    def __init__(self, runtime: Runtime, check: Check, rules: list[Rule], subject: Value) -> None:
        self.runtime = runtime
        self.check = check
        self.rules = rules
        self.subject = subject
        self.title = rules[0].title if len(rules) == 1 and rules[0].name else "the rule"
        self.variables = {"eps", *filter(None, map(bound_name, all_atoms(subject)))}
        # The variable of an integral or of a series has no one value; that of a derivative has.
        self.running = {bound_name(factor) for factor in all_atoms(subject) if factor.head != "Derivative"}
        self.generic: Value | None = None
        with suppress(Undecided):
            self.generic = self._applied(rules, subject)
        for series in (side for side in (subject, self.generic) if type(side) is Series):
            self.variables.add(series.variable)
            self.running.add(series.variable)
        self.space = Space(runtime, subject)
        if self.generic is not None:
            self.space.include(self.generic)
        self.sampler = Sampler(self.space, " ".join(check.text.split()))
        self.sampler.zero_masses = check.condition is not None
        self.obstacle: AngError | None = None  # why the last point that got furthest was given up
        self.progress = _Stage.POINT
        self.inconclusive = 0.0

    def run(self, edges: bool) -> int:
        """Plain real points come first. The other kinds are for conditions that ask for them."""
        sampler = self.sampler
        texts = [self.check.text, *(rule.source for rule in self.rules)]
        asks_for_complex = any(_CONDITION_ON_IM.search(text) for text in texts)
        passed = self._round()
        for sampler.complex, sampler.unusual in ((True, False), (False, True), (True, True)):
            if not passed or (asks_for_complex and not sampler.unusual):
                passed += self._round()
        if passed:
            near = (self._near(EdgeSampler(sampler, edge)) for edge in edges_of(self.space) if edges)
            return passed + sum(islice(filter(None, near), most_edges(self.space)))
        if self.obstacle is None:
            hint = "its pattern does not match, or its guard holds at none of the points that were tried"
            hint += "; an invariant without a value is generic, so never 0" * self.space.has_integrals
            raise CheckFailed(f"{self.title} does not fire on {brief(self.subject)}", hint=hint)
        raise self._undecided(self.obstacle)

    def _undecided(self, error: AngError) -> CheckFailed:
        return CheckFailed(f"cannot decide {self.title} on {brief(self.subject)}: {error.message}", hint=error.hint)

    def _wanted(self) -> int:
        if self.space.is_single_point:
            return 1
        free = len(self.space.symbols - {"eps"})
        if self.space.has_integrals:
            return _POINTS_WITH_INTEGRALS + bool(free)
        question = as_atom(self.subject)
        if question and question.head == "Expansion" and self.space.symbols <= self.running:
            return 1  # its variable is given no value, so every point is the same
        return min(4 + 4 * free, _MOST_POINTS)

    def _round(self) -> int:
        passed = 0
        for _ in range(_DRAWS):
            passed += self._attempt()
            if passed >= self._wanted() or (self.space.is_single_point and not passed):
                break
        return passed

    def _give_up(self, progress: _Stage, error: AngError | None) -> bool:
        if progress >= self.progress:
            self.progress, self.obstacle = progress, error
        return False

    def _attempt(self) -> bool:
        """Whether one more point bears the rule out."""
        try:
            point = self.sampler.draw()
        except (Unphysical, Singular) as error:
            return self._give_up(_Stage.POINT, AngError(f"no physical point was found ({error.message})"))
        try:
            if not self._condition_holds(point):
                hint = "an equality holds at no random point: assign the invariant, or give the vectors by components"
                return self._give_up(
                    _Stage.CONDITION, AngError("its condition holds at none of the points tried", hint=hint)
                )
            images = self._images(point)
        except Undecided as error:
            return self._give_up(_Stage.RULE, error)
        except Singular as error:
            return self._singular(error, point, _Stage.CONDITION)
        if not images:
            return self._give_up(_Stage.RULE, None)
        self.running.update(image.variable for image in images if type(image) is Series)
        if self.space.is_missing(tuple(images), point):
            self.space.include(tuple(images))
            return self._give_up(_Stage.VALUES, AngError("the right side has unknowns that no point fixes"))
        try:
            for image in images:
                if sides := difference(self.runtime, self.subject, image, point):
                    raise self._failure(point, sides)
        except Divergent as error:
            self.sampler.lowest_dimension += 2
            return self._set_back(error, point, 0.2)
        except Singular as error:
            return self._singular(error, point, _Stage.VALUES)
        except Inconclusive as error:
            return self._set_back(error, point, 1)
        except CheckFailed:
            raise
        except AngError as error:
            error.message += self._shown(point)
            raise self._undecided(error) from None
        return True

    def _failure(self, point: Point, sides: Sides) -> CheckFailed:
        where = f"{brief(self.subject)}{self._shown(point)}"
        return CheckFailed(f"the sides of {self.title} differ on {where}{sides.shown(self.runtime)}")

    def _near(self, sampler: EdgeSampler) -> bool:
        """Whether a point at an edge bears the rule out. Digits may be scarce there, so only a difference counts."""
        for _ in range(_DRAWS_AT_AN_EDGE):
            try:
                point = sampler.draw()
                images = self._images(point) if self._condition_holds(point) else []
            except AngError:
                continue
            if not images or self.space.is_missing(tuple(images), point):
                continue
            try:
                found = [difference(self.runtime, self.subject, image, point, sharp=False) for image in images]
            except Divergent:
                sampler.lowest_dimension += 4
                continue
            except AngError:
                return False
            if sides := next(filter(None, found), None):
                raise self._failure(point, sides)
            return True
        return False

    def _singular(self, error: AngError, point: Point, stage: _Stage) -> bool:
        """A singular point of the subject says nothing. One of the right side alone may be chance, but only once."""
        try:
            difference(self.runtime, self.subject, 0, point)
        except AngError:
            return self._give_up(stage, error)
        fault = AngError(f"the right side has no value where the left has one ({error.message})")
        return self._set_back(fault, point, 0 if self.sampler.unusual else _MOST_INCONCLUSIVE / 2)

    def _set_back(self, error: AngError, point: Point, cost: float) -> bool:
        """Another point may do better, but these are costly."""
        error.message += self._shown(point)
        self.inconclusive += cost
        if self.inconclusive >= _MOST_INCONCLUSIVE:
            raise self._undecided(error)
        return self._give_up(_Stage.COMPARISON, error)

    def _shown(self, point: Point) -> str:
        kinematics, bases = self.runtime.kinematics, self.space.bases
        names = {kinematics.name(a, b) for a in bases for b in bases if kinematics.is_free(a, b)}
        values = {name: kinematics.current(kinematics.assigned[name]) for name in names & kinematics.assigned.keys()}
        values = {name: substitute(value, point, self.runtime) for name, value in values.items()} | point
        entries = [f"{name} = {brief(values[name])}" for name in sorted(values) if name not in self.running]
        return "\n    at " + ", ".join(entries) if entries else ""

    def _applied(self, rules: list[Rule], subject: Value) -> Value | None:
        with self.runtime.deeper(), self.runtime.in_mode(withheld=()):
            return Pass(self.runtime.index(tuple(rules)), self.runtime).step(subject)

    def _condition_holds(self, point: Point) -> bool:
        if self.check.condition is None:
            return True
        with self._at(point), self.runtime.in_mode(point=tuple(point.items()), withheld=()):
            return bool(self.check.condition())

    def _images(self, point: Point) -> list[Value]:
        """What the rule makes of the subject with the numbers put in, and with its symbols; none outside its guard."""
        runtime, numeric, decided, fault = self.runtime, None, None, None
        numbers = {name: value for name, value in point.items() if name not in self.variables}
        try:
            with self._at(numbers):
                with runtime.in_mode(withheld=()):
                    rules = list(flattened(self.check.rule()))
                numeric = self._applied(rules, substitute(self.subject, numbers, runtime))
        except AngError as error:  # such as a number where the rule needs a variable
            fault = error
        # Numbers can spoil a match, as in log(x*y). Then the symbols stay, and only comparisons look at the point.
        if point and (numeric is None or (self.generic is None and symbols(self.subject) - self.variables)):
            with runtime.in_mode(point=tuple([entry for entry in point.items() if entry[0] not in self.running])):
                decided = self._applied(self.rules, self.subject)
        if numeric is None and decided is None:
            if fault:
                raise fault
            return []
        images = [image for image in (numeric, decided, self.generic) if image is not None]
        with self._at(numbers):
            at_point = of_kind(tuple, substitute(tuple(images), numbers, runtime))
        return list(
            {value.key if type(value) is Series else value: image for value, image in zip(at_point, images)}.values()
        )

    @contextmanager
    def _at(self, point: Point) -> Iterator[None]:
        """Inside the block, the invariants and the names of the check's file have their values at the point."""
        runtime, variables = self.runtime, self.check.module.variables
        saved, assigned = dict(variables), runtime.kinematics.snapshot()
        with runtime.scratch_kinematics(inherit=True) as kinematics:
            for name, value in assigned.items():
                with suppress(Singular):  # in an invariant that the check does not use
                    kinematics.assign(name, substitute(value, point, runtime))
            variables.update({name: _AtPoint(variable, point, runtime) for name, variable in saved.items()})
            for name, value in point.items():
                if as_invariant(name):
                    kinematics.assign(name, value)
                elif name not in saved:
                    variables[name] = Variable(value, kinematics)
            try:
                yield
            finally:
                variables.clear()
                variables.update(saved)
