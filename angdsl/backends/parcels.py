"""A value packed as text, so that it can pass to another process or another session."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..errors import Source
from ..interpreter.modules import Module
from ..interpreter.runtime import Runtime
from ..terms.core import Value
from ..terms.invariants import as_invariant
from .readers.reading import Script
from .readers.saved import saved_value
from .saving import Writer


class Parcel(NamedTuple):
    """Both parts are in the format of `save`, which has its version."""

    value: str
    surroundings: str  # the declared vectors and the values of their invariants

    @classmethod
    def of(cls, read: Callable[[], Value], runtime: Runtime) -> Parcel:
        kinematics = runtime.kinematics
        with kinematics.watching(passed_on=False) as reads:
            value = read()
        with kinematics.watching(passed_on=False):
            declared = {name: v for name, v in kinematics.declared.items() if name not in kinematics.varying}
            known = [
                entry for entry in kinematics.snapshot().items() if {*(as_invariant(entry[0]) or ())} <= {*declared}
            ]
            return cls(
                Writer(runtime, Module()).document(value, kinematics.conditions_among(reads)),
                Writer(runtime, Module()).document((tuple(declared.values()), tuple(known)), ()),
            )

    def settle_in(self, runtime: Runtime) -> None:
        """Give a new session the vectors and invariants that the value had around it."""
        found = _read(self.surroundings, runtime, runtime.main)
        runtime.assign_invariants(dict(found[1]))  # type: ignore[index, arg-type]

    def opened(self, runtime: Runtime) -> Value:
        """Its symbols stay symbols, whatever variables the session has."""
        return _read(self.value, runtime, Module())


def _read(text: str, runtime: Runtime, module: Module) -> Value:
    return saved_value(Source("<pickled result>", text), Script(runtime, module, {}, set()))
