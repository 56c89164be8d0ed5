"""The vectors that the integrals of an expression share, where `subs` may have put them at different points."""

from __future__ import annotations

from collections.abc import Iterable

from ..terms.kinematics import pins_among
from ..terms.vectors import Pins, Vector, joined_pins

Vectors = tuple[Vector, ...]


def is_at(vectors: Vectors, pins: Pins) -> bool:
    """Whether an integral over these vectors stays what it is with these pins."""
    own = joined_pins(vectors)
    return own == pins or own == pins_among(tuple([v.with_pins(pins) for v in vectors]))


def families(subsets: Iterable[Vectors]) -> list[Vectors]:
    """The vectors of the subsets, sorted, in as few groups as can each be at one point."""
    groups: list[tuple[Pins, list[Vectors]]] = []
    for subset in sorted(set(subsets), key=lambda vectors: (-len(joined_pins(vectors)), [v.key for v in vectors])):
        for place, (pins, members) in enumerate(groups):
            both = tuple(sorted((dict(joined_pins(subset)) | dict(pins)).items(), key=lambda entry: entry[0]))
            if is_at(subset, both) and (both == pins or all(is_at(member, both) for member in members)):
                members.append(subset)
                groups[place] = (both, members)
                break
        else:
            groups.append((joined_pins(subset), [subset]))
    found = [{v.with_pins(pins) for subset in members for v in subset} for pins, members in groups]
    return [tuple(sorted(family, key=lambda v: v.key)) for family in found if family]
