"""Python's numbers, lists and arrays as values."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from decimal import Decimal
from numbers import Complex, Integral, Rational, Real
from typing import Any

from flint import fmpq, fmpz

from ..errors import AngError
from ..interpreter.operators import literal
from ..syntax.lexer import KEYWORDS
from ..terms.arithmetic import add, mul, neg
from ..terms.coefficients import number
from ..terms.core import UNIT_I, Value

_DECIMAL = re.compile(r"[0-9]+\.?[0-9]*([eE][-+]?[0-9]+)?")


def is_name(text: str) -> bool:
    """Whether a script would read this as one name."""
    return text.isidentifier() and text[-1] != "_" and text not in KEYWORDS


def decimal(text: str) -> Value:
    size = text.removeprefix("-")
    if not _DECIMAL.fullmatch(size):
        raise AngError(f"expected a finite number, found {text}")
    return literal(size) if size == text else neg(literal(size))


def from_python(x: Any, other: Callable[[Any], Value]) -> Value:
    """A float is the shortest decimal that gives it: 0.3 is 3/10, as in a script. `other` converts the rest."""
    if isinstance(x, bool):
        return x
    if isinstance(x, str):
        return str(x)
    if type(x).__module__.startswith("sympy."):
        return other(x)
    if isinstance(x, Integral | fmpz):
        return int(x)
    if isinstance(x, Rational | fmpq):
        return number(fmpq(int(x.numerator), int(x.denominator)))
    if isinstance(x, Real | Decimal):
        return decimal(str(x))
    if isinstance(x, Complex):
        return add(from_python(x.real, other), mul(from_python(x.imag, other), UNIT_I))
    if (numpy := sys.modules.get("numpy")) and isinstance(x, numpy.ndarray | numpy.bool_):
        if x.ndim == 0:
            return bool(x) if x.dtype == bool else from_python(x[()], other)
        x = list(numpy.asarray(x))
    return tuple([from_python(item, other) for item in x]) if isinstance(x, list | tuple | range) else other(x)
