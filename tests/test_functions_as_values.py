"""Functions as arguments, ranges of names, numbered results, and a script's own names."""

import pytest

from angdsl import AngError

TWICE = "def twice(f, x) = f(f(x))\ndef square(x) = x^2\n"


@pytest.mark.parametrize(
    "text",
    [
        TWICE + "[twice(square, y), twice(g, y), twice(sin, 0), twice(x_ -> x + 1, y)] == [y^4, g(g(y)), 0, y + 2]",
        TWICE + "def f(x) = 0\ntwice(square, 3) == 81",
        TWICE + "def nest(f, x, n) = if n == 0 then x else nest(f, f(x), n - 1)\nnest(g, 1, 2) == g(g(1))",
        "sum(f(x) for f in [sin, g]) == sin(x) + g(x)",
        "total = 0; for f in [sin, cos] { total = total + f(0) }; total == 1",
        "square = x_ -> x^2; g = g(x_) -> x; square(3) == 9 and apply(g(2), g) == 2 != g(2)",
        "call(known, 1 > 0) and call(G, 1) == G(1)",
        "[mod(n, 3) for n in -2..3] == [1, 2, 0, 1, 2, 0] and mod(7, -2) == -1",
        "replace(f(4) + f(3) + f(x), f(n_) -> 0 if mod(n, 2) == 0) == f(3) + f(x)",
        "match(x + 2, p_ + q_ -> 1) == 1 and match(x, p_ + q_ -> 1, 0) == 0 and not match(g(f(1)), f(_) -> true)",
        "call(head(f(1, 2)), *reversed(arguments(f(1, 2)))) == f(2, 1)",
        'vectors a; map(kind, [a, "s", true, N(pi), O(x), x -> 1, pi]) == '
        '["vector", "string", "condition", "approximate", "series", "rule", "expression"]',
        "vectors a, b; v = 2*a + x*b; sum(terms(v)) == v and coeff(v, a) == 2 and coeff(v, x) == b",
        "vectors a, b; coeff(a, b) == 0 and coeff(a + b, a, 0) == b",
        "vectors p1..p3, q; momenta k08..k10; f(p1..p3) == f(p1, p2, p3) and k09^2 == k09.k09",
        "[x1..x3] == [x1, x2, x3]",
        "n1 = 2; n2 = 4; n1..n2 == [2, 3, 4]",
        "5; 7; 11; [%, %%, %%%, %2] == [11, 7, 5, 7]",
    ],
)
def test_holds(run, text):
    assert run(text) == "true"


@pytest.mark.parametrize(
    "text",
    [
        "def h(f) = f*f(1)\nh(y) == y*f(1)",
        "def h(f) = g(f) + f(1)\nh(y) == g(y) + f(1)",
        "def h(log) = log(log)\nh(x) == log(x)",
        "f = y; f(1) != y(1)",
        "replace(J(u), J(f_) -> f(f - 1)) == f(u - 1)",
        "e = mod(7, 2); rule r: mod(a_, b_) -> a + b\napply(e, r) == 9",
        "subs(kind(1) + head(x), [kind(1) -> 2, head(x) -> 3]) == 5",
        "rule r: cot(x_, y_) -> x*y\napply(cot(2, 3), r) == 6",
        "rule r: cot(x_) -> x + 1\napply(cot(0) + cot(-y), r) == 2 - y",
        "def map(x) = 2*x\nmatch = 3; symmetric = 4; map(match) + symmetric == 10",
        "rule r: f(len(x_)) -> 1\nlen([1, 2]) == 2",
    ],
)
def test_a_script_keeps_its_own_names(run, text):
    assert run(text) == "true"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("call(3, 1)", "expected the name of a function"),
        ("head(x + 1)", "expected one call"),
        ("mod(x, 2)", "rational numbers, not x"),
        ("mod(1, 0)", "division by zero"),
        ("vectors p1..q3", "no range of names"),
        ("vectors p3..p1", "no range of names"),
        ("1; %3", "the last one is %1"),
        ("%%", "no previous result"),
        ("%1 = 2", "can be assigned to"),
    ],
)
def test_faults(run, text, message):
    with pytest.raises(AngError, match=message):
        run(text)
