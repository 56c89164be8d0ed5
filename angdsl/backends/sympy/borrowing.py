"""Values, derivatives and series of our SymPy classes, found by way of the language."""

from __future__ import annotations

from mpmath.libmp import prec_to_dps
from sympy import Basic, Expr

from ...errors import AngError
from ...terms.arithmetic import add_all, mul_all, power
from ...terms.balls import NoValue
from ...terms.core import of_kind
from ...terms.floats import Float
from ...terms.leading import settled
from ...terms.series import Series
from .input import Constants, Placeholders
from .output import ToSympy, approximate_number
from .runtime import borrowed


def value(e: Expr, bits: int) -> Expr | None:
    with borrowed() as runtime:
        try:
            term = Constants(runtime, bits)(e)
            return approximate_number(of_kind(Float, runtime.call("N", term, prec_to_dps(bits) + 2)), bits)
        except NoValue:
            return None


def derivative(e: Expr, x: Basic) -> Expr | None:
    with borrowed() as runtime:
        reader = Placeholders(runtime)
        try:
            term, variable = reader(e), reader(x)
        except AngError:  # an argument holds a function that only SymPy knows
            return None
        return ToSympy(runtime, reader.symbols)(runtime.call("diff", term, variable))


def near_zero(e: Expr, x: Basic, order: int) -> Expr:
    """The terms through x^order, for a small positive x."""
    with borrowed() as runtime:
        reader = Placeholders(runtime)
        series = runtime.call("series", reader(e), reader(x), order)
        return ToSympy(runtime, reader.symbols)(runtime.call("truncate", series))


def surviving_terms(e: Expr, x: Basic) -> Expr:
    """Those that need not vanish as x goes to zero from above. None of them is a zero in disguise."""
    with borrowed() as runtime:
        reader = Placeholders(runtime)
        term, small = reader(e), reader(x)
        signed = [reader(s if s.is_positive else -s) for s in e.free_symbols - {x} if s.is_positive or s.is_negative]
        with runtime.in_mode(positive=tuple(signed)):
            series = of_kind(Series, runtime.call("series", term, small, 0))
            terms = [
                mul_all([power(small, k), slow, settled(runtime.call("simplify", part), runtime)])
                for k, c in series.terms.items()
                for slow, part in series.by_slow_factors(c)
                if k <= 0
            ]
        return ToSympy(runtime, reader.symbols)(add_all(terms))
