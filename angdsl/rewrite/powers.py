"""Seeing whole powers in an expanded form.

(1 - x)^(1 - eps) is held as (1 - x)^(-eps) - x*(1 - x)^(-eps), and (x*y)^2 as x^2*y^2. A pattern such as (1 - x)^n_
has to take the whole power, so the integer part is drawn out of the terms again, as a factor beside the rest of it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from flint import fmpq

from ..terms import coefficients as co
from ..terms.arithmetic import HALF, add, add_all, as_fraction, div, from_fraction, mul, mul_all, power, sqrt, together
from ..terms.coefficients import RatFunc
from ..terms.core import POWER, Sum, Value, all_atoms, as_atom, as_name, is_number, symbols
from ..terms.structure import Term, assemble, expanded_terms


def as_power(base: Value) -> tuple[Value, Value] | None:
    """The base and the exponent of a root or of a power that is no integer one."""
    factor = as_atom(base)
    if factor is None or factor.head not in (POWER, "sqrt"):
        return None
    return factor.args[0], factor.args[1] if factor.head == POWER else HALF


def is_compound(base: Value) -> bool:
    return not (is_number(base) or as_name(base) or as_atom(base))


def with_whole_powers(terms: list[Term], known: Collection[Value], is_wanted: Callable[[Value], bool]) -> list[Term]:
    """The `known` bases are drawn out of all terms; other wanted ones only where they stand in a power already."""
    for base in known:
        terms = _with_own_root(_with_own_power(terms, base, known), base)
    raised = dict.fromkeys(found[0] for _, factors in terms for base, _ in factors if (found := as_power(base)))
    done: list[Value] = []
    for base in [*known, *(b for b in raised if b not in known and is_compound(b) and is_wanted(b))]:
        terms = _drawn_out(terms, base, base in known, done)
        done.append(base)
    return terms


def _splits(base: Value, rest: Value) -> bool:
    """Whether (base*rest)^e is base^e*rest^e everywhere: `rest` is positive, or is so wherever `base` is not."""
    if is_number(rest):
        return rest > 0
    if type(base) is not RatFunc or type(rest) is not RatFunc or base.den or rest.den:
        return False
    ratio = -base.ring.leading(base.num) / rest.ring.leading(rest.num)
    return ratio > 0 and is_number(total := add(base, mul(rest, co.number(ratio)))) and total > 0


def _with_own_power(terms: list[Term], base: Value, known: Collection[Value]) -> list[Term]:
    """(2 - 2*x)^e and (x - x^2)^e hold a power of 1 - x."""
    images = {}
    for other in dict.fromkeys(other for _, factors in terms for other, _ in factors):
        whole, exponent = as_power(other) or (1, 1)
        if whole not in known and type(whole) is RatFunc and _splits(base, rest := div(whole, base)):
            (first, _), *more = expanded_terms(rest)
            size = 1 if more else co.number(abs(fmpq(first)))
            images[other] = mul_all(power(part, exponent) for part in (base, size, div(rest, size)))
    images = {other: image for other, image in images.items() if image != other}
    result = []
    for number, own in terms:
        parts = mul_all([number, *(power(images[other], exponent) for other, exponent in own if other in images)])
        kept = [entry for entry in own if entry[0] not in images]
        result += [(n, [*kept, *new]) for n, new in expanded_terms(parts)] if len(kept) < len(own) else [(number, own)]
    return result


def hidden_powers(value: Value, known: Collection[Value]) -> Iterator[tuple[Value, Value]]:
    """The powers in a value whose base has a known one as a factor, but which cannot be split; each with that base."""
    for factor in all_atoms(value) if known else ():
        whole = (as_power(factor.value) or (1,))[0]
        for base in known if type(whole) is RatFunc and whole not in known else ():
            if _multiplicity(_irreducibles(whole), _irreducibles(base)) and not _splits(base, div(whole, base)):
                yield factor.value, base


def _with_own_root(terms: list[Term], base: Value) -> list[Term]:
    """sqrt(1 - x/2) is held as sqrt(2 - x)/sqrt(2). It becomes the square of a fourth root, which keeps its base."""
    root = sqrt(base)
    held = next((other for other, _ in expanded_terms(root)[0][1] if as_power(other) and symbols(other)), None)
    if held is None or held == root:
        return terms
    result = []
    for number, own in terms:
        if (held, 1) not in own:
            result.append((number, own))
            continue
        rest = mul(assemble(number, [entry for entry in own if entry != (held, 1)]), div(held, root))
        result += [(n, [*others, (power(base, HALF / 2), 2)]) for n, others in expanded_terms(rest)]
    return result


def _drawn_out(terms: list[Term], base: Value, everywhere: bool, done: list[Value]) -> list[Term]:
    names = symbols(base)
    atoms = {factor.value for factor in base.atoms()} if type(base) is Sum else set()
    is_sum, irreducibles = len(expanded_terms(base)) > 1, _irreducibles(base)

    def is_related(other: Value) -> bool:
        if is_compound(other):
            return other not in done and (not names.isdisjoint(symbols(other)) or bool(atoms) and type(other) is Sum)
        return other in atoms or as_name(other) in names

    groups: dict[tuple[int, tuple[tuple[Value, int], ...]], list[Term]] = {}
    for i, (number, factors) in enumerate(terms):
        chosen = everywhere or any((as_power(other) or (None,))[0] == base for other, _ in factors)
        related = [entry for entry in factors if chosen and is_related(entry[0])]
        others = tuple([entry for entry in factors if entry not in related])
        groups.setdefault((0 if is_sum and chosen else i + 1, others), []).append((number, related))
    result: list[Term] = []
    for (_, others), members in groups.items():
        if any(related for _, related in members):
            part = add_all(assemble(*member) for member in members)
            times = _multiplicity(_irreducibles(part), irreducibles) if part else 0
            members = expanded_terms(together(mul(part, power(base, -times))))
            others = (*others, (base, times)) if times else others
        result += [(number, [*related, *others]) for number, related in members]
    return result


def _irreducibles(value: Value) -> dict[Value, int]:
    fraction, atoms = as_fraction(value)
    return {from_fraction(co.from_factor(factor), atoms): times for factor, times in co.factorised(fraction)[1]}


def _multiplicity(part: dict[Value, int], base: dict[Value, int]) -> int:
    for sign in (1, -1):
        times = min((sign * part.get(factor, 0) // exponent for factor, exponent in base.items()), default=0)
        if times > 0:
            return sign * times
    return 0
