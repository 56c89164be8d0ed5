"""The textbook calculations of examples/, each as a whole command. Every script asserts its own result."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .measure import Bench, Row

EXAMPLES = Path(__file__).parent.parent / "examples"


def calculations(bench: Bench) -> Iterator[Row]:
    for script in sorted([*EXAMPLES.glob("nlo_*.ang"), *EXAMPLES.glob("soft_limit_*.ang")]):
        (ours,) = bench.medians(partial(bench.angdsl, "run", script))
        yield Row(script.name, ours)
