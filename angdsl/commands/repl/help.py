"""What `?name` tells."""

from __future__ import annotations

from inspect import cleandoc
from itertools import groupby
from shutil import get_terminal_size
from textwrap import fill, indent

from ...errors import AngError, Place
from ...functions import FUNCTIONS
from ...interpreter.functions import comment_above, split_help
from ...interpreter.runtime import Runtime
from ...interpreter.spelling import closest, hint_for_call
from ...rewrite.rules import Rule, RuleSet, flattened
from ...terms.core import describe
from ...terms.printer import brief
from ...terms.special import SPECIAL_FUNCTIONS

# What is no function, and so has no help text of its own.
TOPICS = {
    "I": "I[j1, ..., jn](v1, ..., vn; D)\nThe angular integral of 1/((v1.k)^j1 ... (vn.k)^jn); without `; D`, in d."
    "\n>>> vectors a, b; reduce(I[2,1](a, b))",
    "d": "d\nThe dimension, 4 - 2*eps.\n>>> I[](; d+2)",
    "eps": "eps\nThe regulator in d = 4 - 2*eps.\n>>> series(I[](), eps, 1)",
    "pi": "pi\nThe number.\n>>> N(pi, 30)",
    "%": "%\nThe value of the last expression.\n>>> 1 + 1; %^2",
    "vectors": "vectors a, b\nDeclares vectors of energy 1, with generic products.\n>>> vectors a; a.a = 0",
    "vector": "vector p = [...]\nDeclares a vector by its components, energy first.\n>>> vector p = [5, 0, 3, 4]",
    "unset": "unset name, a.b\nTakes away the values of variables and invariants.\n>>> x = 1; unset x",
    "def": "def f(x) = e\nDefines a function. The comment above it is its help.\n>>> def square(x) = x^2",
    "rule": "rule name: pattern -> e if guard\nNames a rewrite rule.\n>>> rule down: f(n_) -> n*f(n - 1) if n > 0",
    "rules": "rules name = r1, r2\nNames an ordered set of rules; `+=` adds to one.\n>>> rules mine = ibp, dimshift",
    "use": 'use name, use "file.ang"\nTakes the names of a library or a file.\n>>> use dimshift',
    "assert": "assert condition\nStops the script unless the condition holds.\n>>> assert (x + 1)^2 == x^2 + 2*x + 1",
    "check": "check rule on e\nCompares the two sides of a rule as numbers.\n>>> vectors a; check ibp on I[2](a)",
}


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


def explanation(name: str, runtime: Runtime, with_source: bool = False) -> str:
    """A name can be a function and a variable at once."""
    parts = [_laid_out(*TOPICS[name].split("\n", 1))] if name in TOPICS else []
    parts += [_laid_out(f.signature, cleandoc(f.help)) for f in FUNCTIONS.values() if f.name == name]
    if function := runtime.function(runtime.main, name):
        parts.append(_laid_out(" ".join(function.signature.split()), function.help))
        if hasattr(function, "place") and (with_source or not function.place.source.shipped):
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
    if not parts:
        known = {*TOPICS, *SPECIAL_FUNCTIONS, *runtime.function_names(runtime.main)}
        known |= {*runtime.main.variables, *runtime.shared.variables}
        raise AngError(f"`{name}` has no meaning yet", hint=hint_for_call(name, known) or closest(name, known))
    return "\n\n".join(parts)
