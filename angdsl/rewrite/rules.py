"""Rules and sets of rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from ..errors import AngError, LimitError, Place, Undecided
from ..terms.arithmetic import mul_all
from ..terms.core import WORD, Atom, Value, as_atom, as_name, atom, describe
from ..terms.printer import text
from ..terms.vectors import Vector
from .patterns import UNSET, Frame
from .templates import LeftSide

Code = Callable[[Frame], Value]


class Body(NamedTuple):
    """A compiled rule. `unknown` are the slots of its `where`. `image` is set where there is no wildcard."""

    left: LeftSide
    frame: Frame
    unknown: slice | None
    guard: Code | None
    right: Code
    image: Value | None = None


class Draft(NamedTuple):
    """A rule of which only the left side is compiled. Most rules of a library never meet a term that it could match."""

    left: LeftSide
    finish: Callable[[], Body]


class Rule:
    description = "a rule"

    def __init__(self, name: str | None, place: Place, source: str, build: Callable[[], Draft]) -> None:
        """`build` compiles the rule; a library's rules wait with that until they are needed."""
        self.name = name
        self.place = place
        self.source = source
        self.firings = 0
        self._build = build

    def become(self, other: Rule) -> None:
        """Take the place of this rule in every set that holds it."""
        self.__dict__ = other.__dict__

    @cached_property
    def _draft(self) -> Draft:
        return self._build()

    @cached_property
    def left(self) -> LeftSide:
        return self._draft.left

    @cached_property
    def body(self) -> Body:
        return self._draft.finish()

    @cached_property
    def _blank_frame(self) -> Frame:
        return self.body.frame + [UNSET] * (self.left.frame_size - len(self.body.frame))

    @property
    def title(self) -> str:
        return f"the rule `{self.name}`" if self.name else f"the rule at {self.place}"

    def __str__(self) -> str:
        if self.name or self.body.image is None:
            return self.name or self.source
        return f"{text(self.body.left.template)} -> {text(self.body.image)}"

    def same_as(self, other: Rule) -> bool:
        """Two rules are equal if they are written alike, and no local name may have gone into either."""
        ours, theirs = self.body, other.body
        if ours.image is not None or theirs.image is not None:
            return (self.name, ours.left.template, ours.image) == (other.name, theirs.left.template, theirs.image)
        return self.source == other.source and all(value is UNSET for value in (*ours.frame, *theirs.frame))

    def new_frame(self) -> Frame:
        return self._blank_frame[:]

    def fire(self, frame: Frame, rest: Callable[[Value], Value] | None = None) -> Value | None:
        """The right side for this match, or None if the guard does not hold.

        The non-commuting factors around the match stay around it, after `rest` has been applied to them.
        """
        left = self.left
        try:
            if not left.delayed:
                result = self._attempt(frame[:])
            else:
                frame = frame[:]
                results = (self._attempt(frame[:]) for _ in left.completions(frame))
                result = next((found for found in results if found is not None), None)
            self.firings += result is not None
            if result is None or not left.around or not any(frame[slot] for slot in left.around):
                return result
            before, after = (atom(WORD, tuple(frame[slot])).value if frame[slot] else 1 for slot in left.around)
            return mul_all([rest(before), result, rest(after)] if rest else [before, result, after])
        except AngError as error:
            raise self.blamed(error) from None

    def _attempt(self, frame: Frame) -> Value | None:
        _, _, unknown, guard, right, _ = self.body
        if unknown:
            frame[unknown] = [UNSET] * (unknown.stop - unknown.start)
        if guard:
            try:
                if not guard(frame):
                    return None
            except Undecided:
                return None
        return right(frame)

    def blamed(self, error: AngError) -> AngError:
        if isinstance(error, LimitError) and "the rule " not in error.message and not self.place.source.shipped:
            error.message = f"in {self.title}, {error.message}"
        return error if error.places else error.at(self.place)

    def plain_key(self) -> str | Atom | Vector | None:
        """The symbol, atom or vector that this rule replaces, if it does no more than that."""
        left, template = self.body.left, self.body.left.template
        if (
            self.body.image is None
            or left.around
            or getattr(as_atom(template), "head", None) in left.spelling.symmetries
        ):
            return None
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
