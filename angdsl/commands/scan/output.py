"""Where the lines of a scan go: a stream, or a file that an interrupted scan can go on with."""

from __future__ import annotations

import json
import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ...errors import AngError
from .table import Row
from .work import Done

_BLOCK = 1 << 20


@dataclass
class Progress:
    """What has been written. The checksums tell whether the files are still the ones that it was written for."""

    job: str = ""
    rows: int = 0
    failures: int = 0
    size: int = 0
    input_checksum: int = 0
    output_checksum: int = 0


def _checksum(rows: Sequence[Row], start: int) -> int:
    return zlib.crc32("".join([f"{row.cells!a}" for row in rows]).encode(), start)


class Output:
    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.progress = Progress()

    def begin(self, header: str, job: str, rows: Iterator[Row]) -> None:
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
        self.note = path.with_name(path.name + ".resume")
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except (BlockingIOError, PermissionError):
                raise AngError(f"another scan is writing {path}") from None
            except OSError:  # a file system without locks
                pass

    def begin(self, header: str, job: str, rows: Iterator[Row]) -> None:
        earlier = None if self.restart else self._earlier()
        if earlier is None:
            self.progress = Progress(job)
            self._save()
            self.stream.truncate(0)
            self._append(header)
            return
        if earlier.job != job:
            raise self._refusal("with another script, other columns or other options")
        checksum, left = 0, earlier.rows
        while left and (batch := list(islice(rows, min(left, 1000)))):
            checksum, left = _checksum(batch, checksum), left - len(batch)
        if left or checksum != earlier.input_checksum:
            raise self._refusal("of other points")
        self.progress = earlier
        self.stream.truncate(earlier.size)
        print(f"resuming {self.path} after row {earlier.rows}", file=sys.stderr)

    def _refusal(self, difference: str) -> AngError:
        return AngError(
            f"{self.path} holds an unfinished scan {difference}",
            hint="pass --restart to discard it, or write to another file",
        )

    def _earlier(self) -> Progress | None:
        try:
            earlier = Progress(**json.loads(self.note.read_bytes()))
        except FileNotFoundError:
            return None
        except (ValueError, TypeError):
            earlier = None
        if earlier is None or not self._is_intact(earlier):
            print(f"{self.path} does not match {self.note.name}, so the scan starts again", file=sys.stderr)
            return None
        return earlier if earlier.rows else None

    def _is_intact(self, earlier: Progress) -> bool:
        if any(type(n) is not int or n < 0 for name, n in asdict(earlier).items() if name != "job"):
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
        draft = self.note.with_name(self.note.name + ".new")
        draft.write_text(json.dumps(asdict(self.progress)))
        draft.replace(self.note)

    def finish(self) -> None:
        self.note.unlink(missing_ok=True)
