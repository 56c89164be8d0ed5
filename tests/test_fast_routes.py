"""The engine's short cuts give what the general route gives."""

import pytest

from angdsl import AngError

SUM = "def f(m, v, D, each) = sum(m[1] * I[shifted(m, -i, +l)](v; D) for i in each for l in each)\n"
INNER = "def g(m, v, D, each) = sum(sum(m[1] * I[shifted(m, -i, +l)](v; D) for l in each) for i in each)\n"
GENERAL = "def h(m, v, D, each) = sum([m[1] * I[shifted(m, -i + 0, l + 0)](v; D) for i in each for l in each])\n"


@pytest.mark.parametrize(
    "arguments",
    [
        "[2, 1, -1], [a, b, c], d, 1..3",
        "[2, 1, 1], [c, a, b], d + 2, 1..3",
        "[2, 1, 3], [a, a, 2*b], d, 1..3",
        "[n, 1, 1/2], [a, b, c], d, 1..3",
        "[2, 1], [a, b], d, [-1, 2]",
        "[2, 1], [[1, 1/2], [2, 0, 1]], d, 1..2",
        "[log(x), 1], [a, b], d, [2]",
        "[0, 1], [a, b], d, 1..2",
    ],
)
def test_shifted_integrals(run, arguments):
    run(f"vectors a, b, c\n{SUM}{INNER}{GENERAL}")
    assert run(f"f({arguments}) == h({arguments}) == g({arguments})") == "true"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("[2, 1], [a, b], d, [1, 3]", "no position 3"),
        ("[2, 1], [a, b], d, [0]", "no position 0"),
        ("[2, 1], [a], d, [1]", "each vector needs one power"),
        ("[2, 1], [a, x], d, [1]", "expected a vector"),
        ("[10^30, 1], [a, b], d, [1]", "too large"),
    ],
)
def test_faults_in_shifted_integrals(run, arguments, message):
    for name, definition in [("f", SUM), ("g", INNER)]:
        with pytest.raises(AngError, match=message):
            run(f"vectors a, b\n{definition}{name}({arguments})")


def test_a_script_can_have_its_own_shifted(run):
    run(f"vectors a\n{INNER}g([2], [a], d, [1]);\ndef shifted(m, i, l) = [7]")
    assert run("g([2], [a], d, [1]) == 2*I[7](a)") == "true"


def test_rules_found_by_their_constants_keep_their_order(run):
    rules = "[f(1, x_, 2) -> A, f(x_, 1, y_) -> B, f(1, x___) -> C, f(x___, 5) -> E, f(x___) -> H]"
    terms = "[f(1, 1, 2), f(1, 1, 3), f(1, 2, 3), f(1), f(2, 5), f(1, 5), f(), f(2)]"
    assert run(f"replace({terms}, {rules})") == "[A, B, C, C, E, C, H, H]"


def test_constant_powers_match_in_any_order(run):
    run("vectors a, b; rule table: I[2,1](v_, w_) -> v.v")
    assert run("apply([I[2,1](a, b), I[1,2](a, b), I[2,2](a, b)], table) == [a.a, b.b, I[2,2](a, b)]") == "true"


def test_a_very_long_sum(run):
    terms = " - ".join(f"{k}*f({k % 3})" for k in range(6000))
    run(f"e = sum(x^k for k in 1..2) + {terms} + (y where y = 5)")
    totals = " - ".join(f"{sum(range(r, 6000, 3))}*f({r})" for r in range(3))
    assert run(f"e == x + x^2 + 5 - {totals}") == "true"
    with pytest.raises(AngError, match=r":2:\d+: error: division by zero"):
        run(f"{terms} +\n 1/0")
