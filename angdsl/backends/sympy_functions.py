"""The public path of the SymPy classes."""

from .sympy.functions import *  # noqa: F403
