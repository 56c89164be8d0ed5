"""Running the LALR tables over the tokens, and explaining what does not parse."""

from __future__ import annotations

from typing import Any

from .. import limits
from ..errors import ParseError, Place, Source
from .lexer import KEYWORDS, Token, tokenize
from .nodes import BUILDERS, Statement
from .tables import load_tables

_STACK_PER_LEVEL = 12  # the most entries that one level of brackets leaves on the stack
_OPERANDS = frozenset({"NAME", "NUMBER", "WILDCARD", "STRING"})
_FOREIGN_WORDS = {
    "symbol": "symbols need no declaration",
    "symbols": "symbols need no declaration",
    "cfunction": "functions need no declaration",
    "cfunctions": "functions need no declaration",
    "functions": "functions need no declaration",
    "local": "write `name = expression`",
    "id": "write `rule name: left -> right`, or replace(e, left -> right)",
    "print": "write print(e)",
    "import": "write `use name`",
    "vector": "write `vector p = [5, 0, 3, 4]`",
    "vectors": "write `vectors a, b`",
}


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
                raise _syntax_error(source, previous, token, set(actions[state]))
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


def _syntax_error(source: Source, previous: Token, token: Token, expected: set[str]) -> ParseError:
    kind, text, offset = token
    found = "the end of the statement" if kind in ("END", "QUIET") else f"`{text[:40]}`"
    wanted = sorted(s for s in expected if not (s.isidentifier() and s.islower()) or s in KEYWORDS or s == "on")
    if previous[0] in _OPERANDS | {")", "]"} and kind in _OPERANDS | {"("} and "*" in expected:
        message = f"an operator is missing before {found}"
    elif len(wanted) <= 2:
        message = f"expected {' or '.join('a name' if s == 'NAME' else f'`{s}`' for s in wanted)}, found {found}"
    elif "NUMBER" in expected and "END" not in expected:
        message = f"expected an expression, found {found}"
    else:
        message = f"{found} is not expected here"
    return ParseError(message, Place(source, offset), _hint(source, previous, token))


def _hint(source: Source, previous: Token, token: Token) -> str | None:
    kind, text, offset = token
    line = source.text[source.text.rfind("\n", 0, offset) + 1 : offset + 2].lstrip()
    first_word = line.split(maxsplit=1)[0].lower() if line else ""
    pair = source.text[previous[2] : offset + 1] if previous[2] + 1 == offset else ""
    if first_word in _FOREIGN_WORDS and previous[1].lower() == first_word:
        return _FOREIGN_WORDS[first_word]
    if line.startswith((".sort", ".end")):
        return "there are no modules to sort or end: each statement runs as it comes"
    if pair in ("(*", "//") or line.startswith("*"):
        return "a comment starts with #; a line that goes on from the one above is indented deeper"
    if pair == "/.":
        return "write replace(e, left -> right) or subs(e, [x -> 1])"
    if pair == "/;":
        return "a guard is written `left -> right if condition`"
    if source.text.startswith(":=", offset):
        return "a function is defined by `def f(x) = ...`"
    if source.text.startswith(":>", offset):
        return "a rule is written `left -> right`"
    if kind == "{":
        return "a list is written [a, b]; braces hold the statements of `if`, `for` and `while`"
    if kind == "=":
        return "compare with `==`; a rule or a substitution is written `left -> right`"
    if text in KEYWORDS and previous[0] not in _OPERANDS | {")", "]"}:
        return f"`{text}` is a keyword, so it cannot be a name"
    if previous[1] == "rule" or first_word == "rule" and ":" not in line:
        return "a rule is written `rule name: left -> right if condition`"
    if previous[0] in _OPERANDS | {")", "]"} and kind in _OPERANDS | {"("}:
        return f"a product needs its `*`, as in {previous[1][:20]}*{text[:20]}"
    return None
