"""Terms to numbers: one at a time, and in batches. Importing a kind of atom registers its methods."""

from .. import functions
from ..terms import partials
from . import direct, general, parameters, representations, unit_integral

__all__ = ["direct", "functions", "general", "parameters", "partials", "representations", "unit_integral"]
