"""The state of a running session."""

from __future__ import annotations

import gc
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Protocol

from .. import limits, turns
from ..errors import AngError, Place, Source
from ..rewrite.calls import Call
from ..rewrite.index import Index
from ..rewrite.passes import Pass
from ..rewrite.rules import Rule, flattened
from ..syntax.nodes import Statement
from ..terms.arithmetic import mul_all, power
from ..terms.balls import Evaluator, NoValue
from ..terms.core import EULER_GAMMA, WORD, Atom, Value, as_atom, atom
from ..terms.floats import Float, approximate
from ..terms.heads import HEADS, head_named
from ..terms.kinematics import Kinematics
from ..terms.printer import Printer
from ..terms.series import Series
from ..terms.signs import sign
from ..terms.special import SPECIAL_FUNCTIONS, special_call
from ..terms.substitution import substitute
from ..terms.vectors import Vector
from .checks import Checker
from .construction import construct, plain_call
from .families import Families
from .functions import Builtin, Definition
from .libraries import Libraries
from .modules import Module, Variable
from .outputs import Outputs
from .own_names import is_later_name
from .spelling import closest, hint_for_call

_MOST_ANSWERS_KEPT = 50_000
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


class Host(Protocol):
    """Where a session's output goes."""

    def show(self, value: Value) -> None:
        """The value of an expression statement."""

    def write(self, text: str) -> None:
        """A line of results."""

    def warn(self, text: str) -> None:
        """A message that is no result."""


class Mode(NamedTuple):
    """What, beside its arguments and the invariants, the result of a definition may depend on."""

    named: bool = False
    positive: tuple[Value, ...] = ()
    point: tuple[tuple[str, Value], ...] = ()  # where a check decides the comparisons that symbols leave open
    withheld: tuple[Value, ...] = ()  # rules under a check, which the algebra must not consult


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Syntax trees and terms are many small objects that live long; frequent collections would double the time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS, *thresholds[1:])
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


