"""The recursion of rules/angular/ibp.ang as a FORM program.

FORM gets every advantage that the rules have: it lowers the largest power first, and sorts once for each sum of
powers, so that each integral is rewritten once. The inverse Gram matrices are worked out beforehand, off its clock.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations

import sympy

from .kinematics import Gram, vectors

_SETTINGS = "#: MaxTermSize 1M\n#: WorkSpace 400M\n"


def _matrix(gram: Gram) -> sympy.Matrix:
    def entry(a: int, b: int) -> sympy.Expr:
        return sympy.Symbol(f"x{min(a, b)}{max(a, b)}") if gram[a][b] is None else sympy.Rational(gram[a][b])

    return sympy.Matrix(len(gram), len(gram), entry)


def _coefficient(value: sympy.Expr) -> str:
    if value.is_Rational:
        return f"({value})"
    return "rat({},{})".format(*sympy.fraction(value)).replace("**", "^")


def _statements(matrix: sympy.Matrix, present: tuple[int, ...]) -> Iterator[str]:
    """Todo(largest power, powers) in terms of Int(sum of powers, powers), where just these powers are not zero."""
    everything = range(matrix.rows)

    def shifted(down: list[int], up: list[int]) -> str:
        moves = [up.count(i) - down.count(i) for i in everything]
        powers = [f"j{i}{moves[i]:+}".removesuffix("+0") if i in present else "0" for i in everything]
        return f"Int({{`level'{sum(moves):+}}},{','.join(powers)})"

    def pattern(k: int) -> str:
        powers = ["0" if i not in present else f"j{i}?" if i == k else f"j{i}?pos_" for i in everything]
        return f"Todo(j{k}?,{','.join(powers)})"

    block = matrix.extract(list(present), list(present))
    if block.is_zero_matrix and len(present) == 1:
        (k,) = present
        yield f"id {pattern(k)} = rat(j{k}+2-d,2*j{k}+2-d)*{shifted([k], [])};"
        return
    inverse = block.to_DM().to_field().inv().to_Matrix()
    weight = "rat({`level'+1}-d,1)"
    for row, k in enumerate(present):
        terms = []
        for column, i in enumerate(present):
            raised = "".join(f"+(j{l}{'-1' * (l == k)})*{shifted([k, i], [l])}" for l in present)
            bracket = f"{weight}*({shifted([k], [])}-{shifted([k, i], [])}){raised}"
            terms += [f"{_coefficient(inverse[row, column])}*({bracket})"] * (inverse[row, column] != 0)
        yield f"id {pattern(k)} = ({'+'.join(terms)})/(j{k}-1);"


def program(powers: tuple[int, ...], gram: Gram) -> str:
    n, matrix = len(powers), _matrix(gram)
    js = [f"j{i}" for i in range(n)]
    plain, wild = ",".join(js), ",".join(f"{j}?" for j in js)
    massless = [i for i in range(n) if matrix[i, i] == 0]
    subsets = [present for size in range(n, 0, -1) for present in combinations(range(n), size)]
    steps = [list(_statements(matrix, present)) for present in subsets]
    alone = [index for index, present in enumerate(subsets) if len(present) == 1 and present[0] in massless]
    lines = [
        "#-",
        "Off statistics;",
        f"Symbols {','.join(['d', 'top', *js, *sorted(map(str, matrix.free_symbols))])};",
        "CFunctions Int,Todo,Master,rat;",
        "PolyRatFun rat;",
        f"Local result = Int({sum(powers)},{','.join(map(str, powers))});",
        f"#do level = {sum(powers)},1,-1",
        f"id Int(`level',{wild}) = Todo(max_(0,{plain}),{plain});",
        "if (count(Todo,1));",
        *(steps[index][0] for index in alone),
        "id Todo(1,?a) = Master(?a);",
        *(line for index, step in enumerate(steps) if index not in alone for line in step),
        "endif;",
        ".sort",
        "#enddo",
        "id Int(0,?a) = Master(?a);",
        ".sort",
        "#write \"milliseconds `timer_'\"",
        "Print;",
        ".end",
    ]
    return _SETTINGS * bool(matrix.free_symbols) + "\n".join(lines) + "\n"


def seconds(output: str) -> float:
    """By FORM's own CPU clock, before it prints."""
    return int(re.findall(r"milliseconds (\d+)", output)[-1]) / 1000


def as_angdsl(output: str, n: int) -> str:
    """A script whose value is FORM's result."""
    result = re.sub(r"[\s\\]", "", output).partition("result=")[2].partition(";")[0]
    result = re.sub(r"\bx(\d)(\d)\b", r"v\1.v\2", result)
    return f"def rat(p, q) = p/q; def Master(*j) = I[j]({vectors(n)})\n{result}"
