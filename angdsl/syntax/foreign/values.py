"""Values as angdsl prints or saves them."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from ..lexer import KEYWORDS
from ..nodes import Node
from .document import Document, Entry, Pieces

_NAME = r"[^\W\d]\w*+"
_TOKEN = re.compile(
    rf"""(?P<blank>[^\S\n]++|\#.*)
    | (?P<newline>\n(?:\s++|\#.*)*+)
    | (?P<NUMBER>(?:\d++(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d++)?(?:i(?!\w))?)
    | (?P<NAME>{_NAME})
    | (?P<STRING>"(?:[^"\\\n]|\\.)*+")
    | (?P<mark>->|\*\*|[-+*/^.,;=()\[\]−×])""",
    re.VERBOSE,
)
_SPELLINGS = {"**": "^", "−": "-", "×": "*"}
_KINDS = {"+": "SIGN", "-": "SIGN"}
_ENDS_OPERAND = frozenset({"NAME", "NUMBER", "STRING", "READY", ")", "]"})
_DATA_HINT = 'a text is read as data, and never run; to run a script, write `use "file.ang"`'


class ValueDocument(Document):
    language = "value"
    has_statements = True
    pieces = Pieces.of(rf"\d++(?![.\w])|(?!(?:{'|'.join(KEYWORDS)})\b){_NAME}(?:\.{_NAME})?")

    def entries(self) -> list[Entry]:
        found = []
        for node in self.parsed(0, len(self.text)):
            target, value = node.parts if node.kind == "assign" else (None, node)
            if target and target.kind != "name":
                raise self.error("only a name can be assigned to here", node.offset, _DATA_HINT)
            found.append(Entry(target and target.parts[0], node.offset, partial(_same, value)))
        return found

    def token_at(self, position: int, end: int, previous: str, depth: int) -> tuple[str, Any, int, int]:
        found = _TOKEN.match(self.text, position, end)
        if not found:
            raise self.unexpected(position, _DATA_HINT)
        kind, word = found.lastgroup or "", found[0]
        if kind == "mark":
            word = _SPELLINGS.get(word, word)
            kind = "END" if word == ";" and not depth else _KINDS.get(word, word)
        elif kind == "newline":
            goes_on = depth or previous not in _ENDS_OPERAND or self.text.startswith(tuple("+-*/^"), found.end())
            kind = "" if goes_on else "END"
        elif kind == "STRING":
            word = re.sub(r'\\(["\\])', r"\1", word[1:-1])
        elif word == "where":
            kind = word
        elif kind == "NAME" and (word in KEYWORDS or previous == "NAME"):
            raise self.error(f"`{word}` belongs to a program, or an operator is missing", position, _DATA_HINT)
        return "" if kind == "blank" else kind, word, position, found.end()


def _same(node: Node) -> Node:
    return node
