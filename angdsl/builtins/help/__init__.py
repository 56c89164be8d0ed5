"""Help on functions, rules and the language."""

from __future__ import annotations

from ...interpreter.runtime import Runtime
from ..registry import builtin


@builtin("help")
def explain(runtime: Runtime, subject: str = "help") -> None:
    """Write what is known about a function, a rule, a variable or a part of the language. Other words are searched for
    in all help texts. `help(topics)` lists the parts of the language.
    >>> help(series)
    >>> help("gram determinant")
    """
    from .explanations import answer  # not at start-up

    runtime.host.write(answer(subject, runtime))
