"""C, Fortran and Python: the two functions that a caller sees, around the definitions that they share."""

from __future__ import annotations

import keyword
import re
from collections.abc import Iterator, Sequence

from ....errors import AngError
from ....terms.core import Value
from ....terms.series import Series
from ..names import Names
from .document import Approximate, Document, orders
from .support.c import CWriter
from .support.fortran import PREAMBLE, FortranWriter, declarations
from .support.python import PythonWriter
from .support.typed import Function
from .support.writer import PREFIX, wrapped

_NOT_YET_KNOWN = "0.618"  # stands for the value of a caller's function until that is called
_IF_FAST_MATH = (
    "#if defined __FAST_MATH__ || (defined __FINITE_MATH_ONLY__ && __FINITE_MATH_ONLY__)\n"
    "#ifdef __clang__\n{}\n#else\n{}\n#endif\n#endif\n"
)
_STRICT_ARITHMETIC = (
    "// The estimate of the error needs NaN, infinity, and sums in the order given.\n"
    + _IF_FAST_MATH.format(
        "#pragma float_control(precise, on, push)", '#pragma GCC push_options\n#pragma GCC optimize("no-fast-math")'
    ),
    _IF_FAST_MATH.format("#pragma float_control(pop)", "#pragma GCC pop_options"),
)


class Language:
    title: str
    reserved: re.Pattern[str]
    cased = True

    def document(
        self, value: Value, name: str | None, arguments: Sequence[str] | None, approximate: Approximate
    ) -> str:
        names = Names(self.title, lambda x: x.startswith(PREFIX) or bool(self.reserved.fullmatch(x)), cased=self.cased)
        return "\n".join(self.lines(Document(value, name, arguments, names, approximate)))

    def lines(self, document: Document) -> Iterator[str]:
        raise NotImplementedError

    def is_array(self, document: Document) -> bool:
        if not document.entries:
            raise AngError(f"an empty list cannot be written in {self.title}")
        return bool(document.entries[0].label)


def _calls(document: Document) -> Iterator[tuple[str, range, int]]:
    """Each call of a caller's function: its name, the outputs that are its arguments, and the input for its value."""
    first = len(document.entries)
    for k, (name, count) in enumerate(document.calls):
        yield name, range(first, first + count), len(document.symbols) + 2 * k
        first += count


def _is_real(document: Document) -> bool:
    return all(document.is_real(entry.value) for entry in document.entries)


class Python(Language):
    title = "Python"
    reserved = re.compile(
        "|".join(keyword.kwlist) + "|c?math|abs|all|complex|enumerate|float|int|len|list|map|min"
        "|range|reversed|sum|ValueError"
    )

    def lines(self, document: Document) -> Iterator[str]:
        writer, name = PythonWriter(), document.name
        yield from (f"# {line}" for line in document.description())
        yield "import math\n\n"
        yield from (text + "\n\n" for text in writer.definitions(document.definitions))
        parameters = ", ".join([*document.symbols, *document.functions])
        yield wrapped(f"def {name}({parameters}):", "")
        yield wrapped(f"return {name}_with_error({parameters})[0]", "    ") + "\n\n"
        yield wrapped(f"def {name}_with_error({parameters}):", "")
        inputs = [*(f"float({symbol})" for symbol in document.symbols), *[_NOT_YET_KNOWN] * 2 * len(document.calls)]
        yield wrapped(f"ang_in = [{', '.join(inputs)}]", "    ")
        yield f"    ang_out, ang_errors = [0.0]*{2 * document.outputs}, [0.0]*{document.outputs}"
        evaluate = f"    {writer.name(document.evaluate)}(ang_in, ang_out, ang_errors)"
        for function, outputs, place in _calls(document):
            yield evaluate
            yield wrapped(f"ang_value = complex({function}({', '.join(map(self._either, outputs))}))", "    ")
            yield f"    ang_in[{place}:{place + 2}] = ang_value.real, ang_value.imag"
        yield evaluate
        values = [
            f"ang_out[{2 * k}]"
            if document.is_real(entry.value)
            else self._either(k)
            if document.calls
            else self._both(k)
            for k, entry in enumerate(document.entries)
        ]
        errors = (f"ang_errors[{k}]" for k in range(len(values)))
        results = (self._nested(document.value, texts) for texts in (iter(values), errors))
        yield wrapped(f"return ({', '.join(results)})", "    ")

    def _both(self, k: int) -> str:
        return f"complex(ang_out[{2 * k}], ang_out[{2 * k + 1}])"

    def _either(self, k: int) -> str:
        return f"{self._both(k)} if ang_out[{2 * k + 1}] else ang_out[{2 * k}]"

    def _nested(self, value: Value, texts: Iterator[str]) -> str:
        if isinstance(value, tuple):
            return f"[{', '.join(self._nested(item, texts) for item in value)}]"
        if type(value) is Series:
            return f"{{{', '.join(f'{k}: {self._nested(value.terms.get(k, 0), texts)}' for k in orders(value))}}}"
        return next(texts)


