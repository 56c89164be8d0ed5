"""The cells of a table: names and numbers as people type them, and text that a spreadsheet will not run."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from ...errors import AngError

_LONGEST_NUMBER = 4000
_PLAIN = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,60})?([eE][-+]?[0-9]{1,2})?")
_DECIMAL = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e(?P<exponent>[-+]?[0-9]+))?")
_FRACTION = re.compile(r"[-+]?[0-9]+/0*[1-9][0-9]*")
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_EXPONENT_MARK = re.compile(r"[EDdQq]|\*\^| ?[*x×] ?10\^")
_PASTED = str.maketrans({"−": "-", "–": "-", "·": ".", "⋅": ".", "\u200b": None, "\ufeff": None})
_FORMULA_STARTS = ("=", "+", "-", "@")


def tidied(cell: str) -> str:
    # Only full-width forms are folded: a superscript must not turn into a digit.
    wide = "".join(unicodedata.normalize("NFKC", c) if "\uff01" <= c <= "\uff5e" else c for c in cell)
    return wide.translate(_PASTED).strip()


def as_name(title: str) -> str:
    """The symbol or invariant that a header would name: `b . a` is a.b."""
    name = tidied(title).lstrip("#").strip().replace("ε", "eps")
    return ".".join(sorted(part.strip() for part in name.split(".")))


def _as_typed(cell: str) -> str:
    return re.sub(r" */ *", "/", _EXPONENT_MARK.sub("e", tidied(cell).removeprefix("'")))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that these numbers show beyond doubt. If there are both, the comma."""
    clear = [text for text in map(_as_typed, cells) if _DECIMAL.fullmatch(text)]
    marks = "".join(text for text in clear if not _MAY_BE_THOUSANDS.fullmatch(text))
    return next((mark for mark in ",." if mark in marks), None)


def as_number(cell: str, mark: str) -> str:
    """A decimal with a point and `e`, or a fraction. `mark` decides whether 1,234 and 1.234 can be read."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return cell
    if len(cell) > _LONGEST_NUMBER:
        raise AngError(f"is longer than {_LONGEST_NUMBER} characters")
    text = _as_typed(cell)
    if not text:
        raise AngError("is empty")
    if _FRACTION.fullmatch(text):
        return text.removeprefix("+")
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise AngError(f"is `{cell.strip()[:40]}`, which is not a decimal number or a fraction")
    if abs(int(match["exponent"] or 0)) > _LONGEST_NUMBER:
        raise AngError(f"is `{cell.strip()[:40]}`, whose exponent is past {_LONGEST_NUMBER}")
    if mark not in text and _MAY_BE_THOUSANDS.fullmatch(text):
        option = "comma" if mark == "." else "point"
        raise AngError(f"is `{text}`, which may have a thousands separator; if not, pass --decimal {option}")
    return text.replace(",", ".").removeprefix("+")


def inert(cell: str) -> str:
    """A spreadsheet takes a cell that starts like a formula for one, unless an apostrophe comes first."""
    if cell.lstrip().startswith(_FORMULA_STARTS) and not _DECIMAL.fullmatch(_EXPONENT_MARK.sub("e", cell.strip())):
        return "'" + cell
    return cell
