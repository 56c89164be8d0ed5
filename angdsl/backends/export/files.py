"""Writing a file without losing what it held."""

from __future__ import annotations

import itertools
import os
import shutil
from pathlib import Path

from ...errors import AngError


def write_keeping(path: str, text: str) -> Path | None:
    """Replace the file in one step. If it held something else, that is kept in the backup that is returned."""
    return write_whole(path, text.encode(), keep=True)


def write_whole(path: str, content: bytes, keep: bool = False) -> Path | None:
    """Replace the file in one step, so that a failure leaves it as it was."""
    if "\0" in path or not path.strip() or path.endswith(("/", os.sep)):
        raise AngError(f'"{path}" is no name for a file')
    try:
        return _replace(Path(os.path.realpath(os.path.expanduser(path))), content, keep)
    except OSError as error:
        raise AngError(f"cannot write {path}: {error.strerror or error}") from error


def _replace(target: Path, content: bytes, keep: bool) -> Path | None:
    exists = target.exists()
    if exists and not target.is_file():
        raise OSError("it is a folder" if target.is_dir() else "it is not a regular file")
    if exists and target.stat().st_size == len(content) and target.read_bytes() == content:
        return None
    if exists and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    if not target.parent.is_dir():
        raise OSError("its folder does not exist")
    draft = _new_file(target, "draft")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        backup = _new_file(target, "") if exists and keep else None
        if backup:
            shutil.copy2(target, backup)
        if exists:
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return backup


def _new_file(beside: Path, mark: str) -> Path:
    """Numbered as `cp --backup=numbered` does it."""
    for number in itertools.count(1):
        path = beside.with_name(f"{beside.name}.~{mark}{number}~")
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        break
    return path
