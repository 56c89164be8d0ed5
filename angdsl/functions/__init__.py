"""One record for each special function. Its values at special points and its derivative are rules."""

from . import elementary, gamma, hypergeometric, polylogarithms
from .record import FUNCTIONS, Function, function_of, record_of

__all__ = [
    "FUNCTIONS",
    "Function",
    "elementary",
    "function_of",
    "gamma",
    "hypergeometric",
    "polylogarithms",
    "record_of",
]
