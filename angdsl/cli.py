"""The entry point of the `angdsl` command."""

from .commands.cli import main

__all__ = ["main"]
