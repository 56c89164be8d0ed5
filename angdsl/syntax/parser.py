"""Running the LALR tables over the tokens."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..errors import Place, Source
from .hints import syntax_error
from .lexer import Token, tokenize
from .nodes import BUILDERS, Statement
from .tables import load_tables

_STACK_PER_LEVEL = 12  # the most entries that one level of brackets leaves on the stack


def parse(source: Source) -> list[Statement]:
    start, actions, productions = load_tables()
    reductions = [(symbol, length, BUILDERS[alias] if alias else None) for symbol, length, alias in productions]
    deepest = _STACK_PER_LEVEL * limits.active.nesting
    states, state = [start], start
    values: list[Any] = []
    offsets: list[int] = []
    previous: Token = ("END", "", 0)
    for token in tokenize(source):
        kind, text, offset = token
        while True:
            action = actions[state].get(kind)
            if action is None:
                raise syntax_error(source, previous, token, set(actions[state]))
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
            raise limits.exceeded("nesting", "the expression is nested too deeply").at(Place(source, offset))
        previous = token
    raise AssertionError("the tokens end with $END")
