"""Reading a table of points as spreadsheets and programs save it, one row at a time."""

from __future__ import annotations

import csv
import io
import sys
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from itertools import chain, islice
from typing import NamedTuple

from ...errors import AngError
from ...syntax.source import LEGACY_BYTES, detect_encoding
from ...terms.printer import enumeration
from .cells import as_name, decimal_mark

_DELIMITERS = ",;\t| "
_HEADER_LINES = 200  # the header is looked for among this many
_SAMPLE_ROWS = 1000
_LONGEST_CELL = 1 << 20
_BINARY_STARTS = {
    b"PK\x03\x04": "a workbook or an archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}


class Row(NamedTuple):
    line: int
    cells: list[str]
    fault: str = ""


class Table:
    """The header is the line that has the most of the `needed` names, and the delimiter is what splits it so."""

    def __init__(self, stream: io.BufferedReader, name: str, needed: Collection[str], encoding: str | None) -> None:
        self.name = name
        start = stream.peek(4096)[:4096]
        if kind := next((kind for magic, kind in _BINARY_STARTS.items() if start.startswith(magic)), None):
            raise AngError(f"{name} is {kind}, not a text file", hint="save the table as CSV")
        csv.field_size_limit(_LONGEST_CELL)
        lines = _decoded(stream, name, *((encoding, "replace") if encoding else detect_encoding(start)))
        try:
            first = list(islice(lines, _HEADER_LINES))
        except UnicodeError as error:
            raise AngError(f"{name} cannot be read as {encoding}: {error}") from None
        self._skipped, self.delimiter = self._find_header(first, needed)
        self._rows = self._read(chain(first[self._skipped :], lines))
        self.header_line, self.header, fault = next(self._rows)
        if fault:
            raise AngError(f"{name}:{self.header_line}: the header cannot be read: {fault}")
        self._sample = list(islice(self._rows, _SAMPLE_ROWS))
        self.header = [title.strip() for title in self.header]
        if self.header[0] == "#" and self.delimiter == " ":
            del self.header[0]
        while not self.header[-1] and not any("".join(row.cells[len(self.header) - 1 :]) for row in self._sample):
            del self.header[-1]
        self.names = [as_name(title) for title in self.header]
        self._require(needed)

    def _find_header(self, lines: list[str], needed: Collection[str]) -> tuple[int, str]:
        best, found = (-1, False), None
        for number, line in enumerate(lines):
            for delimiter in _DELIMITERS:
                try:
                    cells: list[str] = next(_reader([line], delimiter, strict=False), [])
                except csv.Error:
                    continue
                names = {as_name(cell) for cell in cells} - {""}
                matches = len(names.intersection(needed))
                # A title can mention every name, but then the line below it is not split into as many cells.
                score = (matches, delimiter != " " and len(cells) > 1)
                if delimiter == " " and not (matches and _heads_columns(cells, lines[number + 1 :])):
                    continue
                if names and not line.lower().startswith("sep=") and score > best:
                    best, found = score, (number, delimiter)
        if found is None:
            raise AngError(f"{self.name} is empty", hint="its first row must name the columns")
        return found

    def _require(self, needed: Collection[str]) -> None:
        missing = sorted(set(needed).difference(self.names))
        if not missing:
            return
        others = {name.lower(): title for name, title in zip(self.names, self.header) if name not in needed}
        close = get_close_matches(missing[0].lower(), others, 1, 0.66)
        hint = "add a column for each, or give it a value in the script"
        if "eps" in missing:
            hint = "end the script with series(e, eps, n) to get a column for each order"
        elif close and "." not in close[0].replace(missing[0].lower(), ""):
            hint = f"if `{others[close[0]]}` is meant to be {missing[0]}, rename it; otherwise {hint}"
        shown = ", ".join(self.header[:12])[:200]
        raise AngError(
            f"the result depends on {enumeration(missing)}, but {self.name} has no such "
            f"column{'s' * (len(missing) > 1)} (line {self.header_line} has: {shown})",
            hint=hint,
        )

    def position(self, name: str) -> int:
        if self.names.count(name) > 1:
            raise AngError(f"{self.name}:{self.header_line}: {self.names.count(name)} columns name {name}; keep one")
        return self.names.index(name)

    def decimal_mark(self, positions: Collection[int]) -> str:
        cells = (row.cells[i] for row in self._sample for i in positions if i < len(row.cells))
        return decimal_mark(cells) or ("," if self.delimiter == ";" else ".")

    def _read(self, lines: Iterable[str]) -> Iterator[Row]:
        reader = _reader(_without_marks(lines, self.delimiter), self.delimiter, strict=True)
        while True:
            line = self._skipped + reader.line_num + 1
            try:
                cells = next(reader)
            except StopIteration:
                return
            except csv.Error as error:
                last = self._skipped + reader.line_num
                where = f"line {line}" if last == line else f"lines {line} to {last}"
                yield Row(line, [], f"a quotation mark is misplaced or never closed in {where} ({error})")
            else:
                if "".join(cells).strip():
                    yield Row(line, cells)

    def __iter__(self) -> Iterator[Row]:
        """Rows as wide as the header, without comments and without the header where it is repeated."""
        width = len(self.header)
        for row in chain(self._sample, self._rows):
            line, cells, fault = row
            if len(cells) == width:
                if cells[0].strip() != self.header[0] or [cell.strip() for cell in cells] != self.header:
                    yield row
            elif not (cells and cells[0].lstrip().startswith("#")):
                # Where blanks separate the cells, a missing one would shift the others.
                if "".join(cells[width:]).strip() or (self.delimiter == " " and not fault):
                    fault = f"the row has {len(cells)} cells, but the header has {width}: {self.delimiter.join(cells)}"
                yield Row(line, cells[:width] + [""] * (width - len(cells)), fault)


def _decoded(stream: io.BufferedReader, name: str, encoding: str, errors: str) -> Iterator[str]:
    """The lines. A legacy code page is a guess, so it gets a warning."""
    guessing, warned = errors == LEGACY_BYTES, False
    for number, line in enumerate(io.TextIOWrapper(stream, encoding, "surrogateescape" if guessing else errors), 1):
        if guessing and not line.isascii():
            repaired = line.encode(errors="surrogateescape").decode(errors=errors)
            if repaired != line and not warned:
                warned = True
                message = "the text is not UTF-8, and is read as Windows-1252; if that is wrong, pass --encoding"
                print(f"{name}:{number}: warning: {message}", file=sys.stderr)
            line = repaired
        yield line


def _reader(lines: Iterable[str], delimiter: str, strict: bool) -> csv.Reader:  # type: ignore[name-defined]
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _without_marks(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """Files that were joined have byte-order marks inside, and DOS tools end a file with Ctrl-Z."""
    for line in lines:
        line = line.lstrip("\ufeff").removesuffix("\x1a")
        yield line.strip().replace("\t", " ") + "\n" if delimiter == " " else line


def _heads_columns(cells: list[str], below: list[str]) -> bool:
    following = next((line.split() for line in below if line.strip()), None)
    return following is None or len(following) == len([cell for cell in cells if cell.strip("#\n")])