class Runtime:
    def __init__(
        self,
        builtins: Mapping[str, Builtin],
        evaluator: Callable[[Any], Evaluator],
        host: Host,
        run_library: Callable[[Runtime, Module, Source, list[Statement]], None],
    ) -> None:
        self.builtins = builtins
        self.evaluator = evaluator
        self.host = host
        self.limits = limits.Limits()
        self.kinematics = self._new_kinematics()
        self.shared = Module(shipped=True)  # the prelude, which every file sees
        self.shared.variables["EulerGamma"] = Variable(EULER_GAMMA, self.kinematics)
        self.main = Module()
        self.libraries = Libraries(self, partial(run_library, self))
        self.caller = self.main  # the user's file that last called a built-in function
        self.outputs = Outputs()
        self.symmetries: dict[str, int] = {}  # the sign that a function takes when two arguments change places
        self.noncommuting: set[str] = set()
        self.changed_invariants: set[str] = set()  # those that have had more than one value
        self._own_heads: set[str] = set()  # functions of a script's, which no shipped rule evaluates
        self.families = Families(self.make, self._own_heads)
        self.checker: Checker | None = None
        self.mode = Mode()
        self.assuming: list[Value] | None = None  # while set, a comparison states a fact
        self.place: Place | None = None  # the user's statement that is running
        self.depth = 0
        self.version = 0  # rises whenever a name may have come to mean another function
        self.filled: set[Definition] = set()
        self._indexes: dict[Any, Index] = {}
        self._mentioned: set[str] | None = None  # by the automatic rules; `_` stands for any function
        self._automatic: dict[tuple[Atom, Mode], Value] = {}
        self._answers: dict[tuple[Any, ...], tuple[Value | None, set[str]]] | None = None
        self._warned: set[object] = set()
        self._is_muted = False

    def _new_kinematics(self) -> Kinematics:
        return Kinematics(lambda value, images: substitute(value, images, self), self)

    def function(self, module: Module, name: str) -> Builtin | Definition | None:
        own = module.functions.get(name)
        if name in module.plain:
            return None if own is None or own.place.source.shipped else own
        return own or self.shared.functions.get(name) or self.builtins.get(name)

    def is_function(self, module: Module, name: str | None) -> bool:
        """Whether a name is that of a definition, a built-in or a special function."""
        return name is not None and (name in SPECIAL_FUNCTIONS or self.function(module, name) is not None)

    def is_evaluated(self, name: str, indexed: bool) -> bool:
        """Whether `make` may do more to a call than bring it into its normal form."""
        if head_named(name, indexed).build:
            return False
        return name in SPECIAL_FUNCTIONS or self._has_automatic_rules(name)

    def keep_plain(self, module: Module, name: str) -> None:
        """The file has rules for this function, so it is the file's own, unless it has always been ours."""
        if name not in module.plain and is_later_name(name):
            module.plain.add(name)
            if name in SPECIAL_FUNCTIONS:
                self._own_heads.add(name)
                self.definitions_changed(shipped_too=True)
            self.version += 1

    def declare(self, module: Module, name: str, word: str) -> bool:
        """Make a function symmetric, antisymmetric or noncommuting. False if it is so already."""
        exchange = {"symmetric": 1, "antisymmetric": -1}.get(word)
        if self.symmetries.get(name) == exchange if exchange else name in self.noncommuting:
            return False
        self.keep_plain(module, name)
        if name in HEADS or self.function(module, name) or (name in SPECIAL_FUNCTIONS and name not in self._own_heads):
            raise AngError(f"`{name}` has a meaning already, so it cannot be {word}", hint="choose another name")
        if exchange and name in self.symmetries:
            raise AngError(f"{name} cannot be both symmetric and antisymmetric")
        if exchange:
            self.symmetries[name] = exchange
        else:
            self.noncommuting.add(name)
        self._own_heads.add(name)
        self.definitions_changed(shipped_too=True)
        return True

    def power(self, base: Value, exponent: Value) -> Value:
        """What `^` means."""
        return self.kinematics.square(base, exponent) if type(base) is Vector else power(base, exponent)

    def call(self, name: str, *args: Value) -> Value:
        """Call a function of the libraries."""
        function = self.function(self.shared, name)
        if function is None:
            raise AngError(f"the libraries on the search path do not define `{name}`")
        return function.call(self, args)

    def index(self, rules: Value) -> Index:
        members = tuple([rule for rule in flattened(rules) if rule not in self.mode.withheld])
        if not all(rule.name for rule in members):
            return Index(members)
        if members not in self._indexes:
            self._indexes[members] = Index(members)
        return self._indexes[members]

    def _library_set(self, name: str) -> Index:
        key = name, self.mode.withheld
        if key not in self._indexes:
            variable = self.shared.variables.get(name)
            rules = (rule for rule in flattened(variable.value if variable else ()) if rule not in key[1])
            self._indexes[key] = Index(rule for rule in rules if not self._is_barred(rule))
        return self._indexes[key]

    def _has_automatic_rules(self, name: str) -> bool:
        """The shipped ones are not compiled for a function that their text does not even mention."""
        if ("automatic", self.mode.withheld) not in self._indexes:
            if self._mentioned is None:
                variable = self.shared.variables.get("automatic")
                rules = flattened(variable.value if variable else ())
                text = " ".join(rule.source if rule.place.source.shipped else "_(" for rule in rules)
                self._mentioned = {"_" if called[-1] == "_" else called for called in re.findall(r"(\w+)[(\[]", text)}
            if name not in self._mentioned and "_" not in self._mentioned:
                return False
        return name in self._library_set("automatic").heads

    def _is_barred(self, rule: Rule) -> bool:
        """Whether a shipped rule gives the value, or the derivative or the series, of a function of a script's own."""
        pattern = rule.left.pattern
        subjects = [pattern, *pattern.args.patterns[:1]] if isinstance(pattern, Call) else []
        return rule.place.source.shipped and any(isinstance(p, Call) and p.head in self._own_heads for p in subjects)

    @contextmanager
    def in_mode(self, **changes: Any) -> Iterator[None]:
        outer, self.mode = self.mode, self.mode._replace(**changes)
        try:
            yield
        finally:
            self.mode = outer

    @contextmanager
    def deeper(self) -> Iterator[None]:
        """Around work that can lead to itself through rules."""
        self.depth += 1
        try:
            if self.depth > limits.active.recursion:
                raise limits.exceeded("recursion", "rules call one another ever more deeply, and may never return")
            yield
        finally:
            self.depth -= 1

    @contextmanager
    def remembering_answers(self) -> Iterator[None]:
        """Around one expression, during which no rule or variable changes, and the same questions come up often."""
        outer = self._answers
        self._answers = {} if outer is None else outer
        try:
            yield
        finally:
            self._answers = outer

    def ask(self, rule_set: str, question: Value) -> Value | None:
        """What the first rule of the set that fires makes of the question."""
        if self._answers is None:
            return self._answer(rule_set, question)
        kinematics = self.kinematics
        key = (rule_set, question, self.mode, kinematics.version, kinematics.is_deriving)
        found = self._answers.get(key)
        if found is None:
            with kinematics.watching() as reads:
                found = self._answers[key] = self._answer(rule_set, question), reads
        kinematics.reads |= found[1]
        return found[0]

    def _answer(self, rule_set: str, question: Value) -> Value | None:
        factor = as_atom(question)
        assert factor
        if self.noncommuting:
            factor = atom(factor.head, tuple(map(self._as_factor, factor.args)), factor.tail, factor.index)
        with self.deeper():
            return Pass(self._library_set(rule_set), self).at_top(factor)

    def make(self, head: str, args: tuple[Value, ...], tail: tuple[Value, ...] = (), index: Any = None) -> Value:
        if head == WORD and self.noncommuting:
            return mul_all(map(self._as_factor, args))
        if head in self._own_heads:
            value = plain_call(head, args, tail, index, self.symmetries.get(head, 0), head not in self.noncommuting)
            return self._with_automatic_rules(value) if self._has_automatic_rules(head) else value
        if head in ("re", "im") and len(args) == 1 and type(series := args[0]) is Series and series.is_laurent:
            return series.map(lambda c: self.make(head, (c,), tail, index))
        value = construct(head, args, tail, index)
        if head_named(head, index is not None).build:
            return value
        if index is None and special_call(head, args, tail):
            digits = [part.digits for part in args + tail if type(part) is Float]
            if digits:
                try:
                    return self.approximate(value, min(digits))
                except NoValue:
                    return value
        factor = as_atom(value) if self._has_automatic_rules(head) else None
        if factor is None or factor.head != head:
            return value
        return self._automatic_value(factor)

    def _as_factor(self, letter: Value) -> Value:
        """Inside a product, a factor that does not commute is held as a plain call."""
        factor = as_atom(letter)
        return atom(WORD, (letter,)).value if factor and factor.head in self.noncommuting else letter

    def _with_automatic_rules(self, value: Value) -> Value:
        """For a call that may have come out with a sign, or as a factor that does not commute."""
        with self.deeper():
            return Pass(self._library_set("automatic"), self).at_calls(value)

    def _automatic_value(self, factor: Atom) -> Value:
        key, value = (factor, self.mode), factor.value
        if key not in self._automatic:
            if len(self._automatic) > _MOST_ANSWERS_KEPT:
                self._automatic.clear()
            assuming, self.assuming = self.assuming, None
            try:
                with self.kinematics.watching() as reads:
                    answer = self.ask("automatic", value)
            finally:
                self.assuming = assuming
            if reads:
                return value if answer is None else answer
            self._automatic[key] = value if answer is None else answer
        return self._automatic[key]

    def printer(self) -> Printer:
        return Printer(self.kinematics.declared)

    def new_evaluator(self) -> Evaluator:
        return self.evaluator(self)

    def approximate(self, value: Value, digits: int) -> Float:
        return approximate(value, digits, self.new_evaluator)

    def set_limit(self, name: str, value: int) -> None:
        setattr(self.limits, name, value)
        turns.activate(self.limits)

    def sign(self, value: Value) -> int:
        return sign(value, self.new_evaluator, self.mode.positive)

    def forget_results(self, shipped_too: bool) -> None:
        self.version += 1  # a variable may hold a function
        for definition in [d for d in self.filled if shipped_too or not d.place.source.shipped]:
            definition.results = {}
            self.filled.remove(definition)

    def definitions_changed(self, shipped_too: bool) -> None:
        self.forget_results(shipped_too)
        self.families.clear()
        self._indexes.clear()
        self._mentioned = None
        self._automatic.clear()

    def assign_invariants(self, values: Mapping[str, Value | None]) -> None:
        """Set or unset invariants. Results that were derived from an old value keep it."""
        kinematics = self.kinematics
        with kinematics.watching(passed_on=False):
            old = {} if kinematics.assigned.keys().isdisjoint(values) else kinematics.snapshot()
            for name, value in values.items():
                kinematics.assign(name, value)
            new = kinematics.snapshot() if old else {}
            changed = {name: value for name, value in old.items() if new.get(name) != value}
            modules = (self.main, *self.libraries.loaded.values()) if changed else ()
            for variables in [*(module.variables.values() for module in modules), self.outputs.kept if changed else ()]:
                for variable in variables:
                    variable.pin(changed, self)
            self.changed_invariants.update(changed)

    @contextmanager
    def scratch_kinematics(self, inherit: bool = False) -> Iterator[Kinematics]:
        """Inside the block, vectors and invariants can be set without touching the session's."""
        outer, scratch = self.kinematics, self._new_kinematics()
        if inherit:
            scratch.inherit(outer)
        self.kinematics = scratch
        try:
            yield scratch
        finally:
            self.kinematics = outer

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Around work on values that are not the user's. Only warnings with a place of their own come through."""
        outer, self._is_muted = self._is_muted, True
        try:
            yield
        finally:
            self._is_muted = outer

    def warn(self, message: str, place: Place | None = None, once: bool = False) -> None:
        """A warning is given once for each place in the text, or `once` in all if it is not about a place."""
        if place is None and self._is_muted:
            return
        place = place or self.place
        key = message if once or place is None else (message, place.source.text, place.offset)
        if key not in self._warned:
            self._warned.add(key)
            self.host.warn(place.report("warning", message) if place else f"warning: {message}")

    def function_names(self, module: Module) -> set[str]:
        return {*module.functions, *self.shared.functions, *self.builtins}

    def note_unknown(self, name: str, module: Module, place: Place) -> None:
        """A function needs no declaration, so a misspelt one would otherwise pass in silence."""
        if place.source.shipped or name in SPECIAL_FUNCTIONS or name in self._warned or len(name) < 2:
            return
        self._warned.add(name)
        if hint := hint_for_call(name, self.function_names(module) | {*SPECIAL_FUNCTIONS}):
            self.warn(f"`{name}` is not a known function, so it stays as it is; {hint}", place)

    def closest_variable(self, name: str, kind: type, module: Module) -> str | None:
        variables = self.shared.variables | module.variables
        return closest(name, [other for other, variable in variables.items() if type(variable.value) is kind])
