"""Finding and loading the files that `use` names."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Protocol

from .. import resources
from ..errors import AngError, Source
from ..rewrite.rules import Rule, RuleSet
from ..syntax.nodes import Statement
from ..syntax.outline import outline
from ..syntax.parser import parse
from ..syntax.source import from_file, from_text
from ..terms.kinematics import Kinematics
from ..terms.printer import enumeration
from .modules import Module, Variable
from .replacements import complete, lacking
from .spelling import closest

_NAMES_SHOWN = 3

RunFile = Callable[[Module, Source, list[Statement]], None]


class Reader(Protocol):
    """The session that files are read into."""

    main: Module
    kinematics: Kinematics

    def definitions_changed(self, shipped_too: bool) -> None: ...
    def warn(self, message: str) -> None: ...


@lru_cache(maxsize=256)
def _parsed_library(name: str, text: str) -> tuple[Source, list[Statement]]:
    """Syntax trees never change, so the sessions of one process can share those of the shipped files."""
    source = from_text(text, name, shipped=True)
    return source, outline(source)


def _real(path: Path) -> Path:
    """The shipped folders are resolved already, and there are many files in them to read at start-up."""
    return path if path.parent in resources.SHIPPED_FOLDERS else path.resolve()


class Libraries:
    """Each file runs once, until `reload` runs it again."""

    def __init__(self, runtime: Reader, run: RunFile) -> None:
        self.runtime = runtime
        self._run = run
        self.loaded: dict[Path, Module] = {}
        self.search_path = resources.search_path()
        self._users: dict[Path, list[Module]] = {}
        self._texts: dict[Path, str] = {}
        self._by_name: set[Path] = set()  # found on the search path
        self._open: list[Path] = []

    def use_library(self, name: str, user: Module) -> None:
        own_folder = [user.path.parent if user.path else Path()] * (not user.shipped)
        for place, folder in enumerate([*self.search_path, *own_folder]):
            if not os.path.isfile(f"{folder}/{name}.ang"):
                continue
            path = folder / f"{name}.ang"
            # A user's ibp.ang may build on the one that it replaces.
            if _real(path) != user.path or place == len(self.search_path):
                if place < len(self.search_path):
                    self._by_name.add(_real(path))
                self._use(path, user)
                if not user.shipped:
                    self._note_namesake(path, own_folder[0] / path.name, user)
                return None
        known = {path.stem for folder in self.search_path for path in folder.glob("*.ang")}
        hint = closest(name, known) or 'add its folder to ANGDSL_PATH, or write `use "path/to/file.ang"`'
        raise AngError(f"no library `{name}`: there is no {name}.ang on the search path", hint=hint)

    def _note_namesake(self, path: Path, beside: Path, user: Module) -> None:
        if os.path.isfile(beside) and beside.resolve() not in (path.resolve(), user.path):
            self.runtime.warn(
                f"`use {path.stem}` reads {path}, not the {path.name} beside this file; "
                f'for that one, write `use "{path.name}"`'
            )

    def _note_replacement(self, path: Path, module: Module) -> None:
        """For a file on ANGDSL_PATH. It is easy to give one the name of a shipped library by accident."""
        shipped = next((f / path.name for f in resources.SHIPPED_FOLDERS if os.path.isfile(f / path.name)), None)
        if shipped is None:
            return
        text = from_file(shipped)
        source, statements = _parsed_library(text.name, text.text)
        missing = lacking(module, statements)
        if missing:
            names = [f"`{name}`" for name in missing[:_NAMES_SHOWN]] + ["more"] * (len(missing) > _NAMES_SHOWN)
            self.runtime.warn(
                f"{path} takes the place of the shipped {path.name}, but lacks its {enumeration(names)}; "
                f"to keep them, start it with `use {path.stem}`, and if the name is an accident, rename it"
            )
        if shipped not in self.loaded:
            complete(module, statements, lambda helper, chosen: self._run(helper, source, chosen))

    def use_file(self, name: str, user: Module) -> None:
        path = (user.path.parent if user.path else Path()) / os.path.expanduser(name)
        if not os.path.isfile(path):
            raise AngError(
                f"there is no file {path}", hint="the path is taken from the folder of the file that uses it"
            )
        self._use(path, user)

    def _use(self, path: Path, user: Module) -> None:
        key = _real(path)
        circle = [p for p in (self.runtime.main.path, *self._open) if p]
        if key in circle:
            names = " uses ".join(p.name for p in [*circle[circle.index(key) :], key])
            raise AngError(f"circular `use`: {names}", hint="move what they share into a third file")
        if key not in self.loaded:
            self._load(path, Module(key, shipped=key.parent in resources.SHIPPED_FOLDERS))
        user.take(self.loaded[key])
        self._users.setdefault(key, []).append(user)
        self.runtime.definitions_changed(shipped_too=False)

    def _load(self, path: Path, module: Module) -> None:
        assert module.path
        source = from_file(path)
        source, statements = _parsed_library(source.name, source.text) if module.shipped else (source, parse(source))
        self._open.append(module.path)
        try:
            self._run(module, source, statements)
        finally:
            self._open.pop()
        self._name_rules(path.stem, module)
        self.loaded[module.path], self._texts[module.path] = module, source.text
        if not module.shipped and module.path in self._by_name:
            self._note_replacement(path, module)

    def _name_rules(self, name: str, module: Module) -> None:
        """A file's name stands for its rules, unless the file gives that name a meaning itself."""
        own = module.variables.get(name)
        inherited = [own.value] if own and any(m.variables.get(name) is own for m in self.loaded.values()) else []
        is_rule_file = module.rules or any((folder / f"{name}.ang").is_file() for folder in resources.RULE_FOLDERS)
        if is_rule_file and (own is None or inherited):
            module.variables[name] = Variable(RuleSet(name, module.rules + inherited), self.runtime.kinematics)

    def reload(self) -> list[Path]:
        """Run again each file that has changed, and return them. A file with a fault keeps its old meaning."""
        changed = [path for path, text in self._texts.items() if from_file(path).text != text]
        for path in changed:
            old = self.loaded[path]
            self._load(path, Module(path, old.shipped))
            _renew(old, self.loaded[path])
            for user in self._users[path]:
                user.take(self.loaded[path])
        self.runtime.definitions_changed(shipped_too=True)
        return changed


def _renew(old: Module, new: Module) -> None:
    """Sets and files that hold the old rules and definitions get the new ones."""
    for name, variable in old.variables.items():
        fresh = new.variables.get(name)
        if fresh and type(fresh.value) is Rule and type(variable.value) is Rule:
            variable.value.become(fresh.value)
        if fresh and type(fresh.value) is RuleSet and type(variable.value) is RuleSet:
            variable.value.become(fresh.value)
    for name, definition in old.functions.items():
        if name in new.functions:
            definition.__dict__ = new.functions[name].__dict__
