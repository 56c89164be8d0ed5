"""Tokens, and the rule for where a statement ends."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .. import limits
from ..errors import IncompleteInput, ParseError, Place, Source

Token = tuple[str, str, int]  # kind, text, offset

KEYWORDS = frozenset({"if", "then", "else", "for", "in", "and", "or", "not", "where"})
# These are keywords only where they open a statement, so they stay free as symbols.
STATEMENT_WORDS = frozenset(
    {"vectors", "vector", "unset", "def", "cached", "rule", "override", "rules", "use", "assert", "check", "checks"}
    | {"while", "momenta", "indices", "symmetric", "antisymmetric", "noncommuting"}
)

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_BLANK = r"(?:[^\S\n]|[\ufeff\u200b\u2060])"
_TOKEN = re.compile(
    rf"""{_BLANK}*+(?:
      (?P<word>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*(?:(?<=_)\.(?={_BLANK}*+(?:[-−+*/^,;)\]→]|$)))?|%[0-9]{{1,9}}|%+)
    | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?(?:i(?!\w))?)
    | (?P<mark>\*\*|->|−>|\+=|[=!<>]=|\.\.|[-+*/^.,;:=<>()\[\]{{}}−–‐‑·⋅∙\u0387×∗→≠≤≥])
    | (?P<newline>(?:(?:\#[^\n]*)?\n{_BLANK}*+)++)
    | (?P<string>"(?:[^"\\\n]|\\.)*"|“[^”\n]*”)
    | (?P<superscript>⁻?[{_SUPERSCRIPTS}]+)
    | (?P<end>(?:\#[^\n]*)?\Z)
    | (?P<other>.))""",
    re.VERBOSE,
)
_BEFORE_NAME = re.compile(rf"{_BLANK}*(?:[^\W\d]|[\"“{{])")
_BEFORE_EXPRESSION = re.compile(rf"{_BEFORE_NAME.pattern}|{_BLANK}*[(\[%]|{_BLANK}+(?:\.?\d|[-+−](?!>))")
_BEFORE_RULES = re.compile(rf"{_BEFORE_NAME.pattern}|{_BLANK}+[(\[]")
_FOLLOWED_BY = {"assert": _BEFORE_EXPRESSION, "while": _BEFORE_EXPRESSION, "check": _BEFORE_RULES}

_SPELLINGS = {"**": "^", "−>": "->", "→": "->", "≠": "!=", "≤": "<=", "≥": ">=", "×": "*", "∗": "*"}
_SPELLINGS |= dict.fromkeys("−–‐‑", "-") | dict.fromkeys("⋅∙\u0387", "·")
PASTED_NAMES = {"ε": "eps", "ϵ": "eps", "𝜀": "eps", "𝜖": "eps", "π": "pi", "𝜋": "pi"}
_KINDS = {"+": "SIGN", "-": "SIGN", "·": "CDOT"} | dict.fromkeys(("==", "!=", "<", "<=", ">", ">="), "RELATION")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS, "0123456789", "⁻")

_INFIX = frozenset({"SIGN", "CDOT", "RELATION", "*", "/", "^", ".", "..", "->", "=", "+=", ",", ":"})
_INFIX |= {"and", "or", "then", "else", "where", "on", "in"}
_UNFINISHED = _INFIX | {"if", "not"}

_CHARACTER_HINTS = {
    "?": "a wildcard is written x_, and a sequence x__ or x___",
    "&": "write `and`",
    "|": "write `or`, or abs(x)",
    "!": "write `not`, `!=` or factorial(n)",
    "'": 'strings take double quotes, "like this"; a derivative is diff(f, x)',
    '"': "the string is not closed on its line",
    "\\": "a statement goes on by itself when its line ends in an operator",
    "$": "variables need no $",
    "√": "write sqrt(x)",
    "÷": "write /",
    "\x1b": "this is a terminal's colour code; copy the text without colours",
    "\0": "this does not look like a text file",
}


def _scan(source: Source) -> Iterator[Token]:
    """Tokens without their context; a `newline` carries the indentation of the next line."""
    for match in _TOKEN.finditer(source.text):
        group = match.lastgroup
        assert group
        text = match[group]
        offset = match.start(group)
        if group == "mark":
            text = _SPELLINGS.get(text, text)
            yield _KINDS.get(text, text), text, offset
        elif group == "word":
            if text[-1] in "_.":
                yield "WILDCARD", text, offset
            else:
                yield text if text in KEYWORDS else "NAME", PASTED_NAMES.get(text, text), offset
        elif group == "number":
            yield "NUMBER", text, offset
        elif group == "newline":
            yield "newline", text[text.rfind("\n") + 1 :], offset
        elif group == "string":
            yield "STRING", text, offset
        elif group == "superscript":
            yield "^", "^", offset
            if text[0] == "⁻":
                yield "SIGN", "-", offset
            yield "NUMBER", text.translate(_FROM_SUPERSCRIPT), offset
        elif group == "end":
            return
        else:
            shown = f"`{text}`" if text.isprintable() else f"U+{ord(text):04X}"
            raise ParseError(f"unexpected character {shown}", Place(source, offset), _CHARACTER_HINTS.get(text))


def _width(indentation: str) -> int:
    return len(indentation.expandtabs())


def tokenize(source: Source) -> Iterator[Token]:
    """The tokens of a script, with END or QUIET after each statement."""
    text = source.text
    brackets: list[Token] = []
    inline = False  # directly inside ( or [, where a line end means nothing
    line_indent = statement_indent = _width(text[: len(text) - len(text.lstrip(" \t"))])
    line_end: int | None = None
    last, opener, takes_guard = "END", "", False
    for token in _scan(source):
        kind, word, offset = token
        if kind == "newline":
            line_indent = _width(word)
            if not inline and last not in _UNFINISHED:
                line_end = offset
            continue
        if word == "on" and opener == "check" and not inline and last not in _UNFINISHED and last != "check":
            kind = "on"
        if line_end is not None:
            goes_on = line_indent > statement_indent and (kind in _INFIX or (kind == "if" and takes_guard))
            if not (goes_on or kind == "else" or (kind == "{" and opener)):
                yield "END", "\n", line_end
                last = "END"
            line_end = None
        if last in ("END", "QUIET", "{", "cached", "override"):
            if kind == "NAME" and word in STATEMENT_WORDS:
                follows = _FOLLOWED_BY.get(word, _BEFORE_NAME)
                kind = word if follows.match(text, offset + len(word)) else kind
            statement_indent, opener, takes_guard = line_indent, kind, kind == "check"
        if kind in _CLOSERS:
            brackets.append(token)
            inline = kind != "{"
            if len(brackets) > limits.active.nesting:
                raise limits.exceeded("nesting", "brackets are nested too deeply").at(Place(source, offset))
        elif kind in (")", "]", "}"):
            _close(source, token, brackets)
            inline = bool(brackets) and brackets[-1][0] != "{"
            if kind == "}":
                yield "END", "}", offset
        elif kind == ";" and not inline:
            kind = "QUIET"
        elif kind == "->":
            takes_guard = True
        last = kind
        yield kind, word, offset
    if brackets:
        raise IncompleteInput(f"this `{brackets[-1][1]}` is never closed", Place(source, brackets[-1][2]))
    if last in _UNFINISHED:
        raise IncompleteInput(f"the statement is cut off after `{word.strip() or last}`", Place(source, offset))
    yield "END", "", len(text) if line_end is None else line_end
    yield "$END", "", len(text)


def _close(source: Source, closer: Token, brackets: list[Token]) -> None:
    place = Place(source, closer[2])
    if not brackets:
        raise ParseError(f"this `{closer[1]}` closes nothing", place)
    _, opener, offset = brackets.pop()
    if _CLOSERS[opener] != closer[1]:
        start = Place(source, offset)
        raise ParseError(
            f"`{closer[1]}` does not close the `{opener}` at line {start.line}, column {start.column}", place
        )


def end_of_item(text: str, start: int, longest: int = 400) -> int:
    """Where the list item, argument or statement that begins at `start` ends."""
    depth = 0
    for match in _TOKEN.finditer(text, start, start + longest):
        mark = match["mark"]
        depth += (mark in _CLOSERS) - (mark in _CLOSERS.values())
        if depth < 0 or (depth == 0 and (mark in (",", ";") or match["newline"])):
            return match.start()
    return start + longest
