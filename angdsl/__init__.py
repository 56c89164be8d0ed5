"""A rewrite language for the angular integrals of QCD phase space."""

from .errors import AngError
from .session import Result, Session

__all__ = ["AngError", "Result", "Session"]
__version__ = "0.1.0"
