"""Goncharov polylogarithms in double precision, over arrays of rows.

The path is scaled to run from 0 to 1 and cut into panels, for each row its own, short enough for polynomials to
follow the integrands. On a panel a word is known at the Gauss nodes, and putting a letter in front of it is one
product and one matrix multiplication, done for all rows and all words of a weight together.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx
from numpy import ndarray

Word = tuple[int, ...]

_NODES = 22
# No letter lies inside the ellipse with a panel's ends as foci and this many panel lengths as major axis.
_ELLIPSE = 3.0
# Nearer the path than this share of its distance from the ends, rounding a letter moves the value too much.
_CLEARANCE = 1 / 32
# A letter on the end of the path is approached this closely; what is left out is this times a power of its logarithm.
_LAST_GAP = 1e-30
_MOST_PANELS = 400
# Longer words start as high powers, whose small values at the first nodes drown in rounding.
_HIGHEST_WEIGHT = 6
# Rows are taken in batches of about this many numbers, to stay in the processor's cache.
_BATCH_NUMBERS = 200_000


class _Level(NamedTuple):
    """The suffixes of one weight. The first `inner` of them are the rests of longer ones."""

    words: list[Word]
    letters: ndarray
    rests: ndarray  # positions in the level below
    inner: int


def as_double(x: ndarray) -> ndarray:
    return np.asarray(x, complex if np.iscomplexobj(x) else float)


@np.errstate(all="ignore")
def goncharov(letters: Sequence[ndarray], words: Sequence[Word], z: ndarray) -> list[ndarray]:
    """G(letters[w[0]], ..., letters[w[-1]]; z) for each word w. The arrays are broadcast against each other.

    A word is NaN in the rows where it diverges or has a letter on or too near the path, and in all above weight 6.
    """
    z, *letters = np.broadcast_arrays(as_double(z), *map(as_double, letters))
    shape, z, letters = z.shape, z.ravel(), [a.ravel() for a in letters]
    used = sorted({i for word in words for i in word})
    real = {i for i in used if np.isrealobj(letters[i])} if np.isrealobj(z) else set()
    values = np.ones((len(words), z.size), float if len(real) == len(used) and (z >= 0).all() else complex)
    if used and z.size:
        table = np.stack([letters[i] for i in used], axis=1)
        column = {i: k for k, i in enumerate(used)}
        renamed = [tuple(column[i] for i in word) for word in words]
        # Which letters vanish decides which words end in zeros.
        for rows in _equal_rows(table == 0):
            values[:, rows] = _with_fixed_zeros(table[rows], renamed, z[rows])
    results = []
    for word, value in zip(words, values):
        value[~np.isfinite(value)] = np.nan
        results.append((_narrow(value) if real.issuperset(word) and np.isrealobj(z) else value).reshape(shape))
    return results


def _narrow(x: ndarray) -> ndarray:
    return x.real if np.iscomplexobj(x) and not x.imag.any() else x


def _equal_rows(flags: ndarray) -> list[ndarray | slice]:
    if (flags == flags[0]).all():
        return [slice(None)]
    patterns, kinds = np.unique(flags, axis=0, return_inverse=True)
    return [np.flatnonzero(kinds.ravel() == k) for k in range(len(patterns))]


def _with_fixed_zeros(letters: ndarray, words: Sequence[Word], z: ndarray) -> ndarray:
    """All words, for rows that have their zeros among the same letters."""
    zeros = set(np.flatnonzero(letters[0] == 0).tolist())
    sums = [_without_trailing_zeros(word, zeros) if len(word) <= _HIGHEST_WEIGHT else None for word in words]
    regular = _regular_words(letters, {word for terms in sums if terms for _, word in terms}, zeros, z)
    log = _narrow(np.log(z + 0j))  # adding turns a negative zero into the upper side of the cut
    values = []
    for word, terms in zip(words, sums):
        value = np.full(len(z), 0.0 if terms else np.nan)
        for (power, rest), count in (terms or {}).items():
            term = count * regular[rest]
            if power:  # log 1 = 0 outweighs a divergence at the end of the path
                term = np.where(log == 0, 0, term * log**power / math.factorial(power))
            value = value + term
        values.append(value if zeros.issuperset(word) else np.where(z == 0, 0, value))
    return np.array(values)


def _without_trailing_zeros(word: Word, zeros: set[int]) -> Counter[tuple[int, Word]]:
    """G(word) as a sum of count * log(z)^power/power! * G(rest), keyed by (power, rest); no rest ends in a zero."""
    end = len(word)
    while end and word[end - 1] in zeros:
        end -= 1
    trailing = len(word) - end
    if not end or not trailing:
        return Counter({(trailing, word[:end]): 1})
    terms: Counter[tuple[int, Word]] = Counter()
    # Each word comes with the first place where a zero may still go, so that every shuffle is made once.
    shuffles = [(word[:end], 0)]
    for moved in range(trailing + 1):
        for rest, _ in shuffles:
            terms[trailing - moved, rest] += (-1) ** moved
        shuffles = [(w[:k] + word[-1:] + w[k:], k + 1) for w, first in shuffles for k in range(first, len(w))]
    return terms


def _regular_words(letters: ndarray, words: set[Word], zeros: set[int], z: ndarray) -> dict[Word, ndarray]:
    """Words with no trailing zero. These are regular at 0, so the zero letter puts no limit on the panels."""
    results: dict[Word, ndarray] = {(): np.ones(len(z))}
    levels = _levels(words)
    if not levels:
        return results
    z = z[:, None]
    # Each letter is measured from both ends of the path, so that none loses digits by lying close to one.
    from_start, from_end = _narrow(letters / z), _narrow((letters - z) / z)
    at_end = letters == z
    nearer_end = np.minimum(from_start.real, -from_end.real)
    unusable = (abs(from_start.imag) < _CLEARANCE * nearer_end) | ~np.isfinite(from_start)
    limiting = np.array([i not in zeros for i in range(letters.shape[1])])
    unusable |= limiting & ((abs(from_start) < 1e-100) | (~at_end & (abs(from_end) < 1e-18)))
    from_start, from_end = np.where(unusable, -8, from_start), np.where(unusable, -9, from_end)

    real = np.asarray(~from_start.imag.any(axis=0))
    batch = max(16, _BATCH_NUMBERS // (_NODES * (letters.shape[1] + max(level.inner for level in levels))))
    batches = [
        _walk(levels, from_start[k : k + batch], from_end[k : k + batch], limiting, real)
        for k in range(0, len(z), batch)
    ]
    troubled = set(np.flatnonzero(unusable.any(axis=0) | at_end.any(axis=0)).tolist())
    for level, parts in zip(levels, zip(*batches)):
        for word, value in zip(level.words, np.concatenate([part.T for part in parts], axis=1)):
            if word in words:
                if not troubled.isdisjoint(word):
                    value = np.where(unusable[:, list(word)].any(axis=1) | at_end[:, word[0]], np.nan, value)
                results[word] = value
    return results


def _levels(words: Iterable[Word]) -> list[_Level]:
    suffixes = {word[k:] for word in words for k in range(len(word))}
    rests = {word[1:] for word in suffixes}
    levels = []
    below: dict[Word, int] = {(): 0}
    for weight in range(1, max(map(len, suffixes), default=0) + 1):
        here = sorted((word for word in suffixes if len(word) == weight), key=lambda word: (word not in rests, word))
        first_letters, positions = np.array([word[0] for word in here]), np.array([below[word[1:]] for word in here])
        levels.append(_Level(here, first_letters, positions, len(rests.intersection(here))))
        below = {word: k for k, word in enumerate(here)}
    return levels


def _walk(
    levels: Sequence[_Level], from_start: ndarray, from_end: ndarray, limiting: ndarray, real: ndarray
) -> list[ndarray]:
    """For each level, its words' values at the end of the path, by row and word."""
    count = len(from_start)
    values: list[ndarray] = []
    is_real = True
    for level in levels:
        values.append(np.zeros((count, len(level.words)), float if is_real and real[level.letters].all() else complex))
        is_real = is_real and real[level.letters[: level.inner]].all()

    rows = np.arange(count)
    position = np.zeros(count)  # measured from 0 up to the middle of the path, and from 1 after it
    for _ in range(_MOST_PANELS):
        second_half = position < 0
        poles = np.where(second_half[:, None], from_end[rows], from_start[rows]) - position[:, None]
        near = poles[:, limiting]
        longest = (2 * (_ELLIPSE * abs(near) - near.real) / (_ELLIPSE**2 - 1)).min(axis=1)
        stop = np.minimum(position + longest, np.where(second_half, 0, 1))
        _cross_panel(levels, values, rows, poles, stop - position, real)
        position = np.where(stop >= 0.5, stop - 1, stop)
        unfinished = (position > 0) | (position < -_LAST_GAP)
        rows, position = rows[unfinished], position[unfinished]
        if not len(rows):
            break
    for value in values:
        value[rows] = np.nan
    return values


