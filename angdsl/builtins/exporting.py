"""Text for other programs."""

from __future__ import annotations

from ..errors import AngError
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from .registry import builtin


@builtin()
def export(runtime: Runtime, e: Value, target: str) -> str:
    """`e` as text for "latex".
    >>> export(x^2, "latex") == "x^{2}"
    """
    from ..backends.export.latex import latex

    if target != "latex":
        raise AngError(f"there is no target `{target}`")
    return latex(e, runtime.printer().declared)
