"""What `help(name)` and `?name` tell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from inspect import cleandoc
from itertools import groupby
from shutil import get_terminal_size
from textwrap import fill, indent, shorten

from ...errors import AngError, Place
from ...functions import FUNCTIONS
from ...interpreter.functions import Definition, comment_above, split_help
from ...interpreter.runtime import Runtime
from ...interpreter.spelling import closest, hint_for_call
from ...rewrite.rules import Rule, RuleSet, flattened
from ...syntax.source import from_file
from ...terms.core import describe
from ...terms.printer import brief
from ...terms.special import SPECIAL_FUNCTIONS
from .topics import ALIASES, TOPICS

_MOST_HITS = 25


def _laid_out(signature: str, text: str) -> str:
    prose, calls = split_help(text)
    examples = [f"example: {call}" for call in calls]
    # An indented line is a formula, which must stay as it is.
    blocks = ["\n".join(block) if kept else _filled(" ".join(block)) for kept, block in groupby(prose, _is_formula)]
    return "\n".join([signature, *(indent(block, "    ") for block in blocks + examples)])


def _is_formula(line: str) -> bool:
    return not line[:1].strip()


def _filled(text: str) -> str:
    return fill(text, max(20, min(get_terminal_size().columns, 120) - 5), break_on_hyphens=False)


def _where(place: Place) -> str:
    return f"{place.source.name}:{place.line}"


def _source(place: Place, text: str) -> str:
    return "\n".join(filter(None, [_where(place), indent(comment_above(place), "# ", lambda _: True), text]))


def _rule_set(rules: RuleSet, runtime: Runtime) -> str:
    names = ", ".join(map(str, flattened(rules))) or "none"
    lines = [f"{rules.name} is a set of rules, tried in this order:", indent(_filled(names), "    ")]
    for path in runtime.libraries.loaded:
        if path.stem == rules.name:
            lines.append(str(path))
    return "\n".join(lines)


def _explanation(name: str, runtime: Runtime, with_source: bool) -> str:
    """A name can be a part of the language, a function and a variable at once."""
    parts = [_laid_out(*TOPICS[ALIASES[name]].split("\n", 1))] if name in ALIASES else []
    parts += [_laid_out(f.signature, cleandoc(f.help)) for f in FUNCTIONS.values() if f.name == name]
    if function := runtime.function(runtime.main, name):
        parts.append(_laid_out(" ".join(function.signature.split()), function.help))
        if type(function) is Definition and (with_source or not function.place.source.shipped):
            parts.append(f"{_where(function.place)}\n{function.source}")
    modules = [runtime.main, runtime.shared, *runtime.libraries.loaded.values()]
    variable = next((module.variables[name] for module in modules if name in module.variables), None)
    if variable and type(variable.value) is Rule:
        parts.append(_source(variable.value.place, variable.value.source))
    elif variable and type(variable.value) is RuleSet:
        parts.append(_rule_set(variable.value, runtime))
        if with_source:
            parts += [_source(rule.place, rule.source) for rule in flattened(variable.value)]
    elif variable:
        value = variable.read(runtime.kinematics)
        parts.append(f"{name} is {describe(value)}: {brief(value)}")
    return "\n\n".join(parts)


def _entries(runtime: Runtime) -> Iterator[tuple[str, str]]:
    """Every name that has help, with that help."""
    yield from ((name, text.partition("\n")[2]) for name, text in TOPICS.items())
    yield from ((record.name, cleandoc(record.help)) for record in FUNCTIONS.values())
    for name in sorted(runtime.function_names(runtime.main)):
        if name[0] != "_" and (function := runtime.function(runtime.main, name)):
            yield name, function.help
    for name, variable in (runtime.shared.variables | runtime.main.variables).items():
        if type(variable.value) is Rule:
            yield name, f"A rule. {comment_above(variable.value.place)}"
    for path in (path for folder in runtime.libraries.search_path for path in sorted(folder.glob("*.ang"))):
        heading = re.match(r"(#.*\n)*", from_file(path).text)
        yield f"use {path.stem}", re.sub(r"(?m)^# ?", "", heading[0] if heading else "")


def _search(query: str, runtime: Runtime) -> str:
    """Entries that hold every word, those that hold them in their names first. `*` stands for any part of a name."""
    words, hits = query.lower().split(), []
    for name, text in _entries(runtime):
        prose = " ".join(split_help(text)[0])
        in_name = [fnmatchcase(name.lower(), word) if "*" in word else word in name.lower() for word in words]
        if all(found or re.search(rf"\b{re.escape(word)}", prose.lower()) for found, word in zip(in_name, words)):
            hits.append((-sum(in_name), name, prose))
    hits.sort(key=lambda hit: hit[0])
    column = max((len(name) for _, name, _ in hits[:_MOST_HITS]), default=0)
    room = max(20, min(get_terminal_size().columns, 120) - column - 3)
    lines = [f"{name:{column}}  {shorten(prose, room, placeholder=' ...')}" for _, name, prose in hits[:_MOST_HITS]]
    return "\n".join(lines + [f"and {len(hits) - _MOST_HITS} more; add a word"] * (len(hits) > _MOST_HITS))


def answer(query: str, runtime: Runtime, with_source: bool = False) -> str:
    """The help on a name, or else what a search for these words finds."""
    query = query.strip()
    found = _explanation(query, runtime, with_source)
    if not found and query == "topics":
        return _filled("The parts of the language that have help: " + ", ".join(TOPICS))
    return found or search(query, runtime)


def search(query: str, runtime: Runtime) -> str:
    if found := _search(query, runtime):
        return found
    known = {*ALIASES, *SPECIAL_FUNCTIONS, *runtime.function_names(runtime.main)}
    known |= {*runtime.main.variables, *runtime.shared.variables}
    hint = hint_for_call(query, known) or closest(query, known)
    raise AngError(f"`{query}` has no meaning yet, and no help text holds it", hint=hint)
