"""Rules, sets of rules, and the index by which the engine finds them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from ..errors import AngError, LimitError, Place, Undecided
from ..terms.core import Atom, Value, as_atom, as_name, describe
from ..terms.printer import text
from ..terms.vectors import Vector
from .patterns import UNSET, Call, Frame, Probe
from .templates import LeftSide

Code = Callable[[Frame], Value]


class Body(NamedTuple):
    """A compiled rule. `prepare` runs on each match, before the guard. `image` is set where there is no wildcard."""

    left: LeftSide
    frame: Frame
    prepare: Code | None
    guard: Code | None
    right: Code
    image: Value = None


class Rule:
    description = "a rule"

    def __init__(self, name: str | None, place: Place, source: str, build: Callable[[], Body]) -> None:
        """`build` compiles the rule; a library's rules wait with that until they are needed."""
        self.name = name
        self.place = place
        self.source = source
        self._build = build
        self._body: Body | None = None

    def become(self, other: Rule) -> None:
        """Take the place of this rule in every set that holds it."""
        self.__dict__ = other.__dict__

    @property
    def body(self) -> Body:
        if self._body is None:
            self._body = self._build()
        return self._body

    @property
    def title(self) -> str:
        return f"the rule `{self.name}`" if self.name else f"the rule at {self.place}"

    def __str__(self) -> str:
        if self.name or self.body.image is None:
            return self.name or self.source
        return f"{text(self.body.left.template)} -> {text(self.body.image)}"

    def new_frame(self) -> Frame:
        body = self.body
        return body.frame + [UNSET] * (body.left.frame_size - len(body.frame))

    def fire(self, frame: Frame) -> Value | None:
        """The right side for this match, or None if the guard does not hold."""
        left, _, prepare, guard, right, _ = self.body
        try:
            if left.delayed and not left.completes(frame):
                return None
            frame = frame[:]
            if prepare:
                prepare(frame)
            if guard:
                try:
                    if not guard(frame):
                        return None
                except Undecided:
                    return None
            return right(frame)
        except AngError as error:
            raise self.blamed(error) from None

    def blamed(self, error: AngError) -> AngError:
        if isinstance(error, LimitError) and "the rule " not in error.message and not self.place.source.shipped:
            error.message = f"in {self.title}, {error.message}"
        return error if error.places else error.at(self.place)

    def plain_key(self) -> Any:
        """The symbol, atom or vector that this rule replaces, if it does no more than that."""
        if self.body.image is None:
            return None
        template = self.body.left.template
        return template if type(template) is Vector else as_name(template) or as_atom(template)


class RuleSet:
    description = "a set of rules"

    def __init__(self, name: str, members: list[Value]) -> None:
        self.name = name
        self.members = members

    def become(self, other: RuleSet) -> None:
        self.__dict__ = other.__dict__

    def __str__(self) -> str:
        return self.name


def flattened(value: Value, outer: tuple[RuleSet, ...] = ()) -> Iterator[Rule]:
    if type(value) is Rule:
        yield value
    elif type(value) is RuleSet:
        if value in outer:
            raise AngError(f"the set `{value.name}` holds itself")
        for member in value.members:
            yield from flattened(member, (*outer, value))
    elif isinstance(value, tuple):
        for member in value:
            yield from flattened(member, outer)
    else:
        name = as_name(value)
        hint = f"no rule or set is named `{name}`" if name else "a rule is written `left -> right`"
        raise AngError(f"expected a rule, found {describe(value)}", hint=hint)


class Index:
    """An ordered set of rules, sorted by what they can match."""

    def __init__(self, rules: Iterable[Rule]) -> None:
        self.rules = list(dict.fromkeys(rules))
        self._rank = {rule: i for i, rule in enumerate(self.rules)}
        self.of_kind: dict[str, list[Rule]] = {kind: [] for kind in ("atom", "product", "sum", "whole")}
        self._by_head: dict[str, list[Rule]] = {}
        self._by_atom: dict[Atom, list[Rule]] = {}
        self._by_constants: dict[str, dict[Probe, dict[Hashable, list[Rule]]]] = {}
        self.heads: set[str] = set()
        # Whether a coefficient can take part in a match. If not, rewriting is linear over the coefficients.
        self.sees_coefficients = False
        for rule in self.rules:
            left = rule.body.left
            self.of_kind[left.kind].append(rule)
            if left.kind == "atom":
                self.heads.add(left.pattern.head)
                if left.slots and (constants := left.pattern.constants()):
                    tables = self._by_constants.setdefault(left.pattern.head, {})
                    tables.setdefault(constants[0], {}).setdefault(constants[1], []).append(rule)
                elif left.slots:
                    self._by_head.setdefault(left.pattern.head, []).append(rule)
                else:
                    self._by_atom.setdefault(as_atom(left.template), []).append(rule)  # type: ignore[arg-type]
            elif left.kind == "product" and _only_calls(left.pattern):
                self.heads.update(pattern.head for pattern, _ in left.pattern.factors)
            else:
                self.sees_coefficients = True

    def for_atom(self, factor: Atom) -> list[Rule]:
        general = self._by_head.get(factor.head, [])
        exact = self._by_atom.get(factor, [])
        if factor.head in self._by_constants:
            for probe, table in self._by_constants[factor.head].items():
                exact = exact + table.get(probe(factor), [])
        return self.in_order(exact + general) if exact else general

    def in_order(self, rules: Iterable[Rule]) -> list[Rule]:
        return sorted(set(rules), key=self._rank.__getitem__)


def _only_calls(product: Any) -> bool:
    plain = product.number == 1 and not product.loose
    return plain and all(isinstance(base, Call) and type(exponent) is int for base, exponent in product.factors)
