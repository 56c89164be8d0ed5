"""What a call can reach: a definition in angdsl, or a built-in function."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple, Protocol

from .. import limits
from ..errors import AngError, Place
from ..rewrite.patterns import UNSET
from ..rewrite.rules import Code
from ..terms.core import Seq, Value
from ..terms.kinematics import Kinematics


class Caller(Protocol):
    """What a definition needs of the session that it runs in."""

    kinematics: Kinematics
    depth: int
    filled: set[Definition]

    @property
    def mode(self) -> Hashable: ...


def spread(values: Sequence[Value]) -> tuple[Value, ...]:
    for value in values:
        if type(value) is Seq:
            return tuple([item for v in values for item in (v if isinstance(v, Seq) else (v,))])
    return tuple(values)


def flat(values: Sequence[Value]) -> tuple[Value, ...]:
    """An index may come as a list."""
    return tuple([item for value in values for item in (flat(value) if isinstance(value, tuple) else (value,))])


def wrong_count(signature: str, least: int, most: float, count: int) -> AngError:
    wanted = str(least) if least == most else f"at least {least}" if most == float("inf") else f"{least} to {most}"
    return AngError(f"{signature} takes {wanted} argument{'s' * (wanted[-2:].strip() != '1')}, not {count}")


class Builtin(NamedTuple):
    """`function` takes the runtime and the arguments. A `held` one gets them unevaluated, as functions to call."""

    name: str
    signature: str
    help: str
    topic: str
    function: Callable[..., Value]
    least: int
    most: float
    held: bool = False

    def call(self, runtime: Caller, args: Sequence[Any]) -> Value:
        if not self.least <= len(args) <= self.most:
            args = spread(args)
            if not self.least <= len(args) <= self.most:
                raise wrong_count(self.signature, self.least, self.most, len(args))
        return self.function(runtime, *args)


class Compiled(NamedTuple):
    body: Code
    defaults: list[Code]
    frame_size: int


class Definition:
    """`def name(params) = body`. A `cached` one keeps its results until an invariant that it read changes."""

    held = False

    def __init__(
        self, name: str, signature: str, place: Place, source: str, counts: tuple[int, int, bool], cached: bool,
        build: Callable[[], Compiled],
    ) -> None:  # fmt: skip
        self.name = name
        self.signature = signature
        self.place = place
        self.source = source
        self.least, self.named, self.takes_rest = counts
        self.results: dict[Any, tuple[Value, set[str], int]] | None = {} if cached else None
        self._build = build
        self._compiled: Compiled | None = None

    @property
    def help(self) -> str:
        return comment_above(self.place)

    def compiled(self) -> Compiled:
        if self._compiled is None:
            self._compiled = self._build()
        return self._compiled

    def call(self, runtime: Caller, args: Sequence[Value]) -> Value:
        if self.results is None:
            return self._run(runtime, args)
        kinematics = runtime.kinematics
        key = (runtime.mode, *args)
        found = self.results.get(key)
        if found is None or (found[1] and found[2] != kinematics.version):
            with kinematics.watching() as reads:
                found = self.results[key] = (self._run(runtime, args), reads, kinematics.version)
            runtime.filled.add(self)
        elif found[1]:
            kinematics.reads |= found[1]
        return found[0]

    def _run(self, runtime: Caller, args: Sequence[Value]) -> Value:
        body, defaults, frame_size = self._compiled or self.compiled()
        named = self.named
        frame = [*args] if len(args) == named and not self.takes_rest else self._fitted(args)
        frame += [UNSET] * (frame_size - len(frame))
        runtime.depth += 1
        try:
            if runtime.depth > limits.active.recursion:
                raise limits.exceeded("recursion", f"`{self.name}` is called ever more deeply, and may never return")
            if defaults:
                for slot, default in enumerate(defaults, self.least):
                    if frame[slot] is UNSET:
                        frame[slot] = default(frame)
            return body(frame)
        finally:
            runtime.depth -= 1

    def _fitted(self, args: Sequence[Value]) -> list[Value]:
        most = float("inf") if self.takes_rest else self.named
        if not self.least <= len(args) <= most:
            args = spread(args)
            if not self.least <= len(args) <= most:
                raise wrong_count(self.signature, self.least, most, len(args))
        frame = [*args[: self.named]] + [UNSET] * (self.named - len(args))
        return frame + [Seq(spread(args[self.named :]))] * self.takes_rest


def comment_above(place: Place) -> str:
    """The comment that stands directly above a statement, which is its help text."""
    lines = place.source.text[: place.offset].split("\n")[:-1]
    comment: list[str] = []
    while lines and lines[-1].lstrip().startswith("#"):
        comment.insert(0, lines.pop().lstrip()[1:].removeprefix(" "))
    return "\n".join(comment)


def split_help(text: str) -> tuple[list[str], list[str]]:
    """The lines of prose in a help text, and its examples."""
    lines = text.splitlines()
    prose = [line for line in lines if not line.startswith(">>> ")]
    return prose, [line.removeprefix(">>> ") for line in lines if line.startswith(">>> ")]
