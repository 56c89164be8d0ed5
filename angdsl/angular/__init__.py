"""Angular integrals: their heads, kinematics, physical points and integrands. Importing a head registers it."""

from . import branch, integral, laurent

__all__ = ["branch", "integral", "laurent"]
