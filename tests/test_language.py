"""Text, statements and the algebra."""

from pathlib import Path

import pytest

from angdsl import Session
from angdsl.session import Streams


def test_the_arithmetic_script(command):
    result = command(Path(__file__).parent / "cases" / "arithmetic.ang")
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


PRINTED = {
    "2**3**2": "512",
    "-2^2": "-4",
    "2^-1^2": "1/2",
    "[1., .5, 1e-3, 1E3, 007]": "[1, 1/2, 1/1000, 1000, 7]",
    "1i^2 + 1/(1 + 1i)": "-1/2 - 1i/2",
    "vectors a, b; [a.b^2, -a.b, (a + b).(a - b)]": "[a.b^2, -a.b, a.a - b.b]",
    "d": "4 - 2*eps",
    "A + B + N + S + G + k + rule + check": "A + B + G + N + S + check + k + rule",
    "N = 3; N(N/2, 3)": "1.5",
    "use(x) + 1": "1 + use(x)",
    "vector([5, 0, 3, 4]).vector([1, 1])": "5",
    "y = x + 1; x = 3; y": "x + 1",
    "x = 3; unset x; x": "x",
    "f(1); % + 1": "1 + f(1)",
    "[u, v] = [1, 2]; u - v": "-1",
    "L = [x, y, z]; [L[1], L[-1], L[2..3], *L]": "[x, z, [y, z], x, y, z]",
    "[i*j for i in 1..3 for j in 1..i if j != 2]": "[1, 2, 3, 9]",
    "t = 0; for i, j in [[1, 2], [3, 4]] { t = t + i*j }; t": "14",
    "t = 1; while t < 100 { t = 3*t }; t": "243",
    "if 1 > 2 { t = 1 } else if 2 > 1 { t = 2 } else { t = 3 }; t": "2",
    "def f(x, y = x + 1, *rest) = [x, y, len(rest)]; [f(1), f(1, 5, 0, 0)]": "[[1, 2, 0], [1, 5, 2]]",
    "def f(x) = if x == 0 then 1 else y where y = 1/x; [f(0), f(2)]": "[1, 1/2]",
    "cached def F(n) = if n < 2 then n else F(n - 1) + F(n - 2); F(90)": "2880067194370816120",
    "x > 0 or true": "true",
    "sqrt(8) + sqrt(-9) - 3i": "2*sqrt(2)",
    "(f(x)^2 - 1)/(f(x) - 1)": "1 + f(x)",
    "subs(1/(1 + sqrt(x)), [x -> 1])": "1/2",
    "subs(1/(d - 3), [d -> D])": "1/(D - 3)",
    "coeff(d^2 + 3*x*d, d, 1)": "3*x",
    "1/series(1/(1 - x), x, 2)": "1 - x + O(x^3)",
    "N(2)*x + N(3)*x + N(pi)*y - N(pi)*y": "5.0*x",
    "coeff(N(1/2)*x + y, x, 1) + 1": "1.5",
    "N(2)*x == 2*x": "true",
    "N(1/3 + x + O(x^2)) - 1/3": "1.0*x + O(x^2)",
    "N(-1.25e-7)": "-1.25e-7",
}


@pytest.mark.parametrize(("text", "printed"), PRINTED.items())
def test_value(run, text, printed):
    assert run(text) == printed


@pytest.mark.parametrize(
    "condition",
    [
        "sqrt(x)*x^(1/3) == x^(5/6)",
        "sqrt(x)*x^n == x^(n + 1/2)",
        "2^x*3^x == 6^x and 4^(1/4) == sqrt(2)",
        "(4*pi)^eps == 2^(2*eps)*pi^eps and (w/2)^-eps == 2^eps/w^eps",
        "(-x)^a != (-1)^a*x^a and (x*y)^a != x^a*y^a and (x^2)^a != x^(2*a)",
        "sqrt(x)*sqrt(y) != sqrt(x*y)",
        "assuming(0 < x < 1, known(x - x^2 > 0)) and not known(x > 0)",
        "dot(inverse([[1, x], [y, 2]]), [[1, x], [y, 2]]) == [[1, 0], [0, 1]]",
    ],
)
def test_holds(run, condition):
    assert run(condition) == "true"


def test_conditions_inside_the_sides_of_an_assumption_are_not_assumed(run):
    run("def size(x) = if x > 0 or x == 0 then x else -x")
    assert run("assuming(size(-2)*y > 0, sign(y))") == "1"


@pytest.mark.parametrize(
    ("script", "output"),
    [
        ("1; 2\n3;\n4 # five", "2\n4\n"),
        ("1 +\n2", "3\n"),
        ("1\n  + 2 # more\n\n  - 4", "-1\n"),
        ("1\n- 2", "1\n-2\n"),
        ("  1\n  - 2", "1\n-2\n"),
        ("f(1,\n2\n)", "f(1, 2)\n"),
        ("rule r: f(x_)\n  -> x\n  if x > 1\napply(f(1) + f(2), r)", "2 + f(1)\n"),
        ('for i in 1..2\n{\n  print("i =", i)\n}', "i = 1\ni = 2\n"),
        ('print("a # b");', "a # b\n"),
    ],
)
def test_where_a_statement_ends(capsys, script, output):
    Session(Streams()).run(script)
    assert capsys.readouterr().out == output


def test_sessions_share_no_state(run):
    Session().run('vectors a; a.a = 0; x = 1; def f(y) = 2; limit("terms", 1); rules automatic += (g(_) -> 3)')
    assert run("vectors a; a.a + x + f(1) + g(1)") == "a.a + x + f(1) + g(1)"
