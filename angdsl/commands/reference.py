"""The function reference, generated from the help texts."""

from __future__ import annotations

from inspect import cleandoc
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from .. import resources
from ..functions import FUNCTIONS
from ..interpreter.functions import Definition, split_help
from ..session import Session

_INTRODUCTION = """# Functions

This page lists every function. `python -m angdsl.reference` generates it from the help texts, which `?name` shows in
the REPL. Each example is true, or says in a comment what it prints or which error it gives. The page on
[polylogarithms](polylogarithms.md#definitions) defines `Li`, `S`, `Cl` and `G` in full.
"""


class Entry(NamedTuple):
    topic: str
    name: str
    signature: str
    text: str
    examples: list[str]


def entries(session: Session) -> list[Entry]:
    """Every function that a script starts with: the special ones, the libraries', and the built-in ones."""
    runtime = session.runtime
    found = []
    for record in FUNCTIONS.values():
        prose, examples = split_help(cleandoc(record.help))
        found.append(Entry("Special functions", record.name, record.signature, "\n".join(prose).strip(), examples))
    for name in runtime.function_names(runtime.shared):
        function = runtime.function(runtime.shared, name)
        assert function
        if isinstance(function, Definition):
            topic = Path(function.place.source.name).relative_to(resources.ROOT).as_posix()
        else:
            topic = f"Built in: {function.topic}"
        prose, examples = split_help(function.help)
        text = "\n".join(prose).strip()
        found.append(Entry(topic, name, " ".join(function.signature.split()), text, examples))
    return sorted(found, key=lambda entry: ("SsrB".index(entry.topic[0]), entry.topic, entry.name.lower(), entry.name))


def function_reference(session: Session) -> str:
    parts = [_INTRODUCTION]
    for topic, members in groupby(entries(session), key=lambda entry: entry.topic):
        parts.append(f"## {topic}\n")
        for entry in members:
            examples = "".join(f"    {example}\n" for example in entry.examples)
            text = entry.text.replace("*", "\\*") if "`" not in entry.text else entry.text
            parts.append(f"**`{entry.signature}`**: {text}\n\n{examples}")
    return "\n".join(parts)
