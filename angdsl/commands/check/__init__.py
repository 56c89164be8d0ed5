"""`check RULE on EXPR`: both sides of a rule, compared as numbers at seeded random points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...errors import Place
from ...interpreter.checks import Action, Check
from ...interpreter.modules import Module
from ...interpreter.runtime import Runtime

if TYPE_CHECKING:
    from ...session import Session


class _AtOnce:
    """Runs the checks that are typed, but not those of the files in use. A failure is an error like any other."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime

    def covers(self, module: Module) -> bool:
        return module.path == self.runtime.main.path

    def run(self, check: Check) -> None:
        from .trial import examine  # not at start-up

        self.runtime.host.write(f"ok: {check.text} ({examine(self.runtime, check)})")

    def block(self, action: Action, assertions: Place | None) -> None:
        action()
        if assertions:
            self.runtime.host.write("ok: the assertions of this block")


def attach(session: Session) -> None:
    """From now on, the session runs each check as it meets it."""
    session.runtime.checker = _AtOnce(session.runtime)
