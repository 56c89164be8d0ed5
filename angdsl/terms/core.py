"""Atoms and sums.

An expression is a coefficient, or a `Sum` of monomials in atoms with coefficients. The other values are
lists (tuples), strings, truth values, and the `Operand`s: vectors, series and approximate numbers.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar, cast, final

from flint import fmpq

from .. import limits
from ..errors import AngError
from .coefficients import Coefficient, Number, RatFunc, height
from .interning import Table, serial_numbers

if TYPE_CHECKING:
    from typing_extensions import TypeIs


class Described(Protocol):
    """A value that is no expression, list or string: an `Operand`, a rule, a set of rules."""

    @property
    def description(self) -> str: ...

    def __hash__(self) -> int: ...


Expression: TypeAlias = "int | fmpq | RatFunc | Sum"
Value: TypeAlias = "Expression | str | tuple[Value, ...] | Described"  # a truth value is an `int` to the type checker
_Kind = TypeVar("_Kind")
Monomial = tuple[tuple["Atom", int], ...]

# Heads that no script can spell.
POWER = "^"  # base^exponent, the exponent no integer
GROUP = "()"  # a sum of atoms in a denominator
IMAGINARY = "1i"
APPROXIMATE = "~"  # an approximate number beside a symbol
NAMED = "="  # a label that stands for an expression

WORD = "NonCommutativeMultiply"  # holds, in their order, all the factors of a term that do not commute

# A product of two such atoms may have to be worked out.
MERGING_HEADS = frozenset({"sqrt", "exp", POWER, IMAGINARY, WORD})
# What `merges` is for a tensor, whose product with any other atom may have to be worked out.
CONTRACTS = 2

# By head; `heads.register` fills it.
BOUND_SYMBOLS: dict[str, frozenset[str]] = {}


class Atom:
    """`head[index](args; tail)`, interned. Build one with `atom`."""

    __slots__ = ("head", "index", "args", "tail", "serial", "depth", "merges", "_key", "_symbols", "__weakref__")

    def __init__(self, head: str, index: tuple[Value, ...] | None, args: tuple[Value, ...], tail: tuple[Value, ...]):
        self.head = head
        self.index = index
        self.args = args
        self.tail = tail
        self.serial = next(serial_numbers)
        self.merges: int = head in MERGING_HEADS
        self.depth = 1
        self._key: tuple[Any, ...] | None = None
        self._symbols: frozenset[str] | None = None

    @property
    def parts(self) -> tuple[Value, ...]:
        return (*(self.index or ()), *self.args, *self.tail)

    @property
    def operands(self) -> tuple[Expression, ...]:
        """The arguments, for a head that takes nothing but expressions."""
        return cast("tuple[Expression, ...]", self.args)

    @property
    def key(self) -> tuple[Any, ...]:
        if self._key is None:
            index = () if self.index is None else (len(self.index), order_key(self.index))
            self._key = (self.head, index, order_key(self.args), order_key(self.tail))
        return self._key

    @property
    def symbols(self) -> frozenset[str]:
        if self._symbols is None:
            self._symbols = frozenset(symbols(self.parts).difference(BOUND_SYMBOLS.get(self.head, ())))
        return self._symbols

    @property
    def value(self) -> Sum:
        return Sum({((self, 1),): 1})


@final
class Sum:
    """Monomials with non-zero coefficients, at least one of them with an atom. Never changed once built."""

    __slots__ = ("terms", "_hash", "_key", "form")
    form: object  # set only on the copy that `layout.with_form` makes

    def __init__(self, terms: dict[Monomial, Coefficient]) -> None:
        self.terms = terms
        self._hash = 0
        self._key: tuple[Any, ...] | None = None

    def __hash__(self) -> int:
        if not self._hash:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is Sum and self.terms == other.terms

    @property
    def key(self) -> tuple[Any, ...]:
        if self._key is None:
            self._key = tuple(sorted((monomial_key(m), order_key(c)) for m, c in self.terms.items()))
        return self._key

    def sorted_terms(self) -> list[tuple[Monomial, Coefficient]]:
        if len(self.terms) == 1:
            return list(self.terms.items())
        rank = {factor: i for i, factor in enumerate(sorted(self.atoms(), key=lambda factor: factor.key))}
        return sorted(self.terms.items(), key=lambda term: sorted([(rank[f], exponent) for f, exponent in term[0]]))

    def atoms(self) -> list[Atom]:
        return list({factor: None for monomial in self.terms for factor, _ in monomial})


class Seq(tuple):  # type: ignore[type-arg]
    """What a sequence wildcard matched: a list that spreads out among the arguments of a function."""

    __slots__ = ()


class Operand:
    """A value with arithmetic of its own. Of two in one operation, the higher `rank` does the work."""

    __slots__ = ()
    rank = 0
    description = "a value"

    def plus(self, other: Value) -> Value:
        raise AngError(f"cannot add {self.description} and {describe(other)}")

    def times(self, other: Value) -> Value:
        raise AngError(f"cannot multiply {self.description} by {describe(other)}")

    def raised(self, exponent: Value) -> Value:
        raise AngError(f"cannot divide by {self.description}, or raise it to a power")

    @property
    def parts(self) -> tuple[Value, ...]:
        """The expressions inside."""
        return ()

    @property
    def key(self) -> tuple[Any, ...]:
        raise AngError(f"{self.description} cannot stand inside a function")


NUMBERS = frozenset({int, fmpq})
COEFFICIENTS = frozenset({int, fmpq, RatFunc})
EXPRESSIONS = frozenset({int, fmpq, RatFunc, Sum})

atom_table = Table()


def of_kind(kind: type[_Kind], value: Value | None) -> _Kind:
    """A result whose kind is known, unless a user's file has taken the place of the library that made it."""
    if not isinstance(value, kind):
        raise AngError(f"a library function gave {describe(value)}, which does not fit here")
    return value


