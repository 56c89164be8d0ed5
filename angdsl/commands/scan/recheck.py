"""Whether the finished rows of a scan are what its script gives now.

A new release may hold the same result in another form, which changes its fingerprint. Then only the numbers can tell.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation

_COMPLEX = re.compile(r"(?P<real>-?[0-9.]+(?:e[-+]?[0-9]+)?(?![0-9.ei]))?(?:(?P<imaginary>[-+]?[^i]+)i)?")
_DOUBLE_DIGITS = 15
_DOUBLE_TOLERANCE = Decimal("1e-11")  # each side may be off by 1e-12, and that is only an estimate

Line = Sequence[str]


def _parts(cell: str) -> tuple[Decimal, Decimal]:
    found = _COMPLEX.fullmatch(cell)
    if not found:
        raise InvalidOperation
    return Decimal(found["real"] or 0), Decimal(found["imaginary"] or 0)


def _figures(x: Decimal) -> int:
    return len("".join(map(str, x.as_tuple().digits)).strip("0"))


def _same_number(old: str, new: str, digits: int | None) -> bool:
    try:
        pairs = list(zip(_parts(old), _parts(new)))
    except InvalidOperation:
        return old == new
    if any(_figures(x) > (digits or _DOUBLE_DIGITS) for x, _ in pairs):
        return False
    if digits:
        return all(abs(x - y) <= Decimal(1).scaleb(y.adjusted() + 1 - digits) * bool(y) for x, y in pairs)
    return all(abs(x - y) <= _DOUBLE_TOLERANCE * max(abs(y) for _, y in pairs) for x, y in pairs)


def agree(old: Sequence[Line], new: Sequence[Line], columns: int, digits: int | None) -> bool:
    """Each line ends in so many numbers and its error. A release may word an error anew, or find a value after all."""
    if len(old) != len(new):
        return False
    compared = mended = 0
    for before, now in zip(old, new):
        if len(before) != len(now) or (now[-1] and not before[-1]):
            return False
        if before[-1]:
            mended += not now[-1]
        elif all(_same_number(*pair, digits) for pair in zip(before[-columns - 1 : -1], now[-columns - 1 : -1])):
            compared += 1
        else:
            return False
    return compared >= mended
