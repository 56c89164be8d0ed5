"""Running the LALR tables over the tokens."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

from .. import limits
from ..errors import AngError, Place, Source
from .hints import syntax_error
from .lexer import tokenize
from .nodes import BUILDERS, Builder, Statement
from .tables import load_tables

_STACK_PER_LEVEL = 12  # the most entries that one level of brackets leaves on the stack

AnyToken = tuple[str, Any, int]  # kind, value, offset
Complaint = Callable[[AnyToken, AnyToken, set[str]], AngError]  # the token before, the misfit, the kinds that would fit


class Parser(NamedTuple):
    start: int
    actions: list[dict[str, int]]
    reductions: list[tuple[str, int, Builder | None]]


def parser_for(language: str, builders: Mapping[str, Builder]) -> Parser:
    start, actions, productions = load_tables(language)
    reductions = [(symbol, length, builders[alias] if alias else None) for symbol, length, alias in productions]
    return Parser(start, actions, reductions)


@cache
def _script_parser() -> Parser:
    return parser_for("angdsl", BUILDERS)


def parse(source: Source) -> list[Statement]:
    def complain(previous: AnyToken, token: AnyToken, expected: set[str]) -> AngError:
        return syntax_error(source, previous, token, expected)

    return run(_script_parser(), tokenize(source), complain, lambda offset: Place(source, offset))


def run(parser: Parser, tokens: Iterable[AnyToken], complain: Complaint, place: Callable[[int], Place]) -> Any:
    """What the builders make of the grammar's `start`."""
    start, actions, reductions = parser
    deepest = _STACK_PER_LEVEL * limits.active.nesting
    states, state = [start], start
    values: list[Any] = []
    offsets: list[int] = []
    previous: AnyToken = ("END", "", 0)
    for token in tokens:
        kind, text, offset = token
        while True:
            action = actions[state].get(kind)
            if action is None:
                raise complain(previous, token, set(actions[state]))
            if action >= 0:
                break
            symbol, length, build = reductions[~action]
            if build is None:
                if symbol == "start":
                    return values[0]
                state = states[-1] = actions[states[-2]][symbol]
                continue
            if length:
                value = build(values[-length:], offsets[-length:])
                del states[-length:], values[-length:], offsets[len(offsets) - length + 1 :]
            else:
                value = build([], [])
                offsets.append(offset)
            state = actions[states[-1]][symbol]
            states.append(state)
            values.append(value)
        state = action
        states.append(state)
        values.append(text)
        offsets.append(offset)
        if len(states) > deepest:
            raise limits.exceeded("nesting", "the expression is nested too deeply").at(place(offset))
        previous = token
    raise AssertionError("the tokens end with $END")
