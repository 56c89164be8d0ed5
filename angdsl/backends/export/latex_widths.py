"""The width of LaTeX in display style, in points at a font of 10. It errs on the wide side."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

_LONGEST_MEASURED = 2000
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_SCRIPT = 0.8
_FIXED = {"+": 12.3, "-": 12.3, "=": 13.4, ",": 4.5, ";": 4.5, ".": 2.8, r"\cdot": 7.3, r"\times": 12.3, r"\quad": 10}
_FIXED |= {r"\left": 1.7, r"\right": 1.7, r"\sqrt": 10, r"\operatorname": 3.4, r"\ ": 3.4, r"\Bigl": 2.2, r"\Bigr": 2.2}
_FIXED |= dict.fromkeys("()[]|", 3.9) | dict.fromkeys("mwMW", 10) | dict.fromkeys("ijlt", 4)
_FIXED |= dict.fromkeys([r"\mathit", r"\mathrm", r"\mathcal", r"\text", r"\texttt"], 0.5)
_OPERATOR = re.compile(r"\\(arc)?(log|exp|sin|cos|tan|cot|sec|csc)h?")


def width(text: str) -> float:
    if len(text) > _LONGEST_MEASURED:
        return math.inf
    # Brackets grow with a fraction or a root between them.
    growth = 3.6 if r"\frac" in text else 2.2 if r"\sqrt" in text else 0.7 if "^" in text else 0
    return _group(iter(_TOKEN.findall(text)), growth)


def _group(tokens: Iterator[str], growth: float) -> float:
    total = 0.0
    for token in tokens:
        if token == "}":
            break
        total += _item(token, tokens, growth)
    return total


def _item(token: str, tokens: Iterator[str], growth: float) -> float:
    if token == "{":
        return _group(tokens, growth)
    if token == r"\frac":
        return 2.4 + max(_item(next(tokens), tokens, growth) for _ in range(2))
    if token in "^_":
        return 0.5 + _SCRIPT * _item(next(tokens), tokens, growth)
    if token in _FIXED:
        return _FIXED[token] + growth * (token in (r"\left", r"\right"))
    if _OPERATOR.fullmatch(token):
        return 4.8 * len(token)
    return 5 if token.isdigit() else 5.6 if token.islower() and len(token) == 1 else 6.6 if token.islower() else 8.8
