"""Explaining what does not parse, with the mend for habits from FORM, Mathematica, Python and Fortran."""

from __future__ import annotations

import re

from ..errors import ParseError, Place, Source
from .lexer import KEYWORDS, Token

_OPERANDS = frozenset({"NAME", "NUMBER", "WILDCARD", "STRING"})
_ENDS_OPERAND = _OPERANDS | {")", "]"}
_OPENS_OPERAND = _OPERANDS | {"("}
_END = "the end of the statement"
_WORDS_FOR = {"NAME": "a name", "STRING": "a string", "END": _END, "QUIET": _END}
_CONTEXT = 200  # characters of the line that the habits look at

_RULE = "a rule is written `rule name: left -> right if condition`"
# Patterns for the line with the fault, in which `@` marks the token that does not fit. The first to match wins.
_HABITS = (
    (r"(?i)^(s|symbols?|cf|c?functions?|autodeclare) +@", "symbols and functions need no declaration"),
    (r"(?i)^(l|local|global) +@\w+ *=", "write `name = expression`"),
    (r"(?i)^id(entify)? +@", "write `rule name: left -> right`, or replace(e, left -> right)"),
    (r"(?i)^print +@", "write print(e)"),
    (r"^(import|from) +@", "write `use name`"),
    (r"^use\b", 'write `use name` for a library, or `use "file.ang"`'),
    (r"^@\.(sort|end|store)", "there are no modules to sort or end: each statement runs as it comes"),
    (r"\(@\*|/@/ |^@/[/*]|^@\*", "a comment starts with #; a line that goes on from the one above is indented deeper"),
    (r"/@/\.", "write repeat(e, left -> right)"),
    (r"/@\.", "write replace(e, left -> right) or subs(e, [x -> 1])"),
    (r"/@;", "a guard is written `left -> right if condition`"),
    (r"@:=|^def [^=]*@", "a function is defined by `def f(x, y) = ...`, with plain names for its parameters"),
    (r"@:>|=@>", "a rule is written `left -> right`"),
    (r"^(override +)?rule\b[^:]*@|^(override +)?rule .*@=", _RULE),
    (r"^(for|while|if|else)\b.*@:|^for *@", "write `for i in 1..3 { ... }`, `while c { ... }` or `if c { ... }`"),
    (r"(?i)^vectors( +@[^=]*$| [\w, ]*@)", "write `vectors a, b`, or `vector p = [5, 0, 3, 4]` for components"),
    (r"(?i)^vector (@|\w* *@|.*@,)", "write `vector p = [5, 0, 3, 4]`, or without components `vectors a, b`"),
    (r"^check\b", "write `check rule on expression`"),
    (r"^assert .*@,", "`assert` takes the condition alone"),
    (r"@\+=", "write `x = x + 1`; only `rules` takes +="),
    (r"@\{", "a list is written [a, b]; braces hold the statements of `if`, `for` and `while`"),
    (r"@=", "compare with `==`; a rule or a substitution is written `left -> right`"),
    (r"\d@,\d", "a decimal takes a point, as in 0.5; a list is written [a, b]"),
    (r"[\d.]@[dD][-+]?\d|\*@\^-?\d", "a power of ten is written as in 1.5e-3"),
    (r"\d@[jI]\b", "the imaginary unit is written 1i, as in 2i or x*1i"),
)


def syntax_error(source: Source, previous: Token, token: Token, expected: set[str]) -> ParseError:
    kind, text, offset = token
    found = _END if kind in ("END", "QUIET") else f"`{text[:40]}`"
    tokens = (s for s in expected if not (s.isidentifier() and s.islower()) or s in KEYWORDS or s == "on")
    wanted = sorted({_WORDS_FOR.get(s, f"`{s}`") for s in tokens})
    hint = _habit(source.text, offset)
    if previous[0] in _ENDS_OPERAND and kind in _OPENS_OPERAND and "*" in expected:
        message = f"an operator is missing before {found}"
        left, right = "(...)" if previous[0] in ")]" else previous[1][:20], "(...)" if kind == "(" else text[:20]
        hint = hint or f"a product needs its `*`, as in {left}*{right}"
    elif len(wanted) <= 2:
        message = f"expected {' or '.join(wanted)}, found {found}"
    elif "NUMBER" in expected and "END" not in expected:
        message = f"expected an expression, found {found}"
    else:
        message = f"{found} is not expected here"
    if text in KEYWORDS and previous[0] not in _ENDS_OPERAND:
        is_topic = source.text.endswith("help(", 0, offset)
        hint = f'write help("{text}")' if is_topic else f"`{text}` is a keyword, so it cannot be a name"
    return ParseError(message, Place(source, offset), hint)


def _habit(text: str, offset: int) -> str | None:
    before = text[max(0, offset - _CONTEXT) : offset].rpartition("\n")[2]
    if before.count("(") == before.count(")") and not before.endswith("/"):
        before = before.rpartition(";")[2]
    line = before.lstrip() + "@" + text[offset : offset + _CONTEXT].partition("\n")[0]
    return next((hint for pattern, hint in _HABITS if re.search(pattern, line)), None)
