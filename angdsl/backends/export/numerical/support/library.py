"""The definitions of the support language, and the choice among those of one name."""

from __future__ import annotations

import ast
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from .constants import Constant, computed

REALS = ("Single", "Pair", "Long")
SCALARS = ("int", "float", "bool")


class Type(NamedTuple):
    name: str
    real: str = ""  # the kind of a Complex's parts
    is_array: bool = False

    @property
    def item(self) -> Type:
        return self._replace(is_array=False)

    @property
    def array(self) -> Type:
        return self._replace(is_array=True)


INT, FLOAT, BOOL = map(Type, SCALARS)
NOTHING = Type("None")


def read_type(annotation: ast.expr | None, real: str) -> Type:
    """With `real` in the place of Real."""
    match annotation:
        case ast.Subscript(ast.Name("list"), item) | ast.Subscript(item, _):
            return read_type(item, real).array
        case ast.Name("Real"):
            return Type(real)
        case ast.Name(name):
            return Type(name, real if name == "Complex" else "")
    return NOTHING


class Library:
    def __init__(self, *sources: str, base: Library | None = None) -> None:
        self.functions: dict[str, list[ast.FunctionDef]] = dict(base.functions) if base else {}
        self.records: dict[str, ast.ClassDef] = dict(base.records) if base else {}
        self._constants: dict[str, Constant | None] = dict(base._constants) if base else {}
        for source in sources:
            for definition in ast.parse(source).body:
                match definition:
                    case ast.FunctionDef(name):
                        self.functions[name] = [*self.functions.get(name, ()), definition]
                    case ast.ClassDef(name):
                        self.records[name] = definition
                    case ast.Assign([ast.Name(name)], ast.BinOp(base_number, ast.Pow(), exponent)):
                        self._constants[name] = ast.literal_eval(base_number) ** ast.literal_eval(exponent)
                    case ast.Assign([ast.Name(name)], value):
                        self._constants[name] = ast.literal_eval(value)

    def constant(self, name: str) -> Constant | None:
        if name not in self._constants:
            self._constants[name] = computed(name)
        return self._constants[name]

    def choose(self, name: str, given: Sequence[Type]) -> tuple[ast.FunctionDef, str] | None:
        """The definition that fits best, and what Real stands for in it."""
        real = next((kind for t in given for kind in (t.name, t.real) if kind in REALS), "")
        fitting = []
        for definition in self.functions.get(name, ()):
            annotations = [parameter.annotation for parameter in definition.args.args]
            wanted = [read_type(annotation, real) for annotation in annotations]
            misfits = [pair for pair in zip(given, wanted) if pair[0] != pair[1]]
            if len(wanted) == len(given) and all(pair == (INT, FLOAT) for pair in misfits):
                generic = sum(read_type(annotation, "") not in wanted for annotation in annotations)
                fitting.append((len(misfits), generic, definition))
        return (min(fitting, key=lambda entry: entry[:2])[2], real) if fitting else None


@cache
def standard() -> Library:
    sources = sorted((file for file in files(__package__).iterdir() if file.name.endswith(".num")), key=str)
    return Library(*(file.read_text(encoding="utf-8") for file in sources))
