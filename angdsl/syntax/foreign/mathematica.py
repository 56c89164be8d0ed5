"""Mathematica's InputForm: an expression, or a file of assignments."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from ..nodes import Node
from .document import SHORT_SUM, Document, Entry, Pieces

_BLANKS = r"InvisibleSpace|NonBreakingSpace|IndentingNewLine|NoBreak|\w*(?:Thin|Medium|Thick)Space"
_OPERATORS = (
    r"\w*(?:Times|Plus|Minus|Equal|Dot|Arrow|Divide|Bracket|Bar)|Rule\w*|Cross|Sqrt|Sum|Product|Integral|PartialD"
    r"|Element|Conjugate\w*|Transpose|Star|Wedge"
)
_LETTER = rf"(?:[^\W\d_]|\$|\\\[(?!(?:{_BLANKS}|{_OPERATORS})\])[A-Za-z]++\]|\\:[0-9a-fA-F]{{4}})"
_NAME = rf"{_LETTER}(?:[^\W_]++|{_LETTER}|`(?={_LETTER}))*+"
_TOKEN = re.compile(
    rf"""(?P<blank>(?:[^\S\n]|\\\[(?:{_BLANKS}|InvisibleTimes)\])++)
    | (?P<newline>\n\s*+)
    | (?P<comment>\(\*)
    | (?P<NUMBER>(?P<digits>\d++(?:\.\d*+)?|\.\d++)(?:``?(?:\d++(?:\.\d*+)?|\.\d++)?)?(?:\*\^(?P<scale>[-+]?\d++))?)
    | (?P<program>/\.|//|/;|/@|:>|==|\*\*|\^\^|\[\[|&&|[@%])
    | (?P<mark>->|:=|\\\[(?:Rule|Times)\]|[-+*/^.,;=!&()\[\]{{}}×−→])
    | (?P<NAME>{_NAME}|\#\d*+)
    | (?P<STRING>"(?:[^"\\]|\\.)*+")
    | (?P<PRIMES>'++)""",
    re.VERBOSE | re.DOTALL,
)
_KINDS = {"+": "SIGN", "-": "SIGN", ";": "END"}
_SPELLINGS = {":=": "=", "×": "*", "−": "-", "→": "->", "\\[Rule]": "->", "\\[Times]": "*"}
_COMMENT_MARK = re.compile(r"\(\*|\*\)")
_ESCAPE = re.compile(r"\\\[([A-Za-z]+)\]|\\:([0-9a-fA-F]{4})")
_ENDS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", "READY", "PRIMES", ")", "]", "}", "!", "&"})
_OPENS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", "READY", "(", "{"})
_GOES_ON = re.compile(r"[-+*/^=]")

_NAMED_CONSTANTS = {
    "ImaginaryI": "I",
    "ImaginaryJ": "I",
    "ExponentialE": "E",
    "Pi": "Pi",
    "Infinity": "Infinity",
    "DoubledGamma": "EulerGamma",
    "ScriptL": "ℓ",
    "Micro": "μ",
}
_DATA_HINT = "a file is read as data: evaluate this in Mathematica, and save the InputForm of the result"
_CHARACTER_HINTS = {
    "_": "a pattern is no value; " + _DATA_HINT,
    "\\": "this looks like a notebook's boxes; save the InputForm, as with Put",
    '"': "the string is never closed",
}


def _bracketed(depth: int) -> str:
    inner = f"|{_bracketed(depth - 1)}" if depth else ""
    return rf"""\[(?:[^\[\]";(]{{1,100}}+|\((?!\*)|"[^"\\\n]{{0,40}}"{inner}){{0,24}}+\]"""


def _letter(escape: re.Match[str]) -> str:
    """The character for \\[Alpha] or \\:03b1. A name that is no Greek letter is spelt out."""
    name = escape[1]
    if not name:
        return chr(int(escape[2], 16))
    if name in _NAMED_CONSTANTS:
        return _NAMED_CONSTANTS[name]
    if name == "CurlyEpsilon":
        return "ε"
    case, bare = ("CAPITAL", name[7:]) if name.startswith("Capital") else ("SMALL", name)
    try:
        return unicodedata.lookup(f"GREEK {case} LETTER {bare.upper().replace('LAMBDA', 'LAMDA')}")
    except KeyError:
        return name


def unescaped(text: str) -> str:
    return _ESCAPE.sub(_letter, text) if "\\" in text else text


class MathematicaDocument(Document):
    language = "mathematica"
    has_statements = True
    pieces = Pieces.of(rf"\d++(?![.`]|\*\^)|{_NAME}(?:{_bracketed(3)})?|{SHORT_SUM}", implicit=True)

    def entries(self) -> list[Entry]:
        return [entry for node in self.parsed(0, len(self.text)) for entry in self._entries(node)]

    def _entries(self, node: Node) -> list[Entry]:
        if node.kind == "square_call" and node.parts[0] == "Set" and len(node.parts[1]) == 2:
            node = Node("assign", node.offset, node.parts[1])
        if node.kind != "assign":
            idle = node.kind == "square_call" and node.parts[0] in ("Clear", "ClearAll", "Remove")
            return [] if idle else [Entry(None, node.offset, lambda: node)]
        target, value = node.parts
        if target.kind == "list" and value.kind == "list" and len(target.parts[0]) == len(value.parts[0]):
            pairs = zip(target.parts[0], value.parts[0])
            return [entry for pair in pairs for entry in self._entries(Node("assign", node.offset, [*pair]))]
        title = self._title(target)
        if title is None:
            raise self.error("only a name, or a name with numbers as in amp[1], can be assigned to", node.offset)
        return [Entry(title, node.offset, lambda: value)]

    def _title(self, node: Node) -> str | None:
        if node.kind in ("name", "number", "string"):
            return node.parts[0]
        titles = [self._title(item) for item in node.parts[1]] if node.kind == "square_call" else [None]
        return None if None in titles else f"{node.parts[0]}[{','.join(map(str, titles))}]"

    def implied(self, previous: str, kind: str) -> bool:
        return previous in _ENDS_OPERAND and kind in _OPENS_OPERAND

    def token_at(self, position: int, end: int, previous: str, depth: int) -> tuple[str, Any, int, int]:
        found = _TOKEN.match(self.text, position, end)
        if not found:
            raise self.unexpected(position, _CHARACTER_HINTS.get(self.text[position]))
        kind, word, after = found.lastgroup or "", found[0], found.end()
        if kind == "mark":
            word = _SPELLINGS.get(word, word)
            kind = _KINDS.get(word, word)
        elif kind == "NAME":
            word = unescaped(word).rpartition("`")[2]  # without its context
        elif kind == "NUMBER":
            word = found["digits"] + (f"e{found['scale']}" if found["scale"] else "")
        elif kind == "STRING":
            word = re.sub(r'\\(["\\])', r"\1", unescaped(word[1:-1]))
        elif kind == "newline":
            # Mathematica would end the statement before a leading sign, and lose a part of the sum in silence.
            ends = (
                not depth and previous in _ENDS_OPERAND and not _GOES_ON.match(self.text, self._after_comments(after))
            )
            kind = "END" if ends else ""
        elif kind == "comment":
            kind, after = "", self._end_of_comment(position)
        elif kind == "program":
            raise self.error(f"`{word}` asks for a calculation, and states no value", position, _DATA_HINT)
        return "" if kind == "blank" else kind, word, position, after

    def _end_of_comment(self, start: int) -> int:
        depth = 0
        for mark in _COMMENT_MARK.finditer(self.text, start):
            depth += 1 if mark[0] == "(*" else -1
            if not depth:
                return mark.end()
        raise self.error("this comment is never closed", start)

    def _after_comments(self, position: int) -> int:
        while self.text.startswith("(*", position):
            position = self._end_of_comment(position)
            while self.text[position : position + 1].isspace():
                position += 1
        return position
