"""Help on functions, rules and the language."""

from __future__ import annotations

from ...interpreter.runtime import Runtime
from ...terms.core import Value
from ...terms.printer import brief
from ..registry import builtin


@builtin("help")
def explain(runtime: Runtime, subject: Value | None = None) -> None:
    """Write what is known about a function, a rule, a variable or a part of the language. Other words are searched for
    in all help texts. `help(topics)` lists the parts of the language.
    >>> help(series)
    >>> help("gram determinant")
    """
    from .explanations import answer  # not at start-up

    query = "help" if subject is None else subject if isinstance(subject, str) else brief(subject)
    runtime.host.write(answer(query, runtime))
