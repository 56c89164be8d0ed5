"""Where the shipped grammar and libraries are, and where a library name is looked up."""

from __future__ import annotations

import os
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the three folders inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "data" if (_PACKAGE / "data" / "grammar").is_dir() else _PACKAGE.parent
GRAMMAR = ROOT / "grammar" / "angdsl.lark"
FIRST_RELEASE = ROOT / "stdlib" / "first_release.txt"
RULE_FOLDERS = tuple(ROOT / "rules" / topic for topic in ("angular", "calculus", "polylog"))
SHIPPED_FOLDERS = (*RULE_FOLDERS, ROOT / "stdlib")


def search_path() -> list[Path]:
    """The folders of ANGDSL_PATH, then the shipped ones."""
    own = os.environ.get("ANGDSL_PATH", "").split(os.pathsep)
    return [Path(folder).expanduser() for folder in own if folder] + list(SHIPPED_FOLDERS)


def shipped_libraries() -> list[Path]:
    return [path for folder in SHIPPED_FOLDERS for path in sorted(folder.glob("*.ang"))]


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "angdsl"
