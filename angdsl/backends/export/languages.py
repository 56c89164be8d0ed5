"""C, Fortran and Python: how each spells a function."""

from __future__ import annotations

import keyword
import re
import textwrap

from ...errors import AngError
from ...terms.layout import Shape
from .code import COLUMNS, Code, entries, orders, wrapped
from .infix import ATOM, Piece

_PI, _EULER = "3.141592653589793", "0.5772156649015329"


class Python(Code):
    title = "Python"
    suffix = "py"
    constants = {"pi": "math.pi", "EulerGamma": _EULER, "1i": "1j"}
    real_part, imaginary_part = "{}.real", "{}.imag"
    reserved = re.compile(
        "|".join(keyword.kwlist) + "|c?math|abs|all|complex|enumerate|float|int|len|list|map|min"
        "|range|reversed|sum|ValueError"
    )

    def intrinsic(self, head: str, argument: str, is_real: bool) -> str:
        return f"{'' if head == 'abs' else 'math.' if is_real else 'cmath.'}{head}({argument})"

    def _result(self, shape: Shape) -> str:
        if shape.kind == "list":
            return f"[{', '.join(map(self._result, shape.parts))}]"
        if shape.kind == "series":
            return f"{{{', '.join(f'{k}: {self.text(part)}' for k, part in orders(shape))}}}"
        return self.text(shape)

    def function(self, name: str, shape: Shape) -> str:
        result = self._result(shape)
        lines = [*(f"# {line}" for line in self.description()), "import cmath", "import math", "", ""]
        lines += [definition + "\n\n" for definition in self.support().values()]
        lines.append(wrapped(f"def {name}({', '.join([*self.symbols, *sorted(self.unknown)])}):", "    ").lstrip())
        for part in self.assignments:
            lines += [f"    # {part.comment}"] * bool(part.comment) + [self._statement(f"{part.name} =", part.text)]
        return "\n".join([*lines, self._statement("return", result)])

    def _statement(self, start: str, text: str) -> str:
        """A line may break only inside brackets."""
        whole = f"    {start} {text}"
        return whole if len(whole) <= COLUMNS else wrapped(f"{start} ({text})", "    ")


class C(Code):
    title = "C"
    suffix = "c"
    constants = {"pi": _PI, "EulerGamma": _EULER, "1i": "I"}
    real_part, imaginary_part = "creal({})", "cimag({})"
    # Keywords, what math.h and complex.h declare, and whatever looks like a macro.
    reserved = re.compile(
        "alignas|alignof|asm|auto|bool|break|case|char|const|constexpr|continue|default|do|double|else|enum|extern|false"
        "|float|for|goto|if|inline|int|long|nullptr|register|restrict|return|short|signed|sizeof|static|static_assert"
        "|struct|switch|thread_local|true|typedef|typeof|union|unsigned|void|volatile|while|main|errno|linux|unix|i386"
        "|std(in|out|err)|I|complex|imaginary|math_errhandling|signgam|(float|double)_t|fpclassify|signbit"
        "|is(finite|inf|nan|normal|greater|less|unordered)|[A-Z]{3}[A-Z0-9_]*|(M|FP)_[A-Z0-9][A-Z0-9_]+|M_E"
        "|(c?(a?(sin|cos|tan)h?|exp|log|pow|sqrt|abs)|c(real|imag|onj|arg|proj|brt|eil|opysign)|atan2|erfc?|exp(2|m1)"
        "|f(abs|dim|loor|ma|max|min|mod|rexp|inite)|hypot|ldexp|[lt]gamma|log(10|1p|2|b)|modf|nan|rint|round|trunc)[fl]?"
    )
    # These are harmless as arguments, which hide them.
    _FUNCTIONS = re.compile("[jy][01n][fl]?|gamma|drem|remainder|scalb|significand")

    def intrinsic(self, head: str, argument: str, is_real: bool) -> str:
        return f"{'c' if not is_real else 'f' if head == 'abs' else ''}{head}({argument})"

    def letters(self, texts: list[str]) -> str:
        return f"{len(texts)}, (double complex[]){{{', '.join(texts)}}}"

    def integer_power(self, base: Shape, n: int) -> Piece:
        text = self.text(base)
        return (f"pow({text}, {n})" if self.is_real(base) else self.helper("powi", text, str(n))), ATOM

    def function(self, name: str, shape: Shape) -> str:
        if self._FUNCTIONS.fullmatch(name):
            raise AngError(f'"{name}" cannot be the name of the result in C: math.h declares it')
        labels, results = _flat(self, shape)
        kind = _c_type(self.is_real(shape))
        parameters = [f"double {symbol}" for symbol in self.symbols]
        for function, count in sorted(self.unknown.items()):
            parameters.append(f"double complex (*{function})({', '.join(['double complex'] * count) or 'void'})")
        if labels[0]:
            array = self.names.like("result")
            parameters, kind = [*parameters, f"{kind} {array}[{len(results)}]"], "void"
            last = [f"{array}[{i}] = {text};" for i, text in enumerate(results)]
        else:
            last = [f"return {results[0]};"]
        lines = [*(f"// {line}" for line in self.description(labels)), "#include <complex.h>", "#include <math.h>", ""]
        for helper, definition in self.support().items():
            lines += [f"#ifndef {helper.upper()}", f"#define {helper.upper()}", definition, "#endif", ""]
        lines += [wrapped(f"{kind} {name}({', '.join(parameters) or 'void'})", "    ").lstrip(), "{"]
        for part in self.assignments:
            lines += [f"    // {part.comment}"] * bool(part.comment)
            lines.append(wrapped(f"const {_c_type(part.is_real)} {part.name} = {part.text};", "    "))
        return "\n".join([*lines, *(wrapped(statement, "    ") for statement in last), "}"])


