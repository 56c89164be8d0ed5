"""What the user may have meant by a name that means nothing here."""

from __future__ import annotations

from collections.abc import Collection

# What other systems call our functions, in lower case.
_ALIASES = {
    **dict.fromkeys(("polylog", "li2", "dilog"), "Li"),
    **dict.fromkeys(("clausen", "cl2"), "Cl"),
    **{f"arc{name}": f"a{name}" for name in ("tan", "sin", "cos")},
    **{name.lower(): name for name in ("Gamma", "Li", "N")},
    "ln": "log",
    "sqr": "sqrt",
    "coefficient": "coeff",
    "seriescoefficient": "coeff",
    "fullsimplify": "simplify",
    "length": "len",
    "normal": "truncate",
    "replaceall": "replace",
    "replacerepeated": "repeat",
}
_NEEDLESS = frozenset({"expand", "cancel"})
_SHORTEST_COMPARED = 4  # shorter names are the user's own, such as f, gg or amp


def closest(name: str, known: Collection[str]) -> str | None:
    from difflib import get_close_matches  # not at start-up

    found = get_close_matches(name, sorted(known), 1, 0.8)
    return f"did you mean `{found[0]}`?" if found else None


def our_name(foreign: str) -> str:
    """The name here of one of Mathematica's functions; a name of one letter is taken to be the user's."""
    return "diff" if foreign == "D" else _ALIASES.get(foreign.lower(), foreign.lower()) if foreign[1:] else foreign


def hint_for_call(name: str, known: Collection[str]) -> str | None:
    """None where the name looks like a function of the user's own."""
    if name in known:  # the script has taken a newer function's name for itself
        return None
    lower = name.lower()
    if lower in _NEEDLESS:
        return "it is not needed, since expressions are always expanded and cancelled; `compact` gives a short form"
    twin = {other.lower(): other for other in sorted(known)}.get(lower) if len(name) > 2 else None
    if twin := twin or _ALIASES.get(lower):
        return f"did you mean `{twin}`?"
    if len(name) < _SHORTEST_COMPARED:
        return None
    swapped = (name[:i] + name[i + 1] + name[i] + name[i + 2 :] for i in range(len(name) - 1))
    return closest(next((other for other in swapped if other in known), name), known)
