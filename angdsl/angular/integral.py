"""The head I[powers](vectors; dimension): the angular integral, and its normal form."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from .. import limits
from ..errors import AngError
from ..terms.arithmetic import add, add_all, mul, mul_all, power, sub, together
from ..terms.coefficients import DIMENSION
from ..terms.core import Atom, Value, atom, atom_table, describe, is_expression, is_number
from ..terms.heads import Head, register
from ..terms.kinematics import pins_among
from ..terms.printer import text
from ..terms.vectors import REST, Vector, as_vectors
from .laurent import named_coefficients
from .resonances import PRESCRIPTION_HINT, leading_entry, prescription, settled

_DEFAULT_TAIL = (DIMENSION,)


@lru_cache(maxsize=4096)
def _is_normal(vectors: tuple[Vector, ...]) -> bool:
    pins = pins_among(vectors)
    in_order = all(v.key < w.key for v, w in zip(vectors, vectors[1:]))
    return in_order and all(v.energy == 1 and v.pins == pins and settled(v) is v for v in vectors)


def integral(powers: tuple[Value, ...], vectors: tuple[Vector, ...], tail: tuple[Value, ...] = _DEFAULT_TAIL) -> Any:
    """I[powers](vectors; dimension) with distinct vectors of energy 1, in order, and no zero power.

    Returns an `Atom` if the integral is one, and an expression if a factor came out.
    """
    if 0 in powers:
        vectors = tuple([v for v, j in zip(vectors, powers) if j])
        powers = tuple([j for j in powers if j])
    key = ("I", powers, vectors, tail)
    reference = atom_table.entries.get(key)
    if reference and (found := reference()):
        return found
    if _is_normal(vectors):
        return atom_table.keep(key, Atom(*key))
    return _normalised(powers, vectors, tail)


def integral_value(powers: Iterable[Value], vectors: Iterable[Vector], tail: tuple[Value, ...]) -> Value:
    result = integral(tuple(powers), tuple(vectors), tail)
    return result.value if type(result) is Atom else result


def _normalised(powers: tuple[Value, ...], vectors: tuple[Vector, ...], tail: tuple[Value, ...]) -> Value:
    pins = pins_among(vectors)
    merged: dict[Vector, Value] = {}
    scales = []
    for position, (j, v) in enumerate(zip(powers, vectors)):
        if not v.energy and not (prescription(v) and type(j) is int and j > 0):
            if type(j) is not int or j > 0:
                raise AngError(
                    f"the denominator {text(v)} has no energy: it changes sign on the sphere", hint=PRESCRIPTION_HINT
                )
            # v.k = (v + rest).k - 1
            others = powers[:position] + powers[position + 1 :]
            lifted = (*vectors[:position], *vectors[position + 1 :], v.plus(REST))
            weight, terms = 1, []
            for k in range(1 - j):
                terms.append(mul(integral_value((*others, j + k), lifted, tail), weight))
                weight = weight * (j + k) // (k + 1)
            return add_all(terms)
        if type(j) is not int and prescription(v):
            raise AngError(f"a factor with i0 needs an integer power, but {text(v)} has the power {text(j)}")
        if (size := v.energy or leading_entry(v)) != 1:
            scales.append(power(size, mul(j, -1)))
            v = v.times(power(size, -1))
        v = settled(v).with_pins(pins)
        merged[v] = add(merged.get(v, 0), j)
    ordered = sorted(merged, key=lambda v: v.key)
    if any(not v.energy for v in ordered) and all(v.energy in (0, 1) for v in ordered):
        kept = tuple([v for v in ordered if merged[v]])
        return mul(mul_all(scales), atom(AT_ZERO_ENERGY.name, kept, tail, tuple([merged[v] for v in kept])).value)
    if any(v.energy != 1 for v in ordered):
        raise AngError("the energy of a vector does not cancel against itself; give it a simpler form")
    return mul(mul_all(scales), integral_value([merged[v] for v in ordered], ordered, tail))


def _checked(powers: tuple[Value, ...], args: tuple[Value, ...], tail: tuple[Value, ...]) -> Value:
    vectors = as_vectors(args)
    if len(vectors) != len(powers):
        counts = f"{len(powers)} power{'s' * (len(powers) != 1)} and {len(vectors)} vector{'s' * (len(vectors) != 1)}"
        raise AngError(f"I[...] has {counts}; each vector needs one power")
    if len(tail) > 1:
        raise AngError("only the dimension follows the `;`, as in I[1,1](a, b; d+2)")
    for value in (*powers, *tail):
        if not is_expression(value):
            raise AngError(f"the powers and the dimension of an integral are exact expressions, not {describe(value)}")
    if any(type(j) is int and abs(j) > limits.active.exponent for j in powers):
        raise limits.exceeded("exponent", "this power of a denominator is too large")
    if tail and type(shift := sub(tail[0], DIMENSION)) is int and abs(shift) > limits.active.exponent:
        raise limits.exceeded("exponent", "this shift of the dimension is too large")
    return integral_value(map(together, powers), vectors, (together(tail[0]) if tail else DIMENSION,))


def dimension_text(tail: tuple[Value, ...]) -> str | None:
    """`d+2` in place of 6 - 2*eps, and nothing for d itself."""
    shift = sub(tail[0], DIMENSION) if len(tail) == 1 and is_expression(tail[0]) else None
    if not is_number(shift):
        return None
    return f"d{'+' * (shift > 0)}{shift}" if shift else ""


INTEGRAL = register(
    Head(
        "I",
        indexed=True,
        build=_checked,
        rebuild=integral,
        default_tail=_DEFAULT_TAIL,
        paired=True,
        takes_vectors=True,
        tail_text=dimension_text,
        usage="an integral needs its vectors, as in I[1,1](a, b)",
        named_coefficients=named_coefficients,
        expansion_hint="each power must be linear in eps, and the dimension d plus a number",
    )
)

# The same integral where a vector with i0 has no energy to divide by. The rules for I assume one, hence the name.
AT_ZERO_ENERGY = register(replace(INTEGRAL, name="ZeroEnergy"))


def has_zero_energy(factor: Atom) -> bool:
    return factor.head == AT_ZERO_ENERGY.name and factor.index is not None


def is_integral(factor: Atom) -> bool:
    return factor.head == "I" and factor.index is not None
