"""Reading a shipped library without its bodies. A script uses few of them, and to parse all would double start-up.

The bodies are blanked out of the text, which keeps every offset, and each is parsed when it is first needed.
"""

from __future__ import annotations

import re
from functools import cache, partial

from ..errors import ParseError, Source
from .nodes import Node, Statement
from .parser import parse

# A statement starts at the margin, and the lines that go on from it are indented.
_HEADING = r"(?:cached )?def \w+\((?:[^()\n]|\([^()\n]*\))*\) =|rule \w+:"
_STATEMENT = re.compile(
    rf"^(?:({_HEADING})( .*(?:\n .*)*|(?:\n .*)+)|(checks )(\{{\n(?:(?: .*)?\n)*\}})$)", re.MULTILINE
)
_PLACE_OF_BODY = {"define": 2, "rule": 1, "checks": 0}


def outline(source: Source) -> list[Statement]:
    """Each body that is left for later is a node `deferred`, which `resolved` turns into the real one."""
    ends: dict[int, int] = {}

    def blanked(match: re.Match[str]) -> str:
        ends[match.start()] = match.end()
        return match[1] + " 0".ljust(len(match[2])) if match[1] else match[3] + "{}".ljust(len(match[4]))

    try:
        statements = parse(Source(source.name, _STATEMENT.sub(blanked, source.text)))
    except ParseError:
        return parse(source)
    for node in (statement.node for statement in statements if statement.node.offset in ends):
        place = _PLACE_OF_BODY[node.kind]
        if node.parts[place].kind not in ("number", "block"):  # it went on after a comment or an empty line
            return parse(source)
        later = cache(partial(_body, source, node.offset, ends[node.offset], place))
        node.parts[place] = Node("deferred", node.parts[place].offset, [later])
    return statements


def _body(source: Source, start: int, end: int, place: int) -> Node:
    try:
        statements = parse(Source(source.name, "\n" * start + source.text[start:end]))
    except ParseError:  # the whole file gives the right place of the fault, or shows that there is none
        statements = [statement for statement in parse(source) if statement.node.offset == start]
    body: Node = statements[0].node.parts[place]
    return body


def resolved(node: Node) -> Node:
    body: Node = node.parts[0]() if node.kind == "deferred" else node
    return body
