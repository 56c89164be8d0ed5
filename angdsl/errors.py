"""The faults that angdsl reports, and how they are shown."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

_SHOWN_COLUMNS = 120
_SHOWN_PLACES = 4


@dataclass(frozen=True, eq=False)
class Source:
    """A script's text. Faults in a shipped library are reported at the user's line first."""

    name: str
    text: str
    shipped: bool = False


class Place(NamedTuple):
    source: Source
    offset: int

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.offset) + 1

    @property
    def column(self) -> int:
        return self.offset - self.source.text.rfind("\n", 0, self.offset)

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def report(self, kind: str, message: str) -> str:
        """`file:line:column: kind: message`, the source line, and a caret."""
        text = self.source.text
        start = text.rfind("\n", 0, self.offset) + 1
        end = text.find("\n", self.offset)
        end = len(text) if end < 0 else end
        first = max(start, min(self.offset - _SHOWN_COLUMNS // 2, end - _SHOWN_COLUMNS))
        last = min(end, first + _SHOWN_COLUMNS)
        lead = "..." if first > start else ""
        shown = "".join(c if c.isprintable() else " " for c in text[first:last])
        caret = " " * (len(lead) + self.offset - first) + "^"
        return f"{self}: {kind}: {message}\n    {lead}{shown}{'...' if last < end else ''}\n    {caret}"


class AngError(Exception):
    """A fault in the input. It collects places, innermost first, as it passes through the interpreter."""

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.places: list[Place] = [place] if place else []

    def __reduce__(self) -> tuple[object, ...]:
        """A fault passes between processes whatever arguments its class takes."""
        return _restored, (type(self), self.message), self.__dict__

    def at(self, place: Place) -> AngError:
        """Note a place that the fault passed through. One place a line is enough."""
        last = self.places[-1] if self.places else None
        if last is None or last.source is not place.source or _line_break_between(last, place):
            self.places.append(place)
        return self

    def __str__(self) -> str:
        places = list(dict.fromkeys(self.places))
        main = next((p for p in places if not p.source.shipped), places[0] if places else None)
        lines = [main.report("error", self.message) if main else f"error: {self.message}"]
        if self.hint:
            lines.append(f"    hint: {self.hint}")
        if main:
            position = places.index(main)
            if position:
                lines.append(places[0].report("note", "it arose here, in a library"))
            callers = [p for p in places[position + 1 :] if not p.source.shipped]
            lines += [p.report("note", "reached from here") for p in callers[-_SHOWN_PLACES:]]
        return "\n".join(lines)


def _restored(kind: type[AngError], message: str) -> AngError:
    return kind.__new__(kind, message)


def _line_break_between(a: Place, b: Place) -> bool:
    return a.source.text.find("\n", min(a.offset, b.offset), max(a.offset, b.offset)) >= 0


class ParseError(AngError):
    """Text that is not angdsl."""


class IncompleteInput(ParseError):
    """Text that ends in the middle of a statement."""


class Singular(AngError):
    """A division by zero, or a function taken at one of its singular points."""


class Undecided(AngError):
    """A condition that is neither known to hold nor known to fail. In a guard it means: do not fire."""


class LimitError(AngError):
    """Work past one of the stated limits."""
