"""Where the lines of a scan go: a stream, or a file that an interrupted scan can go on with."""

from __future__ import annotations

import csv
import io
import json
import os
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...errors import AngError
from .table import Row
from .work import Done

_BLOCK = 1 << 20
_VERSION = 2


class Identity(NamedTuple):
    """What tells one scan from another."""

    job: str  # a digest of the result as it is held, of the columns and of the options
    sources: str  # a digest of the files that the result was derived from, and of the options
    gives: Callable[[Sequence[Row], Sequence[Sequence[str]]], bool]  # whether these rows give these lines
    most_rechecked: int


@dataclass
class Progress:
    """What has been written. The checksums tell whether the files are still the ones that it was written for."""

    job: str = ""
    rows: int = 0
    failures: int = 0
    size: int = 0
    input_checksum: int = 0
    output_checksum: int = 0
    sources: str = ""
    version: int = 1  # which has neither this field nor `sources`


def _checksum(rows: Sequence[Row], start: int) -> int:
    return zlib.crc32("".join([f"{row.cells!a}" for row in rows]).encode(), start)


def notes_of(path: Path) -> tuple[Path, Path]:
    """The note beside an output, and the draft of the next note."""
    return path.with_name(path.name + ".resume"), path.with_name(path.name + ".resume.new")


class Output:
    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.progress = Progress()

    def begin(self, header: str, identity: Identity, rows: Iterator[Row]) -> None:
        """Takes from `rows` those that are done already."""
        self._append(header)

    def write(self, rows: Sequence[Row], done: Done) -> None:
        self.progress.rows += len(rows)
        self.progress.failures += done.failures
        self._append(done.text)

    def _append(self, text: str) -> None:
        self.stream.write(text.encode(errors="replace"))
        self.stream.flush()

    def finish(self) -> None:
        pass


class ResumableOutput(Output):
    """After each batch is on the disk, FILE.resume notes how far FILE is complete. It is removed at the end.

    `stream` is open for reading and appending.
    """

    def __init__(self, stream: BinaryIO, path: Path, restart: bool) -> None:
        super().__init__(stream)
        self.path = path
        self.restart = restart
        self.note, self._draft = notes_of(path)
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise AngError(f"another scan is writing {path}") from None
            except OSError:  # a file system without locks
                pass

    def begin(self, header: str, identity: Identity, rows: Iterator[Row]) -> None:
        earlier = None if self.restart else self._earlier()
        if earlier is None:
            self.progress = Progress(identity.job, sources=identity.sources, version=_VERSION)
            self._save()
            self.stream.truncate(0)
            self._append(header)
            return
        other_job = self._refusal("with another script, other columns or other options")
        in_doubt = earlier.job != identity.job
        self.stream.seek(0)
        if in_doubt and (
            earlier.sources not in ("", identity.sources) or self.stream.read(len(header.encode())) != header.encode()
        ):
            raise other_job
        # Evenly spread, and with the last.
        places = range(earlier.rows - 1, -1, -earlier.rows // identity.most_rechecked) if in_doubt else range(0)
        sample = self._skip(rows, earlier, places)
        if sample and not identity.gives(sample, self._lines(earlier.rows, places)):
            raise other_job
        self.progress = replace(earlier, job=identity.job, sources=identity.sources, version=_VERSION)
        self.stream.truncate(earlier.size)
        print(f"resuming {self.path} after row {earlier.rows}", file=sys.stderr)

    def _skip(self, rows: Iterator[Row], earlier: Progress, places: range) -> list[Row]:
        """Passes over the finished rows, and keeps those at these places."""
        checksum, count, kept = 0, 0, []
        while batch := list(islice(rows, min(earlier.rows - count, 1000))):
            kept += [row for place, row in enumerate(batch, count) if place in places]
            checksum, count = _checksum(batch, checksum), count + len(batch)
        if count < earlier.rows or checksum != earlier.input_checksum:
            raise self._refusal("of other points")
        return kept

    def _lines(self, count: int, places: range) -> list[list[str]]:
        """Of the first lines below the header, those at these places."""
        self.stream.seek(0)
        text = io.TextIOWrapper(self.stream, "utf-8", "replace", newline="\n")
        try:
            return [line for place, line in enumerate(islice(csv.reader(text), 1, count + 1)) if place in places]
        except csv.Error:
            return []
        finally:
            text.detach()

    def _refusal(self, difference: str) -> AngError:
        return AngError(
            f"{self.path} holds an unfinished scan {difference}",
            hint="pass --restart to discard it, or write to another file",
        )

    def _earlier(self) -> Progress | None:
        try:
            fields = dict(json.loads(self.note.read_bytes()))
            if fields.get("version", 1) > _VERSION:
                raise self._refusal("of a later release of angdsl")
            earlier = Progress(**fields)
        except FileNotFoundError:
            return None
        except (ValueError, TypeError):
            earlier = None
        if earlier is None or not self._is_intact(earlier):
            print(f"{self.path} does not match {self.note.name}, so the scan starts again", file=sys.stderr)
            return None
        return earlier if earlier.rows else None

    def _is_intact(self, earlier: Progress) -> bool:
        if any(type(n) is not int or n < 0 for name, n in asdict(earlier).items() if name not in ("job", "sources")):
            return False
        self.stream.seek(0)
        checksum, left = 0, earlier.size
        while left and (block := self.stream.read(min(left, _BLOCK))):
            checksum, left = zlib.crc32(block, checksum), left - len(block)
        return not left and checksum == earlier.output_checksum

    def write(self, rows: Sequence[Row], done: Done) -> None:
        self.progress.input_checksum = _checksum(rows, self.progress.input_checksum)
        super().write(rows, done)
        os.fsync(self.stream.fileno())
        self._save()

    def _append(self, text: str) -> None:
        super()._append(text)
        data = text.encode(errors="replace")
        self.progress.size += len(data)
        self.progress.output_checksum = zlib.crc32(data, self.progress.output_checksum)

    def _save(self) -> None:
        self._draft.write_text(json.dumps(asdict(self.progress)))
        self._draft.replace(self.note)

    def finish(self) -> None:
        self.note.unlink(missing_ok=True)
