"""The user's names as a target can take them: legal there, none of its own, and no two alike."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable

from ...errors import AngError

_LONGEST = 50  # Fortran allows 63, and a module's name adds to its function's


def _spelt(character: str) -> str:
    if character.isascii():
        return character
    found = re.fullmatch(r"\w+ (SMALL|CAPITAL) LETTER (?:FINAL )?([A-Z]+).*", unicodedata.name(character, ""))
    if not found:
        return f"u{ord(character):x}"
    word = found[2].replace("LAMDA", "LAMBDA")
    return word.title() if found[1] == "CAPITAL" else word.lower()


def legal_name(name: str, joint: str) -> str:
    plain = "".join(map(_spelt, unicodedata.normalize("NFKC", name)))
    plain = joint.join(re.findall("[A-Za-z0-9]+", plain))[:_LONGEST]
    return plain if plain[:1].isalpha() else "x" + plain


class Names:
    def __init__(self, title: str, is_reserved: Callable[[str], bool], joint: str = "_", cased: bool = True) -> None:
        """`joint` stands for what is no letter or digit, such as the dot of an invariant."""
        self.title = title
        self._is_reserved = is_reserved
        self._joint = joint
        self._fold = str if cased else str.lower
        self._given: dict[tuple[str, str], str] = {}
        self._taken: set[str] = set()
        self._counts: dict[str, int] = {}
        self.changed: list[tuple[str, str]] = []

    def _legal(self, name: str) -> str:
        return legal_name(name, self._joint)

    def _take(self, name: str) -> bool:
        if self._fold(name) in self._taken or self._is_reserved(self._fold(name)):
            return False
        self._taken.add(self._fold(name))
        return True

    def claim(self, name: str) -> str:
        """A name that the user has asked for is never changed."""
        if self._legal(name) != name or not self._take(name):
            hint = "take a word of ASCII letters and digits that means nothing there yet"
            raise AngError(f'"{name}" cannot be the name of the result in {self.title}', hint=hint)
        return name

    def keep(self, name: str) -> None:
        self._taken.add(self._fold(name))

    def fresh(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            if self._take(name := f"{stem}{self._counts[stem]}"):
                return name

    def like(self, wish: str) -> str:
        """A free name that recalls the wish."""
        legal = self._legal(wish)
        marked = f"my{self._joint}{legal}"
        return legal if self._take(legal) else marked if self._take(marked) else self.fresh(marked + self._joint)

    def settle(self, names: Iterable[tuple[str, str]]) -> None:
        """Pairs of a role and a name. Those that can stay as they are come first."""
        for role, name in sorted(set(names), key=lambda pair: (self._legal(pair[1]) != pair[1], pair)):
            self(name, role)

    def __call__(self, name: str, role: str = "symbol") -> str:
        """A symbol and a function of one name are two things, so each role has names of its own."""
        if (role, name) not in self._given:
            given = self._given[role, name] = self.like(name)
            if given != name.replace(".", self._joint):
                self.changed.append((name, given))
        return self._given[role, name]