def is_number(value: object) -> TypeIs[Number]:
    return type(value) in NUMBERS


def is_coefficient(value: object) -> TypeIs[Coefficient]:
    return type(value) in COEFFICIENTS


def is_expression(value: object) -> TypeIs[Expression]:
    return type(value) in EXPRESSIONS


def atom(head: str, args: tuple[Value, ...] = (), tail: tuple[Value, ...] = (), index: Any = None) -> Atom:
    """The atom as it stands: nothing is evaluated or put in order."""
    key = (head, index, args, tail)
    found = atom_table.find(key)
    if found is None:
        found = Atom(head, index, args, tail)
        found.depth += _depth(found.parts)
        if found.depth > limits.active.nesting:
            raise limits.exceeded("nesting", f"functions are nested too deeply in {head}(...)")
        atom_table.keep(key, found)
    return found


def _depth(values: tuple[Value, ...]) -> int:
    deepest = 0
    for value in values:
        if type(value) is int:
            continue
        if type(value) is Sum:
            deepest = max(deepest, *(factor.depth for factor in value.atoms()))
        elif isinstance(value, tuple):
            deepest = max(deepest, 1 + _depth(value))
        elif type(value) not in COEFFICIENTS and type(value) is not str:
            order_key(value)  # refuses what cannot be an argument
    return deepest


def from_terms(terms: dict[Monomial, Coefficient]) -> Expression:
    if len(terms) > 1 or (terms and () not in terms):
        return Sum(terms)
    return terms.get((), 0)


def terms_of(value: Value) -> dict[Monomial, Coefficient]:
    if type(value) is Sum:
        return value.terms
    if not is_coefficient(value):
        raise AngError(f"expected an expression, found {describe(value)}")
    return {(): value} if value else {}


def as_atom(value: Value | None) -> Atom | None:
    if type(value) is Sum and len(value.terms) == 1:
        ((monomial, coefficient),) = value.terms.items()
        if len(monomial) == 1 and monomial[0][1] == 1 and type(coefficient) is int and coefficient == 1:
            return monomial[0][0]
    return None


def is_function_call(factor: Atom) -> bool:
    """Whether a script could have written it as a call, unlike pi or x^eps."""
    return factor.head.isidentifier() and factor.head not in (WORD, "pi", "EulerGamma")


def as_name(value: Value | None) -> str | None:
    return value.name() if type(value) is RatFunc else None


def order_key(value: Value) -> tuple[Any, ...]:
    """A total order that depends on nothing but the values themselves."""
    if type(value) in NUMBERS:
        return (0, value)
    if type(value) is RatFunc:
        return (1, value.key)
    if type(value) is Sum:
        return (2, value.key)
    if isinstance(value, tuple):
        return (3, tuple([order_key(item) for item in value]))
    if type(value) is str:
        return (4, value)
    if isinstance(value, Operand):
        return (5, value.rank, value.key)
    raise AngError(f"{describe(value)} cannot stand inside a function")


def monomial_key(monomial: Monomial) -> tuple[Any, ...]:
    return tuple(sorted([(factor.key, exponent) for factor, exponent in monomial]))


def symbols(value: Value) -> set[str]:
    """The symbols in a value. The invariants that an atom depends on through its vectors are not among them."""
    if type(value) is RatFunc:
        return value.symbols()
    found: set[str] = set()
    if type(value) is Sum:
        found.update(*(factor.symbols for factor in value.atoms()))
        found.update(*(c.symbols() for c in value.terms.values() if type(c) is RatFunc))
    elif isinstance(value, tuple | Operand):
        found.update(*map(symbols, value if isinstance(value, tuple) else value.parts))
    return found


def all_atoms(value: Value) -> Iterator[Atom]:
    """Each atom at any depth, once."""
    seen: set[Atom] = set()
    pending = [value]
    while pending:
        item = pending.pop()
        if type(item) is Sum:
            for factor in item.atoms():
                if factor not in seen:
                    seen.add(factor)
                    pending += factor.parts
                    yield factor
        elif isinstance(item, tuple):
            pending += item
        elif isinstance(item, Operand):
            pending += item.parts


def size(value: Value) -> int:
    """Roughly the machine words in a value, not counting what is nested inside the arguments of its atoms."""
    if is_number(value):
        return 1 + height(value) // 64
    if type(value) is RatFunc:
        count = len(value.num)
        return count * (1 + value.ring.leading(value.num).height_bits() // 64 + count // 64) + len(value.den)
    if type(value) is Sum:
        return sum(len(monomial) + size(c) for monomial, c in value.terms.items())
    return 1 + sum(map(size, value)) if isinstance(value, tuple) else 1


def describe(value: Value | None) -> str:
    kind = type(value)
    if kind is bool:
        return "a condition"
    if kind in NUMBERS:
        return "a number"
    if is_expression(value):
        return f"the symbol {name}" if (name := as_name(value)) else "an expression"
    if isinstance(value, tuple):
        return "a sequence of arguments" if kind is Seq else "a list"
    if value is None or isinstance(value, str):
        return "nothing" if value is None else "a string"
    name = getattr(value, "name", None)  # of a rule or a set, which may hide a symbol of that name
    return f"{value.description} (`{name}`)" if name else value.description


PI = atom("pi").value
EULER_GAMMA = atom("EulerGamma").value
UNIT_I = atom(IMAGINARY).value
