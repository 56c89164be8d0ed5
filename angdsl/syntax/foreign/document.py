"""What the readers share: a text with its broken lines joined, and a parser that reads each repeated piece once."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any, NamedTuple

from ...errors import AngError, ParseError, Place, Source
from ..nodes import BUILDERS, Builder, Node
from ..parser import AnyToken, Parser, parser_for, run

_CONTINUATION = re.compile(r"\\[ \t]*\n[ \t]*")
_MOST_PIECES_KEPT = 20_000
# A short sum in brackets, such as a denominator.
SHORT_SUM = r"\((?!\*)(?=-?[^-+()]++[-+])[^()\[\]{};`\"]{1,40}+\)"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_WORDS_FOR = {"$END": "the end of the expression", "END": "the end of the expression"}
# After these, a product cannot be taken as one piece: x/a*b is not x/(a*b).
_BINDING_TIGHTER = frozenset({"^", "/", "."})


def _square_call(values: list[Any], at: list[int]) -> Node:
    head = values[0]
    if type(head) is str or head.kind == "name":
        return Node("square_call", at[0], [head if type(head) is str else head.parts[0], values[2]])
    return Node("curried", at[0], [head, values[2]])


def _derivative(values: list[Any], at: list[int]) -> Node:
    order = Node("number", at[1], [str(len(values[1]))])
    return Node("curried", at[0], [Node("square_call", at[0], ["Derivative", [order]]), [values[0]]])


_BUILDERS: dict[str, Builder] = BUILDERS | {
    "round_call": lambda values, at: Node("call", at[0], [values[0], values[2], []]),
    "square_call": _square_call,
    "factorial": lambda values, at: Node("square_call", at[0], ["Factorial", values[:1]]),
    "primed": _derivative,
    "pure_function": lambda values, at: Node("square_call", at[0], ["Function", values[:1]]),
    "string": lambda values, at: Node("string", at[0], values),
    "rewrite": lambda values, at: Node("square_call", at[0], ["Rule", values[::2]]),
    "add_entry": lambda values, at: values[0].append(values[1]) or values[0],
}


@cache
def _parser(language: str) -> Parser:
    return parser_for(language, _BUILDERS)


class Entry(NamedTuple):
    """An expression in a file. `tree` parses it, so that one which is not asked for may hold what we cannot read."""

    name: str | None
    offset: int
    tree: Callable[[], Node]


class Pieces(NamedTuple):
    """Patterns for a short factor with the `*` or `/` before it, and for a product of such factors."""

    factor: re.Pattern[str]
    product: re.Pattern[str]

    @classmethod
    def of(cls, base: str, implicit: bool = False) -> Pieces:
        """With `implicit`, blanks between two factors are a product too."""
        blank = r"|[ \t]++(?=[^\W_]|\\\[|\((?!\*))" * implicit
        follows = rf"\s*+(?:[-+,;)\]}}]|\*(?![*^])|/(?![/.;@])|\Z){blank}"
        factor = rf"(?>{base})(?:\^(?:-?\d++|\(-?\d++\)))?+(?={follows})"
        product = rf"{factor}(?:(?:\s*+[*/]\s*+{blank}){factor})*+"
        return cls(re.compile(rf"(?:/\s*)?{factor}"), re.compile(product))


class Document:
    """Offsets count in `text`; `place` gives the line and column in the file as it stands."""

    language: str
    pieces: Pieces
    has_statements = False

    def __init__(self, source: Source) -> None:
        self.source = source
        self._joints: list[int] = [0]
        self._removed: list[int] = [0]
        for found in _CONTINUATION.finditer(source.text):
            self._joints.append(found.start() - self._removed[-1])
            self._removed.append(self._removed[-1] + len(found[0]))
        self.text = _CONTINUATION.sub("", source.text) if self._joints[1:] else source.text
        self._known: dict[str, Node] = {}

    def place(self, offset: int) -> Place:
        return Place(self.source, offset + self._removed[bisect_right(self._joints, offset) - 1])

    def error(self, message: str, offset: int, hint: str | None = None) -> ParseError:
        return ParseError(message, self.place(offset), hint)

    def entries(self) -> list[Entry]:
        raise NotImplementedError

    def token_at(self, position: int, end: int, previous: str, depth: int) -> tuple[str, Any, int, int]:
        """The kind, value, start and end of the token here. Blanks and comments have the kind ""."""
        raise NotImplementedError

    def implied(self, previous: str, kind: str) -> bool:
        """Whether a `*` is understood between these tokens."""
        return False

    def expression(self, start: int, end: int, whole: bool = False) -> Node:
        """With `whole`, the text is itself a piece that is read for the first time."""
        found = self.parsed(start, end, whole)
        if self.has_statements and len(found) != 1:
            raise self.error("expected one expression", start)
        return found[0] if self.has_statements else found

    def parsed(self, start: int, end: int, whole: bool = False) -> Any:
        return run(_parser(self.language), self._tokens(start, end, whole), self._complain, self.place)

    def _tokens(self, start: int, end: int, whole: bool) -> Iterator[AnyToken]:
        text, position, product = self.text, start, self.pieces.product.match
        brackets: list[tuple[str, int]] = []
        previous, operator = "END", "END"
        while position < end:
            is_call = previous == "NAME" and not self.implied(previous, "(")
            if operator not in _BINDING_TIGHTER and not is_call and (position > start or not whole):
                found = product(text, position, end)
            else:
                found = None
            if found:
                kind, value, offset, position = "READY", self._product(found), position, found.end()
            else:
                kind, value, offset, position = self.token_at(position, end, previous, len(brackets))
                if not kind:
                    continue
                if kind in _CLOSERS:
                    brackets.append((kind, offset))
                elif kind in (")", "]", "}"):
                    self._close(kind, offset, brackets)
            if self.implied(previous, kind):
                yield "*", "*", offset
            yield kind, value, offset
            previous, operator = kind, operator if kind == "SIGN" else kind
        if brackets:
            raise self.error(f"this `{brackets[-1][0]}` is never closed", brackets[-1][1], "is the text cut off?")
        end = start + len(text[start:end].rstrip()) if end - start < 10_000 else end
        if self.has_statements:
            yield "END", "", end
        yield "$END", "", end

    def _close(self, closer: str, offset: int, brackets: list[tuple[str, int]]) -> None:
        if not brackets:
            raise self.error(f"this `{closer}` closes nothing", offset)
        opener, start = brackets.pop()
        if _CLOSERS[opener] != closer:
            there = self.place(start)
            raise self.error(
                f"`{closer}` does not close the `{opener}` at line {there.line}, column {there.column}", offset
            )

    def _product(self, found: re.Match[str]) -> Node:
        """A matrix element repeats a few factors very often. Their nodes are shared, and have their first place."""
        start, end = found.span()
        known, factor = self._known, self.pieces.factor
        try:
            nodes = [known[piece] for piece in factor.findall(self.text, start, end)]
        except KeyError:
            nodes = [known.get(piece[0]) or self._piece(piece) for piece in factor.finditer(self.text, start, end)]
        return Node("monomial", start, nodes) if nodes[1:] else nodes[0]

    def _piece(self, found: re.Match[str]) -> Node:
        text, start = found[0], found.start()
        bare = text.lstrip("/ \t\n")
        node = self.expression(found.end() - len(bare), found.end(), whole=True)
        if len(self._known) > _MOST_PIECES_KEPT:
            self._known.clear()
        self._known[text] = Node("reciprocal", start, [node]) if text[0] == "/" else node
        return self._known[text]

    def _complain(self, previous: AnyToken, token: AnyToken, expected: set[str]) -> AngError:
        kind, value, offset = token
        word = value if type(value) is str else re.split(r"[\s*/^]", self.text[offset : offset + 40])[0]
        found = _WORDS_FOR.get(kind, f"`{word[:40]}`")
        if kind in ("NAME", "NUMBER", "READY", "(") and "*" in expected:
            return self.error(f"an operator is missing before {found}", offset)
        if "NUMBER" in expected and "END" not in expected:
            return self.error(f"expected an expression, found {found}", offset)
        return self.error(f"{found} is not expected here", offset)

    def unexpected(self, offset: int, hint: str | None = None) -> ParseError:
        character = self.text[offset]
        shown = f"`{character}`" if character.isprintable() else f"U+{ord(character):04X}"
        hint = "this does not look like a text file" if character == "\0" else hint
        return self.error(f"unexpected character {shown}", offset, hint)
