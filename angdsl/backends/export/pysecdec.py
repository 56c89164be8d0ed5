"""A sum of Euler integrals as a Python script for pySecDec."""

from __future__ import annotations

import re
from string import Template

from ...errors import AngError
from ...evaluation.representations import euler_polynomial, is_euler
from ...functions import FUNCTIONS
from ...terms.arithmetic import add, mul, sub
from ...terms.core import GROUP, NUMBERS, POWER, Atom, Value, all_atoms, from_terms, symbols, terms_of
from ...terms.printer import brief, text

_FUNCTIONS = {"pi": "pi"} | {
    f.name: f.names["pysecdec"].partition("(")[0] for f in FUNCTIONS.values() if "pysecdec" in f.names
}
_NAME = re.compile(r"[^\W\d]\w*(?:\.[^\W\d]\w*)?")

_SCRIPT = Template('''\
"""Angular integrals in the Euler representation, for pySecDec. Written by angdsl.

Usage: python THIS_FILE$usage
The first run builds the library in the folder $name.
"""

import os
import subprocess
import sys
from fractions import Fraction
from math import exp, gamma, log, pi, sqrt

from pySecDec import MakePackage, sum_package
from pySecDec.integral_interface import DistevalLibrary

NAME = "$name"
SYMBOLS = $symbols
PARAMETERS = $parameters


def parameter_values($arguments):
    return [$values]


def integral(number, prefactor, polynomials, count):
    # Homogeneous in t0, t1, ...: the primary decomposition sets the largest variable to 1.
    return MakePackage(
        name=f"{NAME}_{number}",
        integration_variables=[f"t{k}" for k in range(count + 1)],
        regulators=["eps"],
        requested_orders=[$order],
        polynomials_to_decompose=polynomials,
        prefactor=prefactor,
        real_parameters=PARAMETERS,
        decomposition_method="iterative",
    )


INTEGRALS = [
$integrals
]

if __name__ == "__main__":
    if len(sys.argv) != len(SYMBOLS) + 1:
        sys.exit(__doc__)
    values = parameter_values(*(float(Fraction(argument)) for argument in sys.argv[1:]))
    stamp = os.path.join(NAME, "integrals.txt")
    if not os.path.exists(NAME):
        sum_package(NAME, INTEGRALS, regulators=["eps"], requested_orders=[$order], real_parameters=PARAMETERS)
        with open(stamp, "w") as file:
            file.write(repr(INTEGRALS))
    if not os.path.exists(stamp) or open(stamp).read() != repr(INTEGRALS):
        sys.exit(f"The folder {NAME} was not built from these integrals. Move it away, or choose another name.")
    subprocess.run(["make", "-C", NAME, "disteval"], check=True, stdout=sys.stderr)
    library = DistevalLibrary(os.path.join(NAME, "disteval", NAME + ".json"), verbose=False)
    print(library(parameters=dict(zip(PARAMETERS, values)), epsrel=1e-6, epsabs=1e-10))
''')


class _Writer:
    """Symbols become p1, p2, ..., and coefficients of the polynomials c1, c2, ..., so that no name can clash."""

    def __init__(self, value: Value) -> None:
        self.symbols = {name: f"p{k}" for k, name in enumerate(sorted(symbols(value) - {"eps"}), 1)}
        self.coefficients: dict[Value, str] = {}

    def text(self, value: Value) -> str:
        for factor in all_atoms(value):
            if factor.head not in (*_FUNCTIONS, POWER, GROUP):
                hint = "multiply by it afterwards"
                raise AngError(f"{brief(factor.value)} cannot be written for pySecDec", hint=hint)
        source = text(value)

        def renamed(match: re.Match[str]) -> str:
            called = source[match.end() : match.end() + 1] == "("
            return (_FUNCTIONS if called else self.symbols).get(match[0], match[0])

        return _NAME.sub(renamed, source).replace("^", "**")

    def coefficient(self, value: Value) -> str:
        if "eps" in symbols(value):
            raise AngError("the scalar products must not depend on eps")
        if type(value) in NUMBERS:
            return text(value)
        return self.coefficients.setdefault(value, f"c{len(self.coefficients) + 1}")

    def polynomials(self, factor: Atom) -> list[str]:
        powers, exponent = factor.index or (), factor.args[1]
        if symbols((powers, exponent)) - {"eps"}:
            raise AngError("pySecDec needs numbers for the powers, and a dimension that depends on eps alone")
        first = mul(exponent, -2)
        for power in powers:
            first = sub(first, power)
        monomials = [f"t{k}**({self.text(sub(j, 1))})" for k, j in enumerate((first, *powers)) if j != 1]
        terms = [f"{self.coefficient(c)}*t{k}*t{l}" for (k, l), c in sorted(euler_polynomial(factor).items())]
        return [*monomials, f"({' + '.join(term.removeprefix('1*') for term in terms)})**({self.text(exponent)})"]


def script(value: Value, order: int, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise AngError("the name of a pySecDec package is a letter, then letters, digits and underscores")
    weights: dict[Atom | None, Value] = {}
    for monomial, coefficient in terms_of(value).items():
        found = [entry for entry in monomial if is_euler(entry[0])]
        if len(found) > 1 or any(exponent != 1 for _, exponent in found):
            raise AngError("pySecDec takes a sum of integrals, not products of them")
        key = found[0][0] if found else None
        rest = from_terms({tuple([entry for entry in monomial if entry not in found]): coefficient})
        weights[key] = add(weights.get(key, 0), rest)
    if not any(weights):
        raise AngError("nothing is left to integrate: there is no integral with a denominator")
    writer = _Writer(value)
    lines = []
    for number, (factor, weight) in enumerate(weights.items(), 1):
        # A term without an integral is multiplied by one that is 1.
        polynomials, count = (
            (writer.polynomials(factor), len(factor.index or ())) if factor else (["(t0 + t1)**(-2)"], 1)
        )
        lines.append(f"    integral({number}, {writer.text(weight)!r}, {polynomials!r}, {count}),")
    return _SCRIPT.substitute(
        name=name,
        order=order,
        usage="".join(f" {symbol}" for symbol in writer.symbols),
        symbols=list(writer.symbols),
        parameters=[*writer.symbols.values(), *writer.coefficients.values()],
        arguments=", ".join(writer.symbols.values()),
        values=", ".join([*writer.symbols.values(), *map(writer.text, writer.coefficients)]),
        integrals="\n".join(lines),
    )
