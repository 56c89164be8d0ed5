"""Applying rules."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..angular.derivations import derived
from ..angular.dimensions import eps_at
from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..rewrite.fixpoint import Fixpoint
from ..rewrite.index import Index
from ..rewrite.passes import Pass
from ..rewrite.powers import hidden_powers
from ..rewrite.rules import Rule, flattened
from ..terms.coefficients import DIMENSION
from ..terms.core import Value, all_atoms, is_number, symbols
from ..terms.heads import HEADS
from ..terms.printer import brief
from ..terms.signs import without_names
from ..terms.vectors import Vector
from .registry import Held, builtin
from .substituting import Subject, moved, moved_by, refuse_lost_poles, require_replayable

Step = Callable[[Value], Value]


def _plain_images(runtime: Runtime, rules: list[Rule]) -> dict[Any, Value] | None:
    """The substitution that these rules amount to, if each replaces one symbol, function or vector."""
    images: dict[Any, Value] = {}
    for rule in rules:
        key, image = rule.plain_key(), rule.body.image
        if image is not None and rule.body.left.template == DIMENSION:
            key, image = "eps", eps_at(image)
        if key is None or image is None:
            return None
        if type(image) is bool or type(image) is str:
            raise AngError(f"cannot put {brief(image)} into an expression", rule.place)
        images.setdefault(key, runtime.kinematics.current(image))
    return images


def _one_pass(runtime: Runtime, e: Held, rules: Held, plain_only: bool) -> Value:
    subject = Subject(runtime, e)
    members = list(flattened(rules()))
    for rule in members:
        template = rule.body.left.template
        if plain_only and is_number(template):
            hint = "a name that has been given a value is no symbol; `unset name` frees it"
            raise AngError(f"cannot substitute for the number {brief(template)}", rule.place, hint)
        if type(template) is Vector and any(base.components for base, _ in template.terms):
            problem = f"{brief(template)} has components, so its scalar products are already worked out"
            if not rule.place.source.shipped:
                runtime.warn(f"{problem}; only the vector itself is replaced", rule.place)
    images = _plain_images(runtime, members)
    if images is None:
        subject.keep_conditions()
        return rewritten(runtime, subject.value, tuple(members), Pass)
    require_replayable(runtime, members)
    with runtime.deeper():
        return subject.substituted(images, by_user=not all(rule.place.source.shipped for rule in members))


def rewritten(runtime: Runtime, e: Value, rules: Value, engine: Callable[[Index, Runtime], Step]) -> Value:
    """What the engine makes of `e`. Among other rules, those that put in values must respect its conditions too."""
    index, kinematics = runtime.index(rules), runtime.kinematics
    step = engine(index, runtime)
    with runtime.deeper():
        if kinematics.is_deriving:
            return step(e)
        own = [rule for rule in index.rules if not rule.place.source.shipped]
        require_replayable(runtime, own)
        images = _plain_images(runtime, [rule for rule in own if _puts_in_a_value(rule)])
        if images:
            kinematics.note(moved(runtime, kinematics.conditions(), images))
        if own and index.sees_coefficients:
            refuse_lost_poles(runtime, e, own)
        for hidden, base in hidden_powers(e, index.open_powers.known) if own else ():
            runtime.warn(
                f"a pattern for a power of {brief(base)} does not see all of {brief(hidden)}, since splitting that "
                "depends on signs; write it as a product of powers"
            )
        conditions = kinematics.conditions() if own else []
        if conditions and (others := [rule for rule in own if _may_move_a_point(rule)]):
            kinematics.note(moved_by(runtime, conditions, Pass(runtime.index(tuple(others)), runtime)))
        if not index.sees_coefficients and index.heads.isdisjoint(HEADS):
            return step(e)
        return derived(runtime, e, step, shipped=not own, generic=len(own) < len(index.rules))


def _may_move_a_point(rule: Rule) -> bool:
    """Any other rule that acts on symbols, invariants, vectors or the script's own functions alone."""
    template = rule.body.left.template
    if type(template) is Vector:
        return not _puts_in_a_value(rule)
    heads = {factor.head for factor in all_atoms(template)}
    named = [name for name in symbols(template) if not name.endswith("_")]
    is_own_call = bool(heads) and all(h.isidentifier() and h[-1] != "_" for h in heads) and heads.isdisjoint(HEADS)
    return (heads == {"."} or bool(named) and not heads or is_own_call) and not _puts_in_a_value(rule)


def _puts_in_a_value(rule: Rule) -> bool:
    if rule.body.image is None or type(rule.body.image) in (bool, str) or rule.body.guard:
        return False
    return type(rule.plain_key()) in (str, Vector) or rule.body.left.template == DIMENSION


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
    return rewritten(runtime, e, rules, Fixpoint)


@builtin()
def trace(runtime: Runtime, e: Value, rules: Value) -> Value:
    """`repeat`, showing each rule that fires, its place and what it does.
    >>> trace(f(1), f(n_) -> n*f(n - 1) if n > 0) == f(0)
    """

    def show(rule: Rule, before: Value, after: Value) -> None:
        runtime.host.write(f"{rule.name or 'rule'} ({rule.place}): {text(before)} -> {text(after)}")

    text = runtime.printer()
    return rewritten(runtime, e, rules, lambda index, runtime: Fixpoint(index, runtime, show))


@builtin()
def explicit(runtime: Runtime, e: Value) -> Value:
    """The expression with each named determinant written out.
    >>> vectors a, b; explicit(named(GramX(a, b))) == a.b^2 - a.a*b.b
    """
    return without_names(e, runtime.make)
