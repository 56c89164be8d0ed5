"""Goncharov polylogarithms in ball arithmetic, many words over one alphabet at a time.

G(a, w; z) is the integral of G(w; t)/(t - a) from 0 to z. The path is scaled to run from 0 to 1 and covered with
discs, and the values of all the words' suffixes are carried from disc to disc.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from flint import acb, arb, ctx

from ...errors import Singular
from .discs import Ball, Disc, Unresolved, cover
from .series import Node, cross

Word = tuple[int, ...]

_GUARD_BITS = 12
_GUARD_BITS_A_LETTER = 3


def goncharov(letters: Sequence[acb], words: Sequence[Word], z: acb, at_end: int | None = None) -> list[acb]:
    """G(letters[w[0]], ..., letters[w[-1]]; z) for each word w, along the straight path, at `ctx.prec`.

    The letters are distinct, z is not zero, and `at_end` is the position of a letter known to equal z. A letter on
    the path is letter + i0; on an imaginary path it lies to the left. Balls that are too wide to place the letters
    give results that are not finite.
    """
    used = {i: letters[i] for word in words for i in word}
    if not used:
        return [acb(1) for _ in words]
    if at_end is None:
        at_end = next((i for i, a in used.items() if a == z), None)
    elif letters[at_end].is_exact():
        z = letters[at_end]

    precision, cap = ctx.prec, ctx.cap
    try:
        _refuse_divergent(used, words, z, at_end)
        ctx.prec = precision + _GUARD_BITS + _GUARD_BITS_A_LETTER * max(map(len, words))
        return _evaluate(used, words, z, at_end)
    except Unresolved:
        return [indeterminate() if word else acb(1) for word in words]
    finally:
        ctx.prec, ctx.cap = precision, cap


def indeterminate() -> acb:
    """The ball that asks for more precision."""
    return acb(arb.nan(), arb.nan())


def _refuse_divergent(letters: Mapping[int, acb], words: Iterable[Word], z: acb, at_end: int | None) -> None:
    """G(z, w; z) converges only if G(w; z) vanishes, as a power of log z does at 1."""
    for word in words:
        if word and word[0] == at_end:
            if len(word) == 1 or not z.contains(1) or not all(letters[i].is_zero() for i in word[1:]):
                raise Singular("G diverges: its first letter equals its argument")
            if not z.is_exact():
                raise Unresolved


def _evaluate(letters: Mapping[int, acb], words: Sequence[Word], z: acb, at_end: int | None) -> list[acb]:
    if z.contains(0) or not all(a.is_finite() for a in (z, *letters.values())):
        raise Unresolved
    scaled = {i: arb(1) if i == at_end else _scale(a, z) for i, a in letters.items()}
    # Only these can give a word of real letters an imaginary part, other than through log z.
    maybe_on_path = {i for i, a in scaled.items() if isinstance(a, arb) and not (a <= 0 or a >= 1)}
    log_z = _narrow(z.log())
    zeros = {i for i, a in letters.items() if a.is_zero()}
    trailing_zeros = any(word and word[-1] in zeros for word in words)
    symmetric = not maybe_on_path and (isinstance(log_z, arb) or not trailing_zeros)
    mirror = _conjugates(scaled) if symmetric else {}
    chosen = [_representative(word, mirror) for word in words]
    nodes, positions = _suffix_tree(chosen)

    first, *others = cover(scaled)
    bits = ctx.prec - _GUARD_BITS // 2
    values = cross(first, log_z + first.stop.log(), nodes, None, bits)
    for disc in others:
        values = cross(disc, _log_across(disc, z), nodes, values, bits)

    real = {i for i, a in scaled.items() if isinstance(a, arb)} - maybe_on_path
    results = []
    for word, twin in zip(words, chosen):
        if zeros.issuperset(word):
            results.append(acb(log_z) ** len(word) / arb.fac_ui(len(word)))
            continue
        value = acb(values[positions[twin]])
        if not value.is_finite():
            value = indeterminate()
        elif real.issuperset(word) and (isinstance(log_z, arb) or word[-1] not in zeros):
            value = acb(value.real)
        results.append(value if twin == word else value.conjugate())
    return results


def _narrow(x: acb) -> Ball:
    """Real balls make real series, which cost under half as much."""
    return x.real if x.imag.is_zero() else x


def _scale(letter: acb, z: acb) -> Ball:
    scaled = _narrow(letter / z)
    if isinstance(scaled, acb) and scaled.imag.contains(0) and not (scaled.real < 0 or scaled.real > 1):
        # Division cannot show that a letter lies on a slanting path, but a level one leaves no such excuse.
        if z.imag.contains(0) or not 0 < scaled.real < 1:
            raise Unresolved
        return scaled.real
    return scaled


def _log_across(disc: Disc, z: acb) -> Ball:
    """How much the logarithm of the distance from a central letter changes along the path."""
    if disc.letter is None or disc.stop.is_zero():
        return arb(0)  # at a letter on the end of the path, the logarithms of a convergent word have no weight
    start, stop = disc.start, disc.stop
    if isinstance(start, acb):
        # Both have the same imaginary part; keep them away from the cut if its sign is unknown.
        return stop.log() - start.log() if start.real > 0 else (-stop).log() - (-start).log()
    change = abs(stop / start).log()
    if (start > 0) == (stop > 0) or not change.is_finite():
        return change
    if z.real >= 0:
        return acb(change, arb.pi())
    if z.real < 0:
        return acb(change, -arb.pi())  # dividing by z has turned + i0 into - i0
    raise Unresolved


def _conjugates(letters: Mapping[int, Ball]) -> dict[int, int]:
    """Each letter's mirror image in the path, where that very ball is a letter too."""
    mirror = {i: i for i, a in letters.items() if isinstance(a, arb)}
    unpaired: dict[tuple[object, ...], int] = {}
    for i, a in letters.items():
        if i not in mirror:
            twin = unpaired.pop(_fingerprint(a.conjugate(exact=True)), None)
            if twin is None:
                unpaired[_fingerprint(a)] = i
            else:
                mirror[i], mirror[twin] = twin, i
    return mirror


def _fingerprint(a: acb) -> tuple[object, ...]:
    return tuple(x.man_exp() for part in (a.real, a.imag) for x in (part.mid(), part.rad()))


def _representative(word: Word, mirror: Mapping[int, int]) -> Word:
    """The word or its conjugate. Choosing from the right lets the chosen words share suffixes."""
    if not all(i in mirror for i in word):
        return word
    twin = tuple(mirror[i] for i in word)
    return twin if twin[::-1] < word[::-1] else word


def _suffix_tree(words: Collection[Word]) -> tuple[list[Node], dict[Word, int]]:
    """Every suffix once, depth first, and where each word stands among them."""
    nodes: list[Node] = []
    positions = {}
    previous: Word = ()
    for backwards in sorted({word[::-1] for word in words}):
        shared = next((k for k, (a, b) in enumerate(zip(previous, backwards)) if a != b), len(previous))
        nodes += [Node(k + 1, backwards[k]) for k in range(shared, len(backwards))]
        positions[backwards[::-1]] = len(nodes) - 1
        previous = backwards
    return nodes, positions
