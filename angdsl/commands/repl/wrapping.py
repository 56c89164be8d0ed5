"""Breaking a long result into lines between its terms, so that it can still be pasted back."""

from __future__ import annotations

import re
from collections.abc import Iterator

_INDENT = "    "
_MARK = re.compile(r'"(?:[^"\\]|\\.)*"|[(\[]|[)\]]| (?=[-+] )|(?<=[,;]) |[*/]')


def _breaks(text: str) -> Iterator[tuple[int, float]]:
    """Where a line may end, and how unwelcome that is: inside brackets more, and inside a product most."""
    depth = 0
    for mark in _MARK.finditer(text):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if mark[0] in " */":
            yield mark.start(), depth if mark[0] == " " else depth + 100


def wrapped(text: str, width: int) -> list[str]:
    lines: list[str] = []
    start, room = 0, width
    within: list[tuple[int, float]] = []
    for place, cost in [*_breaks(text), (len(text), 0)]:
        while place - start > room and within:
            late = [entry for entry in within if entry[0] - start > room // 3]
            between_terms = [entry for entry in within if entry[1] < 100]
            choices = [entry for entry in late if entry[1] < 100] or between_terms or within
            end = min(choices, key=lambda entry: (entry[1], -entry[0]))[0]
            lines.append(text[start:end])
            start, room = end + (text[end] == " "), width - len(_INDENT)
            within = [entry for entry in within if entry[0] > start]
        within.append((place, cost))
    lines.append(text[start:])
    return [lines[0], *(_INDENT + line for line in lines[1:])]
