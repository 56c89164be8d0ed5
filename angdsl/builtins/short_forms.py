"""Equal values that print, and are exported, in another form."""

from __future__ import annotations

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.coefficients import DIMENSION, RatFunc
from ..terms.core import Value, all_atoms, as_name, describe, is_expression, size
from ..terms.floats import Float
from ..terms.printer import brief, text
from ..terms.series import Series
from .registry import builtin

_LARGEST_COMPARED = 100  # the normal form of a small value may be the shorter one


def _formula(value: Value, function: str) -> Value:
    if isinstance(value, tuple):
        return tuple([_formula(item, function) for item in value])
    if not is_expression(value) and not isinstance(value, Series | Float):
        raise AngError(f"{function} takes an expression, a series or a list of them, not {describe(value)}")
    return value


def _size(value: Value) -> int:
    parts = value if isinstance(value, tuple) else value.parts if isinstance(value, Series) else None
    return size(value) if parts is None else sum(map(_size, parts))


def _listed(xs: Value) -> tuple[Value, ...]:
    return tuple(dict.fromkeys(xs)) if isinstance(xs, tuple) else (xs,)


def _no_variable(x: Value, function: str, wanted: str) -> AngError:
    hint = (
        "d stands for 4 - 2*eps, so take eps" if x == DIMENSION else "a name that has been given a value is no symbol"
    )
    return AngError(f"{function} goes by {wanted}, not by {brief(x)}", hint=hint)


@builtin()
def compact(runtime: Runtime, e: Value) -> Value:
    """A value equal to `e` that prints short: in partial fractions, nested, and with names for what is repeated.
    `e` is an expression, a series or a list. The text reads back as `e`, and `export` keeps the form.
    >>> e = log(x + y)^2/(x + y)^3 + log(x + y); compact(e) == e
    >>> export(compact((x + y)^5 + z), "ginac") == "z + (x + y)^5"
    """
    from ..terms.short.compact import shortened

    own = {name: v.value for name, v in runtime.main.variables.items() if type(v.value) is RatFunc and name != "%"}
    short = shortened(_formula(e, "compact"), own, afresh=True)
    return min(e, short, key=lambda value: len(text(value))) if _size(e) <= _LARGEST_COMPARED else short


@builtin()
def factor(runtime: Runtime, e: Value) -> Value:
    """A value equal to `e` that prints as a product of irreducible factors. Function values count as variables.
    `e` is an expression, a series or a list; in a series, each coefficient is factored.
    >>> export(factor(x^2*f(y) - f(y)), "ginac") == "f(y)*(x + 1)*(x - 1)"
    """
    from ..terms.short.compact import on_expressions
    from ..terms.short.forms import factored

    return on_expressions(_formula(e, "factor"), factored)


@builtin()
def collect(runtime: Runtime, e: Value, xs: Value) -> Value:
    """A value equal to `e` that prints with one term for each product of powers of `xs`, which is one or a list of
    symbols, function values, and names of functions in quotes. `e` is an expression, a series or a list.
    >>> export(collect((x + y)^2 + z*x, x), "ginac") == "x^2 + (2*y + z)*x + y^2"
    """
    from ..terms.short.compact import on_expressions
    from ..terms.short.forms import collected_by

    e, names, atoms = _formula(e, "collect"), [], []
    for x in _listed(xs):
        if type(x) is str:
            atoms += [found for found in all_atoms(e) if found.head == x]
        elif name := as_name(x):
            names.append(name)
        elif (
            is_expression(x) and len(inner := getattr(x, "terms", ())) == 1 and len(monomial := next(iter(inner))) == 1
        ):
            atoms.append(monomial[0][0])  # the normal form may have put a factor in front, such as a vector's energy
        else:
            raise _no_variable(x, "collect", "symbols, function values and names of functions")
    return on_expressions(e, lambda part: collected_by(part, names, atoms))


@builtin()
def apart(runtime: Runtime, e: Value, xs: Value | None = None) -> Value:
    """A value equal to `e` that prints in partial fractions in the symbol or the list of symbols `xs`, or else in all.
    `e` is an expression, a series or a list. The coefficient of each function is taken apart by itself.
    >>> export(apart(1/(x^2 - y^2), x), "ginac") == "1/(2*y*(x - y)) - 1/(2*y*(x + y))"
    """
    from ..terms.short.compact import on_expressions
    from ..terms.short.forms import parted

    names = []
    for x in () if xs is None else _listed(xs):
        if (name := as_name(x)) is None:
            raise _no_variable(x, "apart", "symbols")
        names.append(name)
    return on_expressions(_formula(e, "apart"), lambda part: parted(part, None if xs is None else names))
