"""Expressions from files and strings."""

from __future__ import annotations

import os
from pathlib import Path

from .. import limits
from ..errors import AngError, Source
from ..interpreter.modules import Module
from ..interpreter.runtime import Runtime
from ..rewrite.rules import flattened
from ..syntax.source import from_file, from_text
from ..terms.coefficients import DIMENSION
from ..terms.core import Value, as_name, describe, symbols
from ..terms.printer import brief
from .registry import Held, builtin


def _folder(module: Module) -> Path:
    return module.path.parent if module.path else Path()


def _renamed(rules: list[Value]) -> dict[str, Value]:
    images: dict[str, Value] = {}
    for rule in flattened(tuple(rules)):
        left, image = rule.body.left.template, rule.body.image
        name = "d" if left == DIMENSION else left if type(left) is str else as_name(left)
        if name is None or image is None:
            hint = 'a name that has a value in the script is put in quotes, as in "n" -> d'
            raise AngError(f"only a name can be renamed, not {brief(left)}", rule.place, hint)
        images.setdefault(name, image)
    return images


def _value(runtime: Runtime, source: Source, options: tuple[Value, ...]) -> Value:
    from ..backends.readers import files
    from ..backends.readers.reading import Script
    from ..syntax.foreign.mathematica import unescaped

    module = runtime.caller
    words = [option for option in options if type(option) is str]
    others = [option for option in options if type(option) is not str]
    if words[2:] or any(not isinstance(option, tuple) and not hasattr(option, "become") for option in others):
        found = describe(others[0]) if others and not words[2:] else "a third string"
        raise AngError(f"expected a format, a name and a list of renamings such as [n -> d], found {found}")
    kind = words[0].lower() if words else files.guessed_format(source)
    if kind not in files.FORMATS:
        raise AngError(f'there is no format "{words[0]}"', hint='the formats are "form", "mathematica" and "ang"')
    renamed = {unescaped(name): image for name, image in _renamed(others).items()}
    script = Script(runtime, module, renamed, symbols(tuple(runtime.kinematics.assigned.values())), source.text)
    return files.value_in(source, kind, words[1] if words[1:] else None, script)


@builtin()
def read(runtime: Runtime, path: str, *options: Value) -> Value:
    """The expression in a file, whose path counts from the folder of the script. Its names mean what they mean here.
    The options are the format ("form", "mathematica" or "ang"; guessed if not given), then the name of the expression
    if there are several, and a list of renamings such as [n -> d, eps -> -2*eps]. Nothing in the file is run.
    >>> write_file("amplitude.log", "ME = n*s^-1;"); read("amplitude.log", "form", "ME", [n -> d]) == d/s
    """
    file = _folder(runtime.caller) / os.path.expanduser(path)
    if "\0" in path or not os.path.isfile(file):
        raise AngError(f"there is no file {file}", hint="the path is taken from the folder of the script that reads it")
    if os.path.getsize(file) > limits.active.file_bytes:
        raise limits.exceeded("file_bytes", f"{file} is too large")
    return _value(runtime, from_file(file), options)


@builtin()
def parse(runtime: Runtime, text: str, *options: Value) -> Value:
    """The expression in a string, with the options of `read`. In the string, \\\\ is one backslash.
    >>> parse("2 x Log[y]^2", "mathematica") == 2*x*log(y)^2
    >>> parse("n*x^-1 + i_*den(1 + x)", "form", [n -> d]) == d/x + 1i/(1 + x)
    """
    return _value(runtime, from_text(text, "<text>"), options)


@builtin()
def save(runtime: Runtime, path: Held, e: Held) -> None:
    """Write a value to a file, so that read(path) gives it back, in a later run too. The path counts as for `read`.
    The file also holds the invariants that the value was derived under. An older file is kept, as by `write_file`.
    >>> save("result.txt", series(exp(x), x, 1)); read("result.txt") == 1 + x + O(x^2)
    """
    from ..backends.export.files import write_keeping
    from ..backends.saving import Writer

    module, name = runtime.caller, path()
    if type(name) is not str:
        raise AngError(f"save takes the path first and then the value, but the path is {describe(name)}")
    value = e()
    if value is None:
        raise AngError("there is no value to save")
    conditions = runtime.kinematics.conditions()
    with runtime.kinematics.watching(passed_on=False):
        text = Writer(runtime, module).document(value, conditions)
    if backup := write_keeping(os.path.join(_folder(module), os.path.expanduser(name)) if name else name, text):
        runtime.host.warn(f"save: the earlier {name} is kept as {backup.name}")
