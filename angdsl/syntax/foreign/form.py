"""FORM's output: a whole log, a file from `#write`, or statements that only declare and define."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from ...errors import Source
from ..nodes import Node
from .document import SHORT_SUM, Document, Entry, Pieces

_PLAIN_NAME = r"[^\W\d_]\w*+"
_BRACKETED = r"\[(?:[^\[\]\n;]|\[[^\[\]\n;]*\])++\]"
_NAME = rf"(?:\$?{_PLAIN_NAME}|{_BRACKETED})"
_TITLE = rf"{_NAME}(?:\([^()=;\n]*\)|\[[^\[\]=;\n]*\])?"

_TOKEN = re.compile(
    rf"""(?P<blank>\s++)
    | (?P<NUMBER>\d++(?:\.\d*+(?:[eE][-+]?\d++)?)?)
    | (?P<NAME>N\d+_\?|\$?{_PLAIN_NAME})
    | (?P<macro>`\w+')
    | (?P<mark>\*\*|[-+*/^.,()\[\]])""",
    re.VERBOSE,
)
_BRACKETED_NAME = re.compile(_BRACKETED)
_KINDS = {"+": "SIGN", "-": "SIGN", "**": "^"}

# FORM indents a printed name by three blanks, an echoed line by four, and optimised code by six.
_PRINTED = re.compile(rf"^(?: {{3}}({_TITLE}) ?=| {{6}}({_NAME})=)", re.MULTILINE)
_SIGN_OF_A_LOG = re.compile(
    r"^(?:(?:T|Par)?FORM (?:\d|by ).*|W?Time = +[\d.]+ sec.*| +[\d.]+ sec.* out of.*)$", re.MULTILINE
)
_ABORTED = re.compile(r"^(?:Program terminating|.* Line \d+ [-=]+> ).*", re.MULTILINE)

_COMMENT = re.compile(r"^\*.*", re.MULTILINE)
_IDLE = re.compile(
    r"""(?: \s++ | ; | \#[-+].* | \.(?:sort|end|store)\b.* | \#define\s+(?P<macro>\w+)\s+"(?P<body>[^"\n]*)"
    | (?: s(?:ymbols?)? | c?f(?:un(?:ctions?)?)? | v(?:ec(?:tors?)?)? | i(?:ndex|ndices)? | c?t(?:ensors?)?
        | auto(?:declare)? | dimension | format | o(?:n|ff) | print | b(?:rackets?)? )
      (?:[ \t]+[^\s;=(*/^][^;]*)?; )""",
    re.VERBOSE | re.IGNORECASE,
)
_DEFINITION = re.compile(rf"(?:(?:l(?:ocal)?|g(?:lobal)?)\s+)?({_TITLE})\s*=", re.IGNORECASE)
_NONCOMMUTING = re.compile(r"(?:^|;)[ \t]*n?f(?:un(?:ctions?)?)?[ \t]+([^;=]+);", re.IGNORECASE | re.MULTILINE)
_DIMENSION = re.compile(r"^\s*dimension\s+([a-z]\w*)\s*;", re.IGNORECASE | re.MULTILINE)
_LONGEST_PROGRAM = 100_000


def looks_like_log(text: str) -> bool:
    return bool(_SIGN_OF_A_LOG.search(text))


class FormDocument(Document):
    language = "form"
    pieces = Pieces.of(rf"\d++(?!\.)|{_PLAIN_NAME}(?:\.{_PLAIN_NAME}|\([^()\[\];`]{{0,200}}+\))?|{SHORT_SUM}")

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._macros: dict[str, Node] = {}
        self.is_printed = False  # then an expression cannot refer to another

    def entries(self) -> list[Entry]:
        is_log = looks_like_log(self.text)
        heads = list(_PRINTED.finditer(self.text))
        if is_log and (aborted := _ABORTED.search(self.text)):
            raise self.error("this run of FORM ended in an error", aborted.start())
        if is_log and not heads:
            raise self.error("this log holds no printed expression", 0, "put `Print;` before the `.end` of the program")
        self.is_printed = is_log or any(head[1] and self.text.startswith("\n", head.end()) for head in heads)
        return self._printed(heads) if self.is_printed else self._statements()

    def dimensions(self) -> list[str]:
        """The symbols that the text declares as the dimension."""
        return _DIMENSION.findall(self.text[:_LONGEST_PROGRAM])

    def ordered_product(self, counts: Callable[[str], bool]) -> re.Match[str] | None:
        """Two neighbouring factors that the text declares as `Functions`, among those whose names count."""
        declared = " ".join(_NONCOMMUTING.findall(self.text[:_LONGEST_PROGRAM]))
        names = "|".join(filter(counts, re.findall(_PLAIN_NAME, declared)))
        arguments = r"(?:\((?:[^()]|\([^()]*+\))*+\))?"
        return re.search(rf"\b({names}){arguments}\s*\*\s*({names})\b", self.text) if names else None

    def _printed(self, heads: list[re.Match[str]]) -> list[Entry]:
        found, end = [], 0
        for head in heads:
            if head.start() >= end:
                name = head[1] or head[2]
                end = self._semicolon(head.end(), name)
                found.append(Entry(name, head.start(head.lastindex or 0), partial(self.expression, head.end(), end)))
        return found

    def _semicolon(self, start: int, name: str) -> int:
        end = self.text.find(";", start)
        if end < 0:
            raise self.error(f"the expression {name} has no closing `;`", start - 1, "is the file cut off?")
        return end

    def _statements(self) -> list[Entry]:
        # In a bare expression, a star in the first column is the product that a line break has left there.
        bare = "=" not in _COMMENT.sub("", self.text)
        limit = re.match(r"(?:\*.*|\s)*+", self.text).end() if bare else len(self.text)  # type: ignore[union-attr]
        text = self.text = _COMMENT.sub(lambda line: " " * len(line[0]), self.text[:limit]) + self.text[limit:]
        if bare:
            end = len(text.rstrip().removesuffix(";"))
            return [Entry(None, limit, partial(self.expression, limit, end))] if limit < end else []
        found: list[Entry] = []
        position = 0
        while position < len(text):
            if definition := _DEFINITION.match(text, position):
                last = text.find(";", position) < 0 and not found and position + len(definition[1]) == definition.end(1)
                end = len(text) if last else self._semicolon(definition.end(), definition[1])
                found.append(Entry(definition[1], position, partial(self.expression, definition.end(), end)))
                position = end
            elif idle := _IDLE.match(text, position):
                if idle["macro"]:
                    self._macros[idle["macro"]] = self.expression(*idle.span("body"))
                position = idle.end()
            else:
                hint = "nothing in a file is run: run the program with FORM, and read what it prints"
                raise self.error("this statement of FORM neither declares nor defines", position, hint)
        return found

    def token_at(self, position: int, end: int, previous: str, depth: int) -> tuple[str, Any, int, int]:
        found = _TOKEN.match(self.text, position, end)
        if not found:
            hint = "each expression needs a name, as in `F = ...;`" if self.text[position] == ";" else None
            raise self.unexpected(position, hint)
        group, word = found.lastgroup or "", found[0]
        if word == "[" and previous != "NAME" and (name := _BRACKETED_NAME.match(self.text, position, end)):
            return "NAME", name[0], position, name.end()
        if group == "macro":
            if word[1:-1] not in self._macros:
                raise self.error(f"no `#define` gives {word} a value", position)
            return "READY", self._macros[word[1:-1]], position, found.end()
        kind = _KINDS.get(word, word) if group == "mark" else "" if group == "blank" else group
        return kind, word, position, found.end()
