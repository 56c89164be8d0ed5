"""A value of the language, as Python sees it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from copy import copy
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Protocol, SupportsComplex, SupportsFloat, TypeAlias

from .errors import AngError
from .interpreter.modules import Variable
from .interpreter.runtime import Runtime
from .terms.core import Value, as_name, describe, is_expression, is_number, of_kind
from .terms.floats import Float
from .terms.printer import brief
from .terms.series import Series

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# SymPy expressions and numpy arrays are among these, since they have __float__.
Input: TypeAlias = "Result | str | complex | Decimal | SupportsFloat | SupportsComplex | Sequence[Input]"

_DOUBLE_DIGITS = 17
_LONGEST_LATEX = 30_000  # MathJax stalls the browser on more


class Owner(Protocol):
    """What a result needs of the `Session` that it belongs to."""

    sympy_symbols: dict[str, Any]

    def running(self) -> AbstractContextManager[Runtime]: ...
    def formula(self, text: str, /, **values: Input) -> Result: ...
    def symbol(self, name: Input) -> Result: ...
    def convert(self, x: Input) -> Result: ...
    def packed(self, result: Result) -> tuple[Any, ...]: ...


class Result:
    """A value of the language. Like a variable, it takes up the invariants that are set after it was made.

    Where a method wants a symbol or an invariant, its name will do: "x", "a.b".
    """

    # With these, SymPy and numpy leave a mixed operation to us.
    _op_priority = 100.0
    __array_ufunc__ = None

    def __init__(self, variable: Variable, session: Owner) -> None:
        self.session = session
        self._variable = copy(variable)
        with session.running() as runtime, runtime.kinematics.watching(passed_on=False):
            known = runtime.kinematics.snapshot() if variable.baked else {}
        self._baked = {name: value for name, value in known.items() if name in variable.baked}

    def variable(self) -> Variable:
        """A copy for the session's use. Its integrals keep the invariants that its coefficients were derived with."""
        with self.session.running() as runtime, runtime.kinematics.watching(passed_on=False):
            now = runtime.kinematics.snapshot() if self._baked else {}
            self._variable.pin({name: old for name, old in self._baked.items() if now.get(name) != old}, runtime)
        return copy(self._variable)

    @property
    def value(self) -> Value:
        """The term in the engine's own representation."""
        self._variable = self.variable()
        with self.session.running() as runtime:
            return self._variable.read(runtime.kinematics)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.session.packed(self)

    def __copy__(self) -> Result:
        return Result(self.variable(), self.session)

    def __deepcopy__(self, memo: dict[int, Any]) -> Result:
        """A value never changes, and the copy belongs to the same session."""
        return self.__copy__()

    def _with(self, formula: str, **others: Input) -> Result:
        return self.session.formula(formula, e=self, **others)

    def reduce(self) -> Result:
        """Masters with exact coefficients."""
        return self._with("reduce(e)")

    def series(self, order: int, x: Input = "eps") -> Result:
        """The Laurent series through x^order, in closed form."""
        return self._with("series(e, x, n)", x=self.session.symbol(x), n=order)

    def nseries(self, order: int, digits: int = 15) -> Result:
        """The Laurent series through eps^order, as numbers."""
        return self._with("nseries(e, eps, n, digits)", n=order, digits=digits)

    def nintegrate(self, eps: Input) -> Result:
        """The value at one eps, by direct quadrature."""
        return self._with("nintegrate(e, x)", x=eps)

    def coeff(self, order: int, x: Input = "eps") -> Result:
        """The coefficient of x^order."""
        return self._with("coeff(e, x, n)", x=self.session.symbol(x), n=order)

    def diff(self, x: Input, times: int = 1) -> Result:
        return self._with("diff(e, x, n)", x=self.session.symbol(x), n=times)

    def subs(self, images: Mapping[Any, Input]) -> Result:
        """Simultaneous substitution, inside integrals too."""
        pairs = [(self.session.symbol(key), image) for key, image in images.items()]
        return self._with("subs(e, [old -> new for old, new in pairs])", pairs=pairs)

    def compact(self) -> Result:
        """An equal value that prints, and is exported, short."""
        return self._with("compact(e)")

    def N(self, digits: int = 15) -> Result:
        """A number with every digit right."""
        return self._with("N(e, digits)", digits=digits)

    def export(self, target: str) -> str:
        return of_kind(str, self._with("export(e, target)", target=target).value)

    def at(self, points: Mapping[Any, ArrayLike], strict: bool = True) -> Any:
        """Double-precision values at arrays of points, which are broadcast against each other.

        An expression gives an array, a series a dict of arrays by order, and a list a list.
        A point without a value is an error, or nan if not `strict`.
        """
        from .evaluation.arrays import tabulate

        columns = {}
        for key, array in points.items():
            if not (name := as_name(self.session.symbol(key).value)):
                raise AngError(f"{key} cannot be varied: it is no symbol, or an invariant that has a value")
            columns[name] = array
        with self.session.running() as runtime:
            runtime.kinematics.begin_statement()
            return tabulate(self.value, runtime, columns, strict)

    def to_sympy(self) -> Any:
        """The same value in SymPy. A list gives a Python list, and a string stays one."""
        from .backends.sympy.output import ToSympy

        with self.session.running() as runtime:
            return ToSympy(runtime, self.session.sympy_symbols)(self.value)

    def _sympy_(self) -> Any:
        """Without this, SymPy would go through float()."""
        if isinstance(self.value, tuple):
            from sympy import Tuple

            return Tuple(*self)
        if type(self.value) is str:
            raise TypeError("a string is no SymPy expression")
        return self.to_sympy()

    def __repr__(self) -> str:
        with self.session.running() as runtime:
            return runtime.printer()(self.value)

    def _repr_latex_(self) -> str | None:
        from .backends.export.latex_lines import without_pages

        if type(self.value) is str:
            return None
        try:
            text = without_pages(self.export("latex"))
        except AngError:  # a rule or a condition
            return None
        return rf"$\displaystyle {text}$" if len(text) <= _LONGEST_LATEX else None

    def __complex__(self) -> complex:
        value = self.value
        if not is_expression(value) and type(value) is not Float:
            hint = "; take a coefficient" * (type(value) is Series)
            raise TypeError(f"{describe(value)} is not a number{hint}")
        ball = of_kind(Float, self.N(_DOUBLE_DIGITS).value).ball
        with self.session.running():
            number = complex(*(0.0 if part.contains(0) else float(part.mid()) for part in (ball.real, ball.imag)))
        if float("inf") in (abs(number.real), abs(number.imag)):
            raise OverflowError("the number is too large for a float")
        return number

    def __float__(self) -> float:
        number = complex(self)
        if number.imag:
            raise TypeError(f"{number} is not real; use complex()")
        return number.real

    def __int__(self) -> int:
        if type(self.value) is not int:
            raise TypeError(f"{brief(self.value)} is not an integer")
        return self.value

    def __bool__(self) -> bool:
        value = self.value
        return not value.is_zero() if type(value) is Float else bool(value)

    def __eq__(self, other: Any) -> bool:
        """The language's `==`."""
        if isinstance(other, str):
            return self.value == other
        try:
            other = self.session.convert(other)
        except TypeError:
            return NotImplemented
        return bool(self._with("e == x", x=other))

    def __hash__(self) -> int:
        """Equal values can differ in form, so only numbers and names tell results apart."""
        value = self.value
        return hash(value if is_number(value) or type(value) is str else as_name(value))

    def _items(self) -> tuple[Value, ...]:
        if not isinstance(self.value, tuple):
            raise TypeError(f"{describe(self.value)} is not a list")
        return self.value

    def __len__(self) -> int:
        return len(self._items())

    def __getitem__(self, index: int | slice) -> Result:
        """Counted from 0, as in Python."""
        positions = range(1, len(self) + 1)[index]
        return self._with("e[i]", i=positions)

    def __iter__(self) -> Iterator[Result]:
        return map(self.__getitem__, range(len(self)))

    def __neg__(self) -> Result:
        return self._with("-e")

    def __abs__(self) -> Result:
        return self._with("abs(e)")

    def __add__(self, other: Input) -> Result:
        return self._with("e + x", x=other)

    __radd__ = __add__

    def __sub__(self, other: Input) -> Result:
        return self._with("e - x", x=other)

    def __rsub__(self, other: Input) -> Result:
        return self._with("x - e", x=other)

    def __mul__(self, other: Input) -> Result:
        return self._with("e*x", x=other)

    __rmul__ = __mul__

    def __truediv__(self, other: Input) -> Result:
        return self._with("e/x", x=other)

    def __rtruediv__(self, other: Input) -> Result:
        return self._with("x/e", x=other)

    def __pow__(self, other: Input) -> Result:
        return self._with("e^x", x=other)

    def __rpow__(self, other: Input) -> Result:
        return self._with("x^e", x=other)

    def __matmul__(self, other: Input) -> Result:
        """The scalar product."""
        return self._with("e.x", x=other)

    __rmatmul__ = __matmul__

    def __lt__(self, other: Input) -> bool:
        return bool(self._with("e < x", x=other))

    def __le__(self, other: Input) -> bool:
        return bool(self._with("e <= x", x=other))

    def __gt__(self, other: Input) -> bool:
        return bool(self._with("e > x", x=other))

    def __ge__(self, other: Input) -> bool:
        return bool(self._with("e >= x", x=other))
