"""A line that tells what is running and for how long. It appears on a terminal only, and leaves no trace."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from shutil import get_terminal_size

from ...session import Streams
from ...terms.core import Value
from .wrapping import wrapped

_DELAY = 1.0  # seconds without output before the line appears
_INTERVAL = 0.2
_SPINNER = "|/-\\"
_ERASE = "\r\x1b[K"


def _is_watched() -> bool:
    """A job in the background must not draw over the shell's prompt."""
    try:
        return not hasattr(os, "tcgetpgrp") or os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    except (OSError, ValueError):
        return False


class ProgressStreams(Streams):
    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._drawn = False
        self._quiet_since = 0.0

    def lines(self, value: Value) -> list[str]:
        """On a terminal, lines break between terms."""
        text = value if type(value) is str else self.runtime.printer()(value)
        return (
            wrapped(text, get_terminal_size().columns - 1) if type(value) is not str and sys.stdout.isatty() else [text]
        )

    def show(self, value: Value) -> None:
        if self.echo:
            self.write("\n".join(self.lines(value)))

    def write(self, text: str) -> None:
        with self._lock:
            self._erase()
            super().write(text)

    def warn(self, text: str) -> None:
        with self._lock:
            self._erase()
            super().warn(text)

    def _erase(self) -> None:
        self._quiet_since = time.monotonic()
        if self._drawn:
            print(_ERASE, end="", file=sys.stderr, flush=True)
            self._drawn = False

    @contextmanager
    def working(self) -> Iterator[None]:
        if not (sys.stderr and sys.stderr.isatty()) or os.environ.get("TERM") == "dumb":
            yield
            return
        done = threading.Event()
        self._quiet_since = start = time.monotonic()
        try:
            threading.Thread(target=self._watch, args=(done, start), daemon=True).start()
            yield
        finally:
            done.set()
            with self._lock:
                self._erase()

    def _watch(self, done: threading.Event, start: float) -> None:
        while not done.wait(_INTERVAL):
            with self._lock, suppress(OSError):  # the terminal may be gone
                now = time.monotonic()
                if now - self._quiet_since > _DELAY and not done.is_set() and _is_watched():
                    width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                    self._drawn = True
                    print(_ERASE + self._status(now - start)[: width - 1], end="", file=sys.stderr, flush=True)

    def _status(self, seconds: float) -> str:
        status = f"{_SPINNER[int(seconds / _INTERVAL) % len(_SPINNER)]} {seconds:.0f} s"
        if place := self.runtime.place:
            text = place.source.text
            line = text[text.rfind("\n", 0, place.offset) + 1 : place.offset + 200].partition("\n")[0]
            status += f"  {os.path.basename(place.source.name)}:{place.line}  {line.strip()}"
        return "".join(c if c.isprintable() and ord(c) < 0x1100 else " " for c in status)  # one column each
