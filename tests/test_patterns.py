"""Matching and rewriting."""

from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["patterns.ang", "faults/patterns.ang"])
def test_the_patterns_scripts(command, name):
    result = command(Path(__file__).parent / "cases" / name)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


ONE_PASS = [
    # products
    ("f(1)^2", "f(x_)*f(y_) -> g(x, y)", "g(1, 1)"),
    ("u*f(1)^5", "f(x_)*f(x_) -> g(x)", "u*f(1)*g(1)^2"),
    ("1/(f(1)*h(2))", "f(x_)*h(y_) -> g(x, y)", "1/g(1, 2)"),
    ("f(1)*f(2)*f(3)", "f(x_)*f(y_)*h(z_) -> 0", "f(1)*f(2)*f(3)"),
    ("f(1)*f(2)*h(3)", "f(x_)*f(y_)*h(z_) -> x + y + z", "6"),
    # symbols in coefficients
    ("x^5 + x/(1 + x^2)", "x^2 -> w", "w^2*x + x/(1 + w)"),
    ("x^2*y^2*z", "x*y -> w", "w^2*z"),
    ("y*z^3 + z + 1/z + 5 + sqrt(z)", "z^n_ -> g(n)", "y*g(3) + g(1) + g(-1) + 5 + g(1/2)"),
    ("f(z)^2 + f(y)", "f(x_)^n_ -> g(x, n)", "g(z, 2) + g(y, 1)"),
    # sums
    ("3*u*sin(t)^2 + 3*u*cos(t)^2 + 1", "sin(x_)^2 + cos(x_)^2 -> 1", "3*u + 1"),
    ("2*f(1) + g(1)", "f(x_) + g(x_) -> 0", "2*f(1) + g(1)"),
    ("sum(f(i) + g(2*i) for i in 1..9)", "f(x_) + g(x_) -> 0", "sum(f(2*i - 1) + g(2*i + 8) for i in 1..5)"),
    ("f(1 - u*w) + f(1 + u)", "f(1 - y_) -> g(y)", "g(u*w) + f(1 + u)"),
    ("f(u) + f(-u) + f(u/w)", "[f(-x_) -> g(x), f(x_/y_) -> h(x, y)]", "f(u) + g(u) + h(u, w)"),
    # sequences
    ("f() + f(1, 2)", "f(x__) -> len(x)", "f() + 2"),
    ("f() + f(1, 2)", "f(x___) -> g(0, x)", "g(0) + g(0, 1, 2)"),
    ("f(1, 2, 1, 2) + f(1, 2, 1)", "f(x__, x__) -> g(x)", "g(1, 2) + f(1, 2, 1)"),
    ("f(1, 2; z)", "f(u_, r___; x_) -> h(r, u, x)", "h(2, 1, z)"),
    # guards
    ("f(1) + f(u)", "f(x_) -> 0 if x > 0", "f(u)"),
    ("f(-1) + f(u)", "f(x_) -> 0 if not x > 0", "f(u)"),
    ('f(a) + f([2]) + f("s") + f(2i) + f(pi)', "f(x_) -> 0 if x > 1", 'f(a) + f([2]) + f("s") + f(2i)'),
    ("f(0) + f(u)", "f(x_) -> 1 if x != 0", "f(0) + 1"),
    ("f(2)*f(5)", "f(x_)*f(y_) -> x/y if x > y", "5/2"),
    # one pass, and no capture
    ("f(f(1))", "f(x_) -> g(x)", "g(f(1))"),
    ("f(x)", "f(y_) -> sum(y^x for x in 1..2)", "x + x^2"),
    ("f(y)", "f(x_) -> replace(g(1), g(y_) -> x + y)", "y + 1"),
    # vectors and integrals
    ("I[2,1](a, b)", "I[1,n_](v_, w_) -> n*w.w", "2*a.a"),
    ("I[1](a; d+2) + I[1](a)", "I[1](v_) -> 1", "I[1](a; d+2) + 1"),
    ("I[1](a; d+2)", "I[1](v_; D_) -> D", "d + 2"),
    ("a.b + a.a + b.b", "v_.v_ -> 0", "a.b"),
]


@pytest.mark.parametrize(("subject", "rule", "result"), ONE_PASS)
def test_one_pass(run, subject, rule, result):
    run("vectors a, b")
    assert run(f"replace({subject}, {rule})") == run(result)


def test_a_variable_does_not_reach_a_wildcard_of_its_name(run):
    assert run("x = 5; replace(f(1), f(x_) -> x)") == "1"


def test_sets_hold_sets_and_the_first_rule_wins(run):
    run("rule one: f(_) -> 1; rule two: f(_) -> 2; rules inner = two; rules outer = inner, one")
    assert run("apply(f(0), outer)") == "2"
    assert run("override rule two: f(_) -> 3; apply(f(0), outer)") == "3"
    assert run("rule four: f(_) -> 4; rules inner += four; apply(f(0), outer)") == "4"


def test_repeat_works_inside_functions(run):
    assert run("repeat(h(f(u + v + 2*w)), f(x_ + y_) -> f(x) + f(y))") == "h(f(u) + f(v) + f(2*w))"


def test_trace_shows_the_rule_its_place_and_its_work(run, capsys):
    run("rule merge: f(x_)*f(y_) -> f(x + y) if x != y\nrule halve: g(n_, r___) -> g(n - 1, r)/2 if n > 0")
    assert run("trace(g(1, u) + f(1)*f(2), [merge, halve])") == "f(3) + g(0, u)/2"
    assert sorted(capsys.readouterr().out.splitlines()) == [
        "halve (<input>:2:1): g(1, u) -> g(0, u)/2",
        "merge (<input>:1:1): f(1)*f(2) -> f(3)",
    ]
