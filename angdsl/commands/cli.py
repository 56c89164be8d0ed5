"""The `angdsl` command."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from .. import __version__
from ..errors import AngError
from ..session import Session
from ..syntax.source import from_bytes
from .repl import interact
from .repl.progress import ProgressStreams

_STACK_BYTES = 120 << 20
_INTERRUPTED = 130
# These have parsers of their own, and are imported only when they are asked for.
_COMMANDS = {
    "check": (".check.command", "run the checks of rule files"),
    "scan": (".scan.command", "evaluate a script at each row of a table"),
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="angdsl",
        description="Angular integrals in d = 4 - 2 eps. Without arguments: the REPL, or a script on standard input.",
        epilog="`angdsl FILE` is short for `angdsl run FILE`. The folders in ANGDSL_PATH are searched for libraries.",
    )
    parser.add_argument("-e", metavar="TEXT", dest="texts", action="append", help="run this text")
    parser.add_argument("--version", action="version", version=f"angdsl {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    run = commands.add_parser("run", help="run a script")
    run.add_argument("file", metavar="FILE", help="the script; - for standard input")
    for name, (_, summary) in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _run(file: str) -> int:
    piped = from_bytes(sys.stdin.buffer.read() if sys.stdin else b"", "<stdin>") if file == "-" else None
    host = ProgressStreams()
    session = Session(host)
    with host.working():
        if piped:
            session.execute(piped)
        else:
            session.run_file(file)
    return 0


def _dispatch(arguments: list[str]) -> int:
    if arguments and arguments[0] in _COMMANDS:
        return import_module(_COMMANDS[arguments[0]][0], __package__).main(arguments[1:])
    parser = _parser()
    if arguments and not arguments[0].startswith("-") and arguments[0] != "run":
        arguments.insert(0, "run")
    # argparse would take the text of `-e '-x'` for an option.
    for i in reversed([i for i, word in enumerate(arguments[:-1]) if word == "-e"]):
        arguments[i : i + 2] = [f"-e={arguments[i + 1] or ' '}"]
    options = parser.parse_args(arguments)
    if options.texts and options.command:
        parser.error("-e cannot be combined with a command")
    if options.command:
        return _run(options.file)
    if options.texts:
        host = ProgressStreams()
        session = Session(host)
        with host.working():
            for text in options.texts:
                session.run(text, "<-e>")
        return 0
    if sys.stdin and sys.stdin.isatty():
        return interact()
    return _run("-")


def _prepare_process() -> None:
    with suppress(ImportError, ValueError, OSError):  # deep terms recurse through C
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
        if 0 < soft < _STACK_BYTES:
            resource.setrlimit(resource.RLIMIT_STACK, (_STACK_BYTES if hard < 0 else min(_STACK_BYTES, hard), hard))
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]


def main(arguments: Sequence[str] | None = None) -> int:
    _prepare_process()
    try:
        try:
            return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        finally:
            sys.stdout.flush()
    except AngError as error:
        print(error, file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        if not isinstance(error, BrokenPipeError):
            print(f"error: {error.strerror or error}{f': {error.filename}' if error.filename else ''}", file=sys.stderr)
    return 1