class Fortran(Code):
    title = "Fortran"
    suffix = "f90"
    cased = False
    constants = {"pi": _PI + "_dp", "EulerGamma": _EULER + "_dp", "1i": "(0.0_dp, 1.0_dp)"}
    real_part, imaginary_part = "real({})", "aimag({})"
    # Fortran reserves no word, but a name would hide an intrinsic that the code calls.
    reserved = re.compile(
        "dp|kind|real|aimag|cmplx|conjg|abs|exp|log|sqrt|a?(sin|cos|tan)h?|atan2|gamma|huge|merge|min|minval|mod|sign"
        "|size|sum|ieee_.*"
    )

    def double(self, text: str) -> str:
        return text + "_dp"

    def intrinsic(self, head: str, argument: str, is_real: bool) -> str:
        return f"{head}({argument})"

    def as_complex(self, shape: Shape) -> str:
        return f"cmplx({self.text(shape)}, 0, dp)" if self.is_real(shape) else self.text(shape)

    def function(self, name: str, shape: Shape) -> str:
        labels, results = _flat(self, shape)
        body = _declarations("real(dp), intent(in)", [*self.symbols])
        body += _declarations("complex(dp), external", sorted(self.unknown))
        size = f"({len(results)})" if labels[0] else ""
        body += _declarations("real(dp)" if self.is_real(shape) else "complex(dp)", [name + size])
        body += _declarations("real(dp)", [part.name for part in self.assignments if part.is_real])
        body += _declarations("complex(dp)", [part.name for part in self.assignments if not part.is_real])
        for part in self.assignments:
            body += [f"  ! {part.comment}"] * bool(part.comment) + [wrapped(f"{part.name} = {part.text}", "  ", " &")]
        for i, text in enumerate(results, 1):
            body.append(wrapped(f"{name}{f'({i})' if size else ''} = {text}", "  ", " &"))
        head = wrapped(f"function {name}({', '.join([*self.symbols, *sorted(self.unknown)])})", "  ", " &").lstrip()
        lines = [f"! {line}" for line in self.description(labels)]
        lines += [f"module {name}_module", "implicit none", "private"]
        lines += [f"public :: {name}", "integer, parameter :: dp = kind(1.0d0)", "contains", ""]
        lines += [definition + "\n" for definition in self.support().values()]
        return "\n".join([*lines, head, *body, "end function", "", "end module"])


def _flat(code: Code, shape: Shape) -> tuple[list[str], list[str]]:
    """The labels and the texts of the numbers in a value. A single number has an empty label."""
    found = list(entries(shape))
    if not found:
        raise AngError(f"an empty list cannot be written in {code.title}")
    return [label for label, _ in found], [code.text(part) for _, part in found]


def _c_type(is_real: bool) -> str:
    return "double" if is_real else "double complex"


def _declarations(kind: str, names: list[str]) -> list[str]:
    rows = textwrap.wrap(" ".join(names), COLUMNS // 2, break_long_words=False)
    return [f"  {kind} :: {row.replace(' ', ', ')}" for row in rows]
