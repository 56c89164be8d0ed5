"""Finding a text's format, and the expression in it that is asked for."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

from ...errors import AngError, Source
from ...interpreter.modules import Variable
from ...syntax.foreign.document import Document, Entry
from ...syntax.foreign.form import FormDocument, looks_like_log
from ...syntax.foreign.mathematica import MathematicaDocument
from ...syntax.foreign.values import ValueDocument
from ...syntax.nodes import Node
from ...terms.core import Value, symbols
from ...terms.indices import Index
from ...terms.printer import enumeration
from .foreign import DENOMINATORS
from .form import FormReading
from .mathematica import MathematicaReading
from .printed import PrintedReading
from .reading import Reading, Script
from .saved import is_saved, saved_value

FORMATS = ("form", "mathematica", "ang")
_SUFFIXES = {"m": "mathematica", "wl": "mathematica", "wls": "mathematica", "ang": "ang", "frm": "form", "h": "form"}
_MOST_NAMES_SHOWN = 12

_ONLY_FORM = re.compile(
    r"\w_(?![\w])|^\*|^ {3}\S+ ?=(?: \()?$|^\s*(?:Local|Global|Symbols?|L|G|S) +[\w\[]", re.MULTILINE
)
_ONLY_ANG = re.compile(
    r"^#(?![-+]|define)|\bI\[[^\]]*\]\(|\d\.?i\b|\bwhere\b|\([^()]*;[^()]*\)|\bO\(|^\s*\[[^\]]*,", re.MULTILINE
)
_ONLY_MATHEMATICA = re.compile(r"\(\*|\w\[|\\\[|\{|\*\^|\d`|\b(?:Pi|I|E)\b(?!\()|[\w)] +[\w(]|\)\(")


def guessed_format(source: Source) -> str:
    text, suffix = source.text, source.name.rpartition(".")[2].lower()
    if looks_like_log(text):
        return "form"
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    sample = text[:200_000]
    if "(*" not in sample and _ONLY_FORM.search(re.sub(r'"[^"\n]*"', "", sample)):
        return "form"
    if "(*" not in sample and _ONLY_ANG.search(sample):
        return "ang"
    return "mathematica" if _ONLY_MATHEMATICA.search(sample) else "form"


def value_in(source: Source, kind: str, name: str | None, script: Script) -> Value:
    value = _read(source, kind, name, script)
    found = symbols(value) if script.dimensions or script.indices else set()
    for stray in sorted(script.dimensions & found):
        meaning = "eps" if stray == "Epsilon" else "d"
        script.runtime.warn(
            f"{stray} in {source.name} is a plain symbol here, which a series in eps leaves alone; "
            f"if it stands for {meaning}, write `{stray} = {meaning}` before reading"
        )
    for index in sorted(script.indices):
        if index in found:
            raise AngError(
                f"{source.name} has {index} as an index and as a symbol", hint=f"declare it: indices {index}"
            )
        script.module.variables.setdefault(index, Variable(Index(index), script.runtime.kinematics))
    return value


def _read(source: Source, kind: str, name: str | None, script: Script) -> Value:
    if is_saved(source):
        return saved_value(source, script)
    if kind == "ang":
        values = ValueDocument(source)
        return _value(values, values.entries(), name, partial(PrintedReading, script, values.place))
    if source.text.lstrip().startswith(("Notebook[", "(* Content-type: application/vnd.wolfram")):
        raise AngError(f"{source.name} is a notebook", hint='write the expression to a file first: Put[e, "file.m"]')
    # A file that FORM wrote after `Format Mathematica` has FORM's layout and built-in names, whatever it is called.
    by_form = kind == "form" or looks_like_log(source.text) or re.search(r"\b(?:i|pi|ln|d|e|sqrt)_(?!\w)", source.text)
    if by_form and (kind == "form" or "(*" not in source.text):
        form = FormDocument(source)
        script.dimensions.update(form.dimensions())
        entries = form.entries()
        _warn_of_lost_order(form, script)
        return _value(form, entries, name, partial(FormReading, script, form.place), temporaries_only=form.is_printed)
    document = MathematicaDocument(source)
    script.dimensions.add("Epsilon")  # FeynCalc's
    return _value(document, document.entries(), name, partial(MathematicaReading, script, document.place))


def _warn_of_lost_order(form: FormDocument, script: Script) -> None:
    commuting = {name for name, _ in DENOMINATORS} | script.module.functions.keys() | script.renamed.keys()
    if found := form.ordered_product(lambda name: name not in commuting and name not in script.runtime.noncommuting):
        names = ", ".join(dict.fromkeys(found.groups()))
        script.runtime.warn(
            f"these factors do not commute in FORM, but do here; write `noncommuting {names}` before reading",
            form.place(found.start()),
        )


def _names_in(node: Node) -> set[str]:
    return {part.parts[0] for part in node.walk() if part.kind in ("name", "square_call")}


def _value(
    document: Document, entries: list[Entry], name: str | None, reading: Callable[..., Reading],
    temporaries_only: bool = False,
) -> Value:  # fmt: skip
    """An entry may use the names of earlier ones. In FORM's print, those are only the Z1_ of optimised code."""

    def is_usable(entry: Entry) -> bool:
        return entry.name is not None and (entry.name.endswith("_") or not temporaries_only)

    last = _chosen(document, entries, name, is_usable)
    needed = [(entries[last], entries[last].tree())]
    earlier = [entry for entry in entries[:last] if is_usable(entry)]
    wanted = _names_in(needed[0][1]) if earlier else set()
    for entry in reversed(earlier):
        assert entry.name
        if entry.name.partition("[")[0] in wanted:
            needed.append((entry, entry.tree()))
            wanted = (wanted - {entry.name}) | _names_in(needed[-1][1])
    own: dict[str | None, Callable[[], Value]] = {}
    while needed:
        entry, tree = needed.pop()
        value = reading(own).value(tree)
        own[entry.name] = partial(lambda known: known, value)
    return value


def _chosen(document: Document, entries: list[Entry], name: str | None, is_usable: Callable[[Entry], bool]) -> int:
    """The position of the entry. Of several with one name, the last counts."""
    title = document.source.name
    positions = {entry.name: i for i, entry in enumerate(entries)}
    names = [known for known in positions if known and not known.endswith("_")]
    shown = enumeration([*names[:_MOST_NAMES_SHOWN], *["more"] * (len(names) > _MOST_NAMES_SHOWN)] or ["none"])
    if name is not None:
        found = positions.get(name, positions.get(name.replace(" ", ""), positions.get(f"[{name}]")))
        if found is None:
            raise AngError(f"{title} holds no expression named {name}; the names in it: {shown}")
        return found
    bare = [entry for entry in entries if entry.name is None]
    if bare[1:]:
        raise document.error(
            "a second expression without a name starts here", bare[1].offset, "is an operator missing?"
        )
    if bare and entries[-1].name is None:
        return len(entries) - 1
    if bare:
        raise document.error("this is neither an assignment nor the last expression", bare[0].offset)
    if not names:
        raise AngError(f"{title} holds no expression")
    if names[1:] and is_usable(entries[-1]):  # the others may be only steps towards the last
        used = set().union(*(_names_in(entry.tree()) for entry in entries))
        names = [known for known in names if known.partition("[")[0] not in used or known == entries[-1].name]
    if names[1:]:
        kind = document.language if document.language in FORMATS else "ang"
        hint = f'name one, as in read(path, "{kind}", "{names[0]}")'
        raise AngError(f"{title} holds several expressions: {shown}", hint=hint)
    return positions[names[0]]
