"""Random physical points of the workloads and of the soft integral, in the bulk and near each limit."""

from __future__ import annotations

import math
import random
from collections.abc import Callable

Point = tuple[float, ...]
Sampler = Callable[[random.Random, bool], Point]
_LIMITS = ("soft", "hard", "forward", "backward", "threshold", "high")


def _two_to_three(generator: random.Random, is_bulk: bool) -> tuple[float, float, float]:
    """The energy above threshold, the recoil's share of its largest squared mass, and the observed particle's angle."""
    limit = None if is_bulk else generator.choice(_LIMITS)
    small = 10 ** -generator.uniform(1, 7)
    excess = {"threshold": small**0.6, "high": small**-0.7}.get(limit or "", generator.uniform(0.5, 15))
    share = {"soft": small, "hard": 1 - small}.get(limit or "", generator.uniform(0.02, 0.98))
    cosine = {"forward": 1 - small, "backward": small - 1}.get(limit or "", generator.uniform(-0.98, 0.98))
    return excess, share, cosine


def heavy_quarks(generator: random.Random, is_bulk: bool) -> Point:
    """m2, q2, sp, t1, u1"""
    excess, share, cosine = _two_to_three(generator, is_bulk)
    s, q2 = 4 * (1 + excess), -(10 ** generator.uniform(-2, 2))
    s4 = share * (s - 2 * math.sqrt(s))
    energy = (s - s4) / (2 * math.sqrt(s))
    t1 = -(s - q2) / math.sqrt(s) * (energy - cosine * math.sqrt(energy**2 - 1))
    return 1.0, q2, s - q2, t1, s4 - (s - q2) - t1


def drell_yan(generator: random.Random, is_bulk: bool) -> Point:
    """Q2, s, t, u"""
    excess, share, cosine = _two_to_three(generator, is_bulk)
    s = 1 + 2 * excess
    energy = (s + 1 - share * (math.sqrt(s) - 1) ** 2) / (2 * math.sqrt(s))
    along = cosine * math.sqrt(energy**2 - 1)
    return 1.0, s, 1 - math.sqrt(s) * (energy - along), 1 - math.sqrt(s) * (energy + along)


def two_masses(generator: random.Random, is_bulk: bool) -> Point:
    """a.a, a.b, b.b; near the limits, the masses are small, or the velocities are slow or nearly equal."""
    masses = [generator.uniform(0.02, 0.98) for _ in range(2)]
    angle = math.acos(generator.uniform(-1, 1))
    limit = None if is_bulk else generator.choice(("light", "both light", "slow", "both slow", "equal"))
    small = [10 ** -generator.uniform(1, 15) for _ in range(2)]
    if limit in ("light", "both light"):
        masses = generator.sample([small[0], small[1] if limit == "both light" else masses[1]], 2)
    elif limit in ("slow", "both slow"):
        masses = generator.sample([1 - small[0], 1 - small[1] if limit == "both slow" else masses[1]], 2)
    elif limit == "equal":
        masses[1], angle = masses[0] * (1 - small[0] ** 0.45 / 2), small[1] ** 0.45
    return masses[0], 1 - math.sqrt((1 - masses[0]) * (1 - masses[1])) * math.cos(angle), masses[1]
