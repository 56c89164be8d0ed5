"""The LALR tables that Lark derives from a grammar.

Deriving them costs more than all the rest of start-up, so they are cached as JSON under the hash of
the grammar. (Lark's own cache is a pickle.) A cache that is missing, damaged or read-only costs time only.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
from functools import cache
from typing import Any, NamedTuple

from .. import resources

_FORMAT = b"angdsl tables 1\n"


class Tables(NamedTuple):
    start: int
    actions: list[dict[str, int]]  # by state and symbol: the next state, or ~i to reduce by production i
    productions: list[tuple[str, int, str | None]]  # the nonterminal, the length, the alias


def _derive(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="basic")
    table: Any = lark.parse_interactive("").parser_state.parse_conf.parse_table
    spelling = {terminal.name: terminal.pattern.value for terminal in lark.terminals}
    number = {rule: i for i, rule in enumerate(lark.rules)}
    actions = [
        {
            spelling.get(symbol, str(symbol)): target if action is Shift else ~number[target]
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    productions = [(str(r.origin.name), len(r.expansion), r.alias and str(r.alias)) for r in lark.rules]
    return Tables(table.start_states["start"], actions, productions)


@cache
def load_tables(language: str) -> Tables:
    grammar = resources.GRAMMAR.with_stem(language).read_bytes()

    def seal(body: bytes) -> bytes:
        return hashlib.sha256(_FORMAT + grammar + body).hexdigest().encode()

    path = resources.cache_folder() / f"tables-{seal(b'').decode()[:16]}.json"
    with contextlib.suppress(OSError):
        checksum, _, body = path.read_bytes().partition(b"\n")
        if checksum == seal(body):
            return Tables(*json.loads(body))
    tables = _derive(grammar.decode())
    body = json.dumps(tables, separators=(",", ":")).encode()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_bytes(seal(body) + b"\n" + body)
        draft.replace(path)
    return tables
