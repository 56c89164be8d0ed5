"""Runaway input is refused, large input is not, and the limits are as the manual states."""

from pathlib import Path

import pytest

from angdsl.errors import LimitError
from angdsl.limits import Limits

REFUSED = {
    "tower": ("number_digits", "9^9^9^9"),
    "literal": ("number_digits", "1e1000000000"),
    "factorial": ("number_digits", "factorial(10^9)"),
    "squaring": ("number_digits", "x = 2; while true { x = x*x }"),
    "calls": ("nesting", "f(" * 100_000 + "x" + ")" * 100_000),
    "powers": ("nesting", "x^" * 100_000 + "x"),
    "signs": ("nesting", "-" * 100_000 + "x"),
    "nesting rule": ("nesting", "repeat(f(0), f(x_) -> f(f(x)))"),
    "recursion": ("recursion", "def f(x) = f(x + 1); f(0)"),
    "exponent": ("exponent", "x^(10^100)"),
    "integral": ("exponent", "vectors a; reduce(I[10^9](a))"),
    "dimension": ("exponent", "vectors a; reduce(I[1](a; d + 10^9))"),
    "denominator": ("degree", "1/(x^100000 - 1)"),
    "expansion": ("terms", "(x + y + z)^1000000"),
    "range": ("terms", "1..10^9"),
    "list": ("terms", 'limit("terms", 1000); x = [1]; while true { x = [*x, *x] }'),
    "polynomial": ("terms", 'limit("terms", 10000); x = y + 1; while true { x = x*x }'),
    "printing": ("terms", 'limit("terms", 1000); x = y; for i in 1..100 { x = f(x, x) }; print(x)'),
    "loop": ("iterations", 'limit("iterations", 100); while true { x = 1 }'),
    "order": ("order", "series(exp(x), x, 10^9)"),
    "digits": ("digits", "N(pi, 10^9)"),
}


@pytest.mark.parametrize(("name", "script"), REFUSED.values(), ids=REFUSED)
def test_refusal_names_the_limit_and_how_to_raise_it(run, name, script):
    with pytest.raises(LimitError, match=rf'(?s)^<input>:1:\d+: error: .*limit\("{name}", \d+\)'):
        run(script)
    assert run("1 + 1") == "2"


@pytest.mark.parametrize(
    "rule", ["f(x_) -> f(x + 1)", "f(x_) -> f(x^2 + y)", "f(x__) -> f(x, x)", "y -> y + 1", "f(x_) -> f(x + 1)*g(x)"]
)
def test_a_runaway_rule_is_named(run, rule):
    with pytest.raises(LimitError, match="the rule `grow`"):
        run(f'limit("chain", 2000); rule grow: {rule}; repeat(f(y), grow)')


def test_a_limit_can_be_raised(run):
    run("def depth(n) = if n == 0 then 0 else 1 + depth(n - 1)")
    with pytest.raises(LimitError):
        run("depth(1500)")
    assert run('limit("recursion", 2000); depth(1500)') == "1500"


def test_a_long_sum_and_a_long_chain_are_ordinary(run):
    assert run(" + ".join(f"{i}*x" for i in range(100_000))) == "4999950000*x"
    assert run("repeat(f(20000), f(n_) -> f(n - 1) if n > 0)") == "f(0)"


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[1] / "docs" / "limits.md").read_text(encoding="utf-8")
    for name in Limits().meanings():
        assert f"| `{name}` | {getattr(Limits(), name):,} |" in page


def test_slow_growth_over_many_passes_is_ordinary(run):
    run("rule legendre: x*P(n_) -> ((n + 1)*P(n + 1) + n*P(n - 1))/(2*n + 1)")
    assert run("coeff(repeat(x^120*P(0), legendre), P(0))") == "1/121"
