"""Applying rules."""

from __future__ import annotations

from typing import Any

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..rewrite.fixpoint import Fixpoint
from ..rewrite.passes import Pass
from ..rewrite.rules import Rule, flattened
from ..terms.arithmetic import HALF, mul, sub, tidy
from ..terms.coefficients import DIMENSION
from ..terms.conditions import Derived
from ..terms.core import NUMBERS, Value
from ..terms.printer import brief
from ..terms.signs import without_names
from ..terms.substitution import Substitution, substitute
from ..terms.vectors import Vector
from .registry import Held, builtin


def _plain_images(runtime: Runtime, rules: list[Rule]) -> dict[Any, Value] | None:
    """The substitution that these rules amount to, if each replaces one symbol, function or vector."""
    images: dict[Any, Value] = {}
    for rule in rules:
        key, image = rule.plain_key(), rule.body.image
        if image is not None and rule.body.left.template == DIMENSION:
            key, image = "eps", mul(sub(4, image), HALF)
        if key is None:
            return None
        if type(image) is bool or type(image) is str:
            raise AngError(f"cannot put {brief(image)} into an expression", rule.place)
        images.setdefault(key, runtime.kinematics.current(image))
    return images


def _one_pass(runtime: Runtime, e: Held, rules: Held, plain_only: bool) -> Value:
    kinematics = runtime.kinematics
    with kinematics.watching(passed_on=False) as reads:
        value = e()
    notes = sorted(note for note in reads if isinstance(note, Derived))
    kinematics.reads |= reads.difference(notes)
    members = list(flattened(rules()))
    for rule in members:
        template = rule.body.left.template
        if plain_only and type(template) in NUMBERS:
            hint = "a name that has been given a value is no symbol; `unset name` frees it"
            raise AngError(f"cannot substitute for the number {brief(template)}", rule.place, hint)
        if type(template) is Vector and any(base.components for base, _ in template.terms):
            problem = f"{brief(template)} has components, so its scalar products are already worked out"
            if not rule.place.source.shipped:
                runtime.warn(f"{problem}; only the vector itself is replaced", rule.place)
    images = _plain_images(runtime, members)
    with runtime.deeper():
        if images is None:
            kinematics.reads.update(notes)
            return Pass(runtime.index(tuple(members)), runtime)(value)
        _refuse_used_values(runtime, reads, images)
        substitution = Substitution(images, runtime)
        with kinematics.watching(passed_on=False):
            conditions = [note.condition.moved(substitution, runtime) for note in notes]
        kinematics.reads.update(map(Derived.of, conditions))
        return tidy(substitute(value, images, runtime))


def _refuse_used_values(runtime: Runtime, reads: set[str], images: dict[Any, Value]) -> None:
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


@builtin()
def subs(runtime: Runtime, e: Held, substitutions: Held) -> Value:
    """Simultaneous substitution for symbols, invariants, functions and vectors, inside integrals too.
    >>> subs(x - 2*y, [x -> y, y -> x]) == y - 2*x
    """
    return _one_pass(runtime, e, substitutions, plain_only=True)


@builtin()
def replace(runtime: Runtime, e: Held, rules: Held) -> Value:
    """One pass of a rule or a list of rules, at any depth and from the outside in.
    >>> replace(f(1) + g(f(2)), f(x_) -> x^2) == 1 + g(4)
    """
    return _one_pass(runtime, e, rules, plain_only=False)


@builtin()
def apply(runtime: Runtime, e: Held, rules: Held) -> Value:
    """One pass of a rule or a set of rules: another name for `replace`.
    >>> rule down: f(n_) -> n*f(n - 1); apply(f(3), down) == 3*f(2)
    """
    return _one_pass(runtime, e, rules, plain_only=False)


@builtin()
def repeat(runtime: Runtime, e: Value, rules: Value) -> Value:
    """Apply rules until none fires. Of several that match, the first in the set fires.
    >>> repeat(f(4), f(n_) -> n*f(n - 1) if n > 0) == 24*f(0)
    """
    with runtime.deeper():
        return Fixpoint(runtime.index(rules), runtime)(e)


@builtin()
def trace(runtime: Runtime, e: Value, rules: Value) -> Value:
    """`repeat`, showing each rule that fires, its place and what it does.
    >>> trace(f(1), f(n_) -> n*f(n - 1) if n > 0) == f(0)
    """

    def show(rule: Rule, before: Value, after: Value) -> None:
        runtime.host.write(f"{rule.name or 'rule'} ({rule.place}): {text(before)} -> {text(after)}")

    text = runtime.printer()
    with runtime.deeper():
        return Fixpoint(runtime.index(rules), runtime, show)(e)


@builtin()
def explicit(runtime: Runtime, e: Value) -> Value:
    """The expression with each named determinant written out.
    >>> vectors a, b; explicit(named(GramX(a, b))) == a.b^2 - a.a*b.b
    """
    return without_names(e, runtime.make)
