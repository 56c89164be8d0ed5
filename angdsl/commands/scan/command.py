"""The command line of `angdsl scan`."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

_MOST_JOBS = 1024


def _count(text: str) -> int:
    if not text.isdecimal() or not 0 < len(text) < 10 or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a positive integer, found {text!r}")
    return int(text)


def _path(name: str) -> Path:
    """The shell leaves the ~ in --output=~/file."""
    return Path(os.path.expanduser(name))


def _encoding(name: str) -> str:
    try:
        "a".encode(name).decode(name, "replace")
    except (LookupError, ValueError):
        raise argparse.ArgumentTypeError(f"{name!r} is not a known text encoding") from None
    return name


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="angdsl scan",
        description="Evaluate the last expression of a script at each row of a table. Headers name invariants (a.b) "
        "or symbols; other columns pass through.",
    )
    parser.add_argument("script", metavar="SCRIPT", type=_path)
    parser.add_argument("points", metavar="POINTS.csv", help="the table; - for standard input")
    parser.add_argument("-o", "--output", metavar="FILE", type=_path, help="write here; an interrupted scan resumes")
    parser.add_argument("--restart", action="store_true", help="discard an unfinished scan in FILE")
    parser.add_argument("--digits", metavar="N", type=_count, help="N digits, all right (default: double precision)")
    parser.add_argument("--decimal", choices=("point", "comma"), help="the table's decimal mark, where it is in doubt")
    parser.add_argument("--encoding", metavar="NAME", type=_encoding, help="the table's code page, such as cp1251")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-j", "--jobs", metavar="N", type=_count, default=1, help="use N local processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster with this scheduler")
    return parser


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.jobs > _MOST_JOBS:
        parser.error(f"--jobs is at most {_MOST_JOBS}")
    if "numpy" not in sys.modules:  # the matrices are small, and threads would only compete with --jobs
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from .run import scan

    return scan(options)
