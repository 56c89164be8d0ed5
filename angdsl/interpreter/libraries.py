"""Finding and loading the files that `use` names."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from .. import resources
from ..errors import AngError, Source
from ..rewrite.rules import RuleSet
from ..syntax.nodes import Statement
from ..syntax.parser import parse
from ..syntax.source import from_file, from_text
from .modules import Module, Variable
from .spelling import closest
from .statements import Statements

if TYPE_CHECKING:
    from .runtime import Runtime


@lru_cache(maxsize=256)
def _parsed_library(name: str, text: str) -> tuple[Source, list[Statement]]:
    """Syntax trees never change, so the sessions of one process can share those of the shipped files."""
    source = from_text(text, name, shipped=True)
    return source, parse(source)


class Libraries:
    """Each file runs once, until `reload` runs it again."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self.loaded: dict[Path, Module] = {}
        self.search_path = resources.search_path()
        self._users: dict[Path, list[Module]] = {}
        self._texts: dict[Path, str] = {}
        self._open: list[Path] = []

    def use_library(self, name: str, user: Module) -> None:
        own_folder = [user.path.parent if user.path else Path()] * (not user.shipped)
        for folder in [*self.search_path, *own_folder]:
            path = folder / f"{name}.ang"
            # A user's ibp.ang may build on the one that it replaces.
            if os.path.isfile(path) and (path.resolve() != user.path or folder in own_folder):
                return self._use(path, user)
        known = {path.stem for folder in self.search_path for path in folder.glob("*.ang")}
        hint = closest(name, known) or 'add its folder to ANGDSL_PATH, or write `use "path/to/file.ang"`'
        raise AngError(f"no library `{name}`: there is no {name}.ang on the search path", hint=hint)

    def use_file(self, name: str, user: Module) -> None:
        path = (user.path.parent if user.path else Path()) / os.path.expanduser(name)
        if not os.path.isfile(path):
            raise AngError(
                f"there is no file {path}", hint="the path is taken from the folder of the file that uses it"
            )
        self._use(path, user)

    def _use(self, path: Path, user: Module) -> None:
        key = path.resolve()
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
            Statements(self.runtime, module, source, echo=False).run(statements)
        finally:
            self._open.pop()
        self._name_rules(path.stem, module)
        self.loaded[module.path], self._texts[module.path] = module, source.text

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
        if fresh and type(fresh.value) is type(variable.value) and hasattr(fresh.value, "become"):
            variable.value.become(fresh.value)
    for name, definition in old.functions.items():
        if name in new.functions:
            definition.__dict__ = new.functions[name].__dict__
