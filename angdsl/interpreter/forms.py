"""The compiler with the form of every kind of expression."""

from __future__ import annotations

from ..errors import Source
from . import calls, control, expressions, linear, operations, rule_forms
from .compiler import Compiler
from .modules import Module
from .runtime import Runtime

_FORMS = linear.gathering(expressions.FORMS | operations.FORMS | control.FORMS | calls.FORMS | rule_forms.FORMS)


def new_compiler(runtime: Runtime, module: Module, source: Source) -> Compiler:
    return Compiler(_FORMS, runtime, module, source)
