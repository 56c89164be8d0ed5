"""Reading text files as people save them."""

from __future__ import annotations

import codecs
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ..errors import AngError, Source

_seen: ContextVar[dict[Path, str] | None] = ContextVar("files read", default=None)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Bytes that are not UTF-8 are taken as Windows-1252, which covers Latin-1.
LEGACY_BYTES = "angdsl-western"
codecs.register_error(LEGACY_BYTES, _as_western)


def detect_encoding(start: bytes) -> tuple[str, str]:
    """The codec and the error handler for a file that begins with these bytes."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start.count(0) * 4 > len(start):
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return encoding, LEGACY_BYTES if encoding.startswith("utf-8") else "replace"


def from_text(text: str, name: str, shipped: bool = False) -> Source:
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS tools
    return Source(name, text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), shipped)


def from_bytes(data: bytes, name: str, shipped: bool = False) -> Source:
    return from_text(data.decode(*detect_encoding(data[:4096])), name, shipped)


@contextmanager
def files_read() -> Iterator[dict[Path, str]]:
    """The files that are read inside the block, each with a checksum."""
    seen: dict[Path, str] = {}
    token = _seen.set(seen)
    try:
        yield seen
    finally:
        _seen.reset(token)


def from_file(path: Path, shipped: bool = False) -> Source:
    try:
        data = path.read_bytes()
        if (seen := _seen.get()) is not None:
            seen[path.resolve()] = f"{len(data)} {zlib.crc32(data)}"
        return from_bytes(data, str(path), shipped)
    except (OSError, ValueError) as error:
        raise AngError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
