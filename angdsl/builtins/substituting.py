"""Putting values into a result, with regard to the conditions under which it was derived."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from ..angular.branch import is_integral_or_branch
from ..angular.derivations import derived
from ..angular.dimensions import eps_at, with_limits
from ..angular.physical import Unphysical
from ..errors import AngError
from ..interpreter.replay import NoReplay, Replay
from ..interpreter.runtime import Runtime
from ..rewrite.patterns import UNSET
from ..rewrite.rules import Rule, RuleSet
from ..terms.arithmetic import div, tidy
from ..terms.calculus import unknowns
from ..terms.coefficients import DIMENSION, symbol
from ..terms.conditions import Broken, Condition, Derived, EarlierValue
from ..terms.core import Atom, Value, all_atoms, as_name, is_expression, is_number, symbols
from ..terms.invariants import as_invariant
from ..terms.printer import brief
from ..terms.series import Series
from ..terms.signs import equal
from ..terms.substitution import Substitution, substitute
from ..terms.vectors import Vector, as_vector
from .registry import List, builtin

Images = Mapping[Any, Value]


def _leaves(values: Iterable[object]) -> list[Any]:
    """What is in these local values, but for that which no derivation gives."""
    found = []
    for value in values:
        if isinstance(value, tuple):
            found += _leaves(value)
        elif not (
            value is UNSET or value is None or is_number(value) or isinstance(value, str | bool | Rule | RuleSet)
        ):
            found.append(value)
    return found


class Subject:
    """The expression that a substitution is made in, and what it rests on.

    A variable brings its conditions along as it is read. A local name does not, so it may stand for anything that the
    running statement has met.
    """

    def __init__(self, runtime: Runtime, e: Callable[[], Value]) -> None:
        self.runtime = runtime
        self._e = e
        held = e.args[0] if isinstance(e, partial) and e.args else ()
        self._frame = held if type(held) is list else [held]
        self._before = self._frame[:]
        with runtime.kinematics.watching(passed_on=False) as self.reads:
            self.value = e()
        self.conditions = runtime.kinematics.conditions_among(self.reads)
        runtime.kinematics.reads.update(name for name in self.reads if not isinstance(name, Derived))

    def keep_conditions(self) -> None:
        self.runtime.kinematics.note(self.conditions)

    def _of_locals(self) -> list[Condition]:
        given = [value for value in _leaves(self._before) if type(value) is not Vector]
        if all(type(value) is Series for value in given):
            return [condition.for_coefficient(0) for series in given for condition in series.conditions]
        return self.runtime.kinematics.conditions()

    def move_conditions(self, images: Images, by_user: bool) -> None:
        own = self.conditions
        outer = self._of_locals() if by_user else []
        self.runtime.kinematics.note(moved(self.runtime, [*outer, *own], images))
        if by_user and _leaves(now for old, now in zip(self._before, self._frame) if old is UNSET):
            self.keep_conditions()  # a name from `where` has been worked out, and may be used again

    def substituted(self, images: Images, by_user: bool) -> Value:
        runtime = self.runtime
        try:
            self.move_conditions(images, by_user)
            return _put_in(runtime, self.value, images, self.reads)
        except Broken as broken:
            try:
                with runtime.kinematics.watching(passed_on=False) as reads:
                    value, images = self._anew(images)
            except AngError:
                raise broken from None
        runtime.kinematics.reads.update(name for name in reads if not isinstance(name, Derived))
        runtime.kinematics.note(moved(runtime, runtime.kinematics.conditions_among(reads), images))
        return _put_in(runtime, value, images, reads)

    def _again(self) -> Value:
        e = self._e
        assert isinstance(e, partial)
        return e.func(self._before[:])

    def _anew(self, images: Images) -> tuple[Value, Images]:
        """The value, derived so that it can take the images, and what is then left to put in."""
        runtime, given = self.runtime, tuple(_leaves(self._before))
        if not (isinstance(self._e, partial) and self._e.args and self._e.args[0] is self._frame):
            raise NoReplay("it is no code")
        if any(map(_is_declared, given)) or unknowns(given, runtime) or any(type(key) is Atom for key in images):
            raise NoReplay("local names are not worked out again")
        moved(runtime, self._of_locals(), images)
        vectors = {key: as_vector(image) for key, image in images.items() if type(key) is Vector and _is_declared(key)}
        if scaled := {v: image for v, image in vectors.items() if image.energy != 1}:
            return self._with_energies(scaled, images)
        fixed = {k: x for k, x in images.items() if type(k) is str and k != "eps" and not as_invariant(k)}
        fixed = {k: x for k, x in fixed.items() if is_expression(x) and not unknowns(x, runtime)}
        if not fixed or not fixed.keys().isdisjoint(symbols(tuple(runtime.kinematics.assigned.values()))):
            raise NoReplay("the invariants are not worked out again")
        return Replay(runtime, fixed)(self._again), {key: x for key, x in images.items() if key not in fixed}

    def _with_energies(self, scaled: dict[Vector, Vector], images: Images) -> tuple[Value, Images]:
        """A symbol stands for each energy. That these give back the result at 1 shows that nothing else has changed."""
        runtime, names = self.runtime, {v: f"~energy{i}" for i, v in enumerate(scaled)}
        labels = {base.name for v in scaled for base, _ in v.terms}
        given = [*images, *symbols(tuple(runtime.kinematics.assigned.values()))]
        if any(type(key) is str and labels.intersection(as_invariant(key) or ()) for key in given):
            raise NoReplay("an invariant of the vector is replaced too, or gives another its value")
        value = Replay(runtime, {v: v.times(symbol(name)) for v, name in names.items()})(self._again)
        if not equal(substitute(value, dict.fromkeys(names.values(), 1), runtime), self.value, runtime.make):
            raise NoReplay("it has come out otherwise")
        rest: dict[Any, Value] = {v: div(image, image.energy) for v, image in scaled.items()}
        return value, {**images, **rest, **{names[v]: image.energy for v, image in scaled.items()}}


def _is_declared(value: Value) -> bool:
    return type(value) is Vector and any(base.components is None for base, _ in value.terms)


def moved(runtime: Runtime, conditions: Iterable[Condition], images: Images) -> list[Condition]:
    """Raises an error if the images break one of the conditions."""
    return moved_by(runtime, conditions, Substitution(images, runtime))


def moved_by(runtime: Runtime, conditions: Iterable[Condition], image: Callable[[Value], Value]) -> list[Condition]:
    with runtime.kinematics.watching(passed_on=False):
        return [condition.moved(image, runtime) for condition in dict.fromkeys(conditions)]


@builtin()
def watching_region(runtime: Runtime, x: Value, places: List, e: Value) -> Value:
    """`e` itself, with a warning if a result that the statement has read does not hold at one of these values of x.
    `series` and `integrate` use it for the places where they take their argument. A symbolic place is tested once
    it gets a value.
    >>> watching_region(x, [1, 2], y) == y
    """
    name, conditions = as_name(x), runtime.kinematics.conditions() if runtime.depth <= 1 else []
    for place in places if name and conditions else ():
        try:
            with runtime.muted():
                there = moved(runtime, conditions, {name: place})
            runtime.kinematics.note(there if symbols(place) else ())
        except (Unphysical, Broken):
            runtime.warn(f"a result in this statement is used at values of {name} where it does not hold")
        except AngError:
            continue
    return e


def _put_in(runtime: Runtime, value: Value, images: Images, reads: set[str]) -> Value:
    _refuse_used_values(runtime, reads, images)
    _refuse_earlier_values(runtime, value, reads, images)
    if any(type(key) is Atom for key in images):
        return derived(runtime, value, lambda e: tidy(with_limits(e, images, runtime)), shipped=True)
    return tidy(with_limits(value, images, runtime))


def _refuse_used_values(runtime: Runtime, reads: set[str], images: Images) -> None:
    """A value that went into the coefficients can no longer be found there, so it cannot be changed."""
    kinematics, substitution = runtime.kinematics, Substitution(images, runtime)
    for name in sorted(reads.intersection(kinematics.assigned)):
        if (image := substitution.image(name)) is None:
            continue
        if image != (known := kinematics.current(kinematics.assigned[name])):
            raise AngError(
                f"{name} already has the value {brief(known)}, and the expression was worked out with it",
                hint=f"derive it while {name} has no value (`unset {name}`), or set the new value first",
            )


def _refuse_earlier_values(runtime: Runtime, value: Value, reads: set[str], images: Images) -> None:
    """Unless the invariant also stands in the value as a symbol, the substitution would do nothing in silence."""
    substitution = Substitution(images, runtime)
    for earlier in runtime.kinematics.conditions_among(reads):
        if type(earlier) is EarlierValue and (image := substitution.image(earlier.name)) is not None:
            name, old = earlier.name, substitution(earlier.value)
            if image != old and name not in unknowns(value, runtime):
                raise AngError(
                    f"the expression was worked out with the earlier value {brief(old)} of {name}, and keeps it",
                    hint=f"derive it again while {name} has no value (`unset {name}`), or has the new one",
                )


def refuse_lost_poles(runtime: Runtime, e: Value, rules: Sequence[Rule]) -> None:
    """Only `subs` takes a limit in the dimension. Any other rule that gives it a value would drop eps times a pole."""
    dimensions = symbols(tuple([factor.tail for factor in all_atoms(e) if is_integral_or_branch(factor)]))
    there: dict[Any, Value] = {}
    for rule in rules if dimensions else ():
        template = rule.body.left.template
        name = "eps" if template == DIMENSION else as_name(template)
        if name in dimensions and is_number(image := rule.fire(rule.new_frame())):
            there.setdefault(name, eps_at(image) if template == DIMENSION else image)
    if there and not equal(with_limits(e, there, runtime), substitute(e, there, runtime), runtime.make):
        raise AngError("an integral has a pole in this dimension", hint="put it in by itself, as in subs(e, d -> 4)")


def require_replayable(runtime: Runtime, rules: Iterable[Rule]) -> None:
    """While a result is worked out again, a user's rule might no longer meet what it met before."""
    replay = runtime.kinematics.replay
    names = {key for key in replay.images if type(key) is str} if replay else None
    for rule in rules if names else ():
        key = rule.plain_key()
        if not rule.place.source.shipped and (key is None or type(key) is Atom or key in (names or ())):
            raise NoReplay(f"{rule.title} may not mean the same at this point")