class C(Language):
    title = "C"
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

    def lines(self, document: Document) -> Iterator[str]:
        name, count, is_array = document.name, len(document.entries), self.is_array(document)
        if self._FUNCTIONS.fullmatch(name):
            raise AngError(f'"{name}" cannot be the name of the result in C: math.h declares it')
        writer = CWriter(name)
        kind = "double" if _is_real(document) else "double complex"
        passed = [*document.symbols, *document.functions]
        parameters = [f"double {symbol}" for symbol in document.symbols]
        for function, arity in document.functions.items():
            parameters.append(f"double complex (*{function})({', '.join(['double complex'] * arity) or 'void'})")
        result, error = document.names.like("result"), document.names.like("error")
        if is_array:
            parameters, passed = [*parameters, f"{kind} {result}[{count}]"], [*passed, result]
        start = "void" if is_array else kind
        plain = wrapped(f"{start} {name}({', '.join(parameters) or 'void'})", "")
        full = wrapped(f"{start} {name}_with_error({', '.join([*parameters, f'double *{error}'])})", "")

        yield from (f"// {line}" for line in document.description())
        yield f"#include <complex.h>\n#include <math.h>\n\n{plain};\n{full};\n"
        yield _STRICT_ARITHMETIC[0]
        yield from (text + "\n" for text in writer.definitions(document.definitions))
        yield _STRICT_ARITHMETIC[1]
        yield f"{plain}\n{{\n    double {error}[{count}];"
        yield wrapped(f"{'return ' * (not is_array)}{name}_with_error({', '.join([*passed, error])});", "    ")
        yield f"}}\n\n{full}\n{{"
        inputs = [*document.symbols, *[_NOT_YET_KNOWN] * 2 * len(document.calls)] or ["0"]
        yield wrapped(f"double ang_in[] = {{{', '.join(inputs)}}};", "    ")
        yield f"    double ang_out[{2 * document.outputs}], ang_errors[{document.outputs}];"
        evaluate = f"    {writer.name(document.evaluate)}(ang_in, ang_out, ang_errors);"
        for function, outputs, place in _calls(document):
            yield evaluate
            arguments = ", ".join(f"ang_out[{2 * k}] + I*ang_out[{2 * k + 1}]" for k in outputs)
            yield wrapped(f"const double complex ang_value{place} = {function}({arguments});", "    ")
            yield f"    ang_in[{place}] = creal(ang_value{place});\n    ang_in[{place + 1}] = cimag(ang_value{place});"
        yield evaluate
        if is_array:
            yield f"    for (int ang_k = 0; ang_k < {count}; ang_k++) {{\n        {error}[ang_k] = ang_errors[ang_k];"
            imaginary = " + I*ang_out[2*ang_k + 1]" * (kind != "double")
            yield f"        {result}[ang_k] = ang_out[2*ang_k]{imaginary};\n    }}\n}}"
        else:
            yield f"    *{error} = ang_errors[0];\n    return ang_out[0]{' + I*ang_out[1]' * (kind != 'double')};\n}}"


class Fortran(Language):
    title = "Fortran"
    cased = False
    # Fortran reserves no word, but a name would hide an intrinsic that the code calls.
    reserved = re.compile(
        "dp|kind|real|aimag|cmplx|conjg|abs|exp|log|sqrt|a?(sin|cos|tan)h?|atan2|gamma|huge|merge|min|minval|mod|sign"
        "|size|sum|ieee_.*"
    )

    def lines(self, document: Document) -> Iterator[str]:
        """The support has a module of its own, where the function's name hides no intrinsic."""
        writer, name, count = FortranWriter(), document.name, len(document.entries)
        size = f"({count})" * self.is_array(document)
        evaluate = writer.name(document.evaluate)
        yield from (f"! {line}" for line in document.description())
        yield f"module {PREFIX}{name}_support\nimplicit none\nprivate\npublic :: {evaluate}\n{PREAMBLE}"
        yield from writer.definitions(x for x in document.definitions if type(x) is not Function)
        yield "contains\n"
        yield from (text + "\n" for text in writer.definitions(x for x in document.definitions if type(x) is Function))
        yield f"end module\n\nmodule {name}_module\nuse {PREFIX}{name}_support\nimplicit none\nprivate"
        yield f"public :: {name}\npublic :: {name}_with_error\ninteger, parameter :: dp = kind(1.0d0)\ncontains\n"

        error, passed = document.names.like("error"), [*document.symbols, *document.functions]
        declared = declarations("real(dp), intent(in)", [*document.symbols])
        declared += declarations("complex(dp), external", [*document.functions])
        declared += declarations("real(dp)" if _is_real(document) else "complex(dp)", [f"ang_result{size}"])
        full = f"{name}_with_error({', '.join([*passed, error])})"
        yield writer.line(f"recursive function {name}({', '.join(passed)}) result(ang_result)", 0)
        yield from [*declared, f"  real(dp) :: {error}{size}", writer.line(f"ang_result = {full}", 1), "end function\n"]
        yield writer.line(f"recursive function {full} result(ang_result)", 0)
        yield from [*declared, f"  real(dp), intent(out) :: {error}{size}"]
        outputs = document.outputs
        yield f"  real(dp) :: ang_in({max(document.inputs, 1)}), ang_out({2 * outputs}), ang_errors({outputs})"
        yield from ["  complex(dp) :: ang_value"] * bool(document.calls)
        yield from [f"  ang_in = {_NOT_YET_KNOWN}_dp"] * (bool(document.calls) or not document.symbols)
        yield from (f"  ang_in({k}) = {symbol}" for k, symbol in enumerate(document.symbols, 1))
        run = f"  call {evaluate}(ang_in, ang_out, ang_errors)"
        for function, places, place in _calls(document):
            arguments = ", ".join(f"cmplx(ang_out({2 * k + 1}), ang_out({2 * k + 2}), dp)" for k in places)
            yield from [run, writer.line(f"ang_value = {function}({arguments})", 1)]
            yield f"  ang_in({place + 1}:{place + 2}) = [real(ang_value), aimag(ang_value)]"
        re, im = (f"ang_out({first}:{2 * count}:2)" if size else f"ang_out({first})" for first in (1, 2))
        yield f"{run}\n  {error} = ang_errors({'1:' * bool(size)}{count})"
        yield f"  ang_result = {re if _is_real(document) else f'cmplx({re}, {im}, dp)'}\nend function\n\nend module"


LANGUAGES = {"python": Python(), "c": C(), "fortran": Fortran()}
