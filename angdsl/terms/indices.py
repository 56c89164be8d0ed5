"""Lorentz indices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, final

from .core import Operand


@final
@dataclass(frozen=True)
class Index(Operand):
    name: str

    rank = 4
    description = "an index"

    @property
    def key(self) -> tuple[Any, ...]:
        return (self.name,)

    def __str__(self) -> str:
        return self.name
