"""The limits that turn runaway input into a quick refusal. Each session has its own set."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from .errors import LimitError


def _limit(default: int, meaning: str) -> int:
    return field(default=default, metadata={"meaning": meaning})


@dataclass(slots=True)
class Limits:
    nesting: int = _limit(500, "depth of brackets in a script, and of functions inside functions")
    recursion: int = _limit(1_000, "depth of calls of definitions and rules")
    exponent: int = _limit(1_000_000, "integer exponent of anything but a number; power or dimension of an integral")
    degree: int = _limit(1_000, "degree of a sum below the line, which has to be factored")
    number_digits: int = _limit(2_000_000, "decimal digits of an exact number")
    terms: int = _limit(5_000_000, "terms in an expression, and elements in a list")
    chain: int = _limit(150_000, "rewrite steps that follow from one another; a step on a large term counts as several")
    steps: int = _limit(3_000_000, "rewrite steps in one `repeat`")
    iterations: int = _limit(200_000, "turns of a `while` loop")
    order: int = _limit(100, "order of a series")
    weight: int = _limit(12, "weight of the polylogarithms in the closed form of a master")
    digits: int = _limit(5_000, "digits asked of `N` and `nseries`")
    n: int = _limit(12, "denominators of a master in the branch sums, and rows of a symbolic determinant")
    file_bytes: int = _limit(200_000_000, "size of a file for `read`")

    def meanings(self) -> dict[str, str]:
        return {entry.name: entry.metadata["meaning"] for entry in fields(self)}


# The limits of the session that is running; the algebra has no other link to it.
active = Limits()


def activate(chosen: Limits) -> None:
    for entry in fields(chosen):
        setattr(active, entry.name, getattr(chosen, entry.name))


def exceeded(name: str, what: str) -> LimitError:
    value = getattr(active, name)
    return LimitError(
        f"{what}: past the limit `{name}` of {value}",
        hint=f'if this is intended, raise it first: limit("{name}", {10 * value})',
    )
