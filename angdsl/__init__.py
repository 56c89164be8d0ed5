"""A rewrite language for the angular integrals of QCD phase space."""

from typing import Any

from .errors import AngError
from .result import Result
from .session import Session

__all__ = ["AngError", "Result", "Session"]
__version__ = "0.1.0"


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext angdsl` adds the magics `%%ang` and `%ang`."""
    from .commands.notebook import AngMagics

    shell.register_magics(AngMagics)