def _cross_panel(
    levels: Sequence[_Level], values: Sequence[ndarray], rows: ndarray, poles: ndarray, length: ndarray, real: ndarray
) -> None:
    nodes, weights, integrate = _gauss_rule()
    kernels = 1 / (nodes - (poles / length[:, None])[:, :, None])  # by row, letter and node
    weighted = np.ascontiguousarray((kernels * weights).transpose(0, 2, 1))
    below = np.ones((len(rows), 1, _NODES))
    for level, value in zip(levels, values):
        before = value[rows]
        if np.isrealobj(value):
            steps = below @ np.ascontiguousarray(weighted.real)
        elif np.isrealobj(below):
            steps = (below @ weighted.view(float)).view(complex)
        else:
            steps = below @ weighted
        value[rows] = before + steps[:, level.rests, level.letters]

        letters, start = level.letters[: level.inner], before[:, : level.inner, None]
        stays_real = np.isrealobj(below) and real[letters].all()
        integrands = below[:, level.rests[: level.inner]] * (kernels.real if stays_real else kernels)[:, letters]
        below = (integrands.reshape(-1, _NODES) @ integrate).reshape(integrands.shape)
        below += start.real if stays_real else start


@cache
def _gauss_rule() -> tuple[ndarray, ndarray, ndarray]:
    """Nodes and weights on [0, 1], and the matrix from values at the nodes to the integrals from 0 up to them."""
    with ctx.workprec(256):
        roots = [arb.legendre_p_root(_NODES, k, weight=True) for k in reversed(range(_NODES))]
        nodes = [(1 + root) / 2 for root, _ in roots]
        powers = arb_mat([[x**k for x in nodes] for k in range(_NODES)])
        integrals = arb_mat([[x ** (k + 1) / (k + 1) for x in nodes] for k in range(_NODES)])
        matrix = powers.solve(integrals).tolist()
        return np.array(nodes, float), np.array([weight / 2 for _, weight in roots], float), np.array(matrix, float)
