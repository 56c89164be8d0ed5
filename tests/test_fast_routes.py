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


def rounds(e, rule, count):
    """Single passes use neither the graph nor its arithmetic."""
    return f"e = {e}; for i in 1..{count} {{ e = apply(e, {rule}) }}; e"


@pytest.mark.parametrize(
    "weights",
    [
        ("a/(d - a - 2*b)", "(b - eps)/(d - a - b)^2"),
        ("a/(n - a + b)", "(n - a + b + 1)/(n^2 + b)"),
        ("(eps - 1)^b/(eps - 1)^a", "-1/eps"),
        ("x*a/(y - b)", "(y - b - 1)/x"),
        ("a/3", "-b/2"),
        ("log(x)*a", "1/(d - b)"),
    ],
)
@pytest.mark.parametrize("call", ["J({}, {})", "J[{}, {}](x)", "J([{}], {})", "J({}; {})"])
def test_a_recursion_in_any_head_equals_its_single_passes(run, weights, call):
    left, first, second = call.format("a_", "b_"), call.format("a - 1", "b"), call.format("a + 0", "b - 1")
    run(f"rule r: {left} -> ({weights[0]})*{first} + ({weights[1]})*({second} - {first}) if a > 0 and b > 0")
    start = f"{call.format(4, 4)} + {call.format(2, 5)}/(d - 1)"
    assert run(f"{rounds(start, 'r', 8)} == repeat({start}, r)") == "true"


def test_a_weight_of_zero_hides_no_fault_in_a_plain_call(run):
    with pytest.raises(AngError, match="division by zero"):
        run("apply(f(1), f(n_) -> (n - 1)*(g(n)/(n - 1) + h(n)))")


def test_a_call_follows_later_definitions(run):
    run("def h(n) = 2*g(n) + u(n, n - 1); h(1)")
    assert run("def g(n) = 7; symmetric u; h(1) == 14 + u(0, 1)") == "true"
    assert run("rule zero: u(0, 1) -> 0; rules automatic += zero; h(1)") == "14"


def test_a_list_and_a_sequence_are_different_arguments(run):
    run("def h(x) = 2*g(x) + 3*k[1](x)")
    assert (
        run("[h([1, 2]), apply(f(1, 2), f(x__) -> h(x))] == [2*g([1, 2]) + 3*k[1]([1, 2]), 2*g(1, 2) + 3*k[1](1, 2)]")
        == "true"
    )


@pytest.mark.parametrize(
    "base", ["f(1) + 2*f(2) - f(3)/3 + 1", "x*f(1) + (y - eps)*f(2) + x^2 + pi", "f(1) + 1/f(2) + x/y + sqrt(2)"]
)
def test_long_products_and_substitutions_agree_with_numbers(run, base):
    run(f"b = {base}; point = [f(1) -> 2, f(2) -> 3/7, f(3) -> -5, x -> 3, y -> 11, eps -> 1/5, pi -> 13]")
    run("def at_point(e) = subs(e, point)")
    assert run("at_point(b^9) == at_point(b)^9 and b^6*b^5 == b^11 and sum(terms(b^6)) == b^6") == "true"
    assert run("at_point(subs(b^8, f(1) -> f(3)^2 - x)) == at_point(subs(b, f(1) -> 22))^8") == "true"


def test_terms_in_many_symbols(run):
    run("e = (sum(k*s^mod(k, 3)/2 for k, s in zip(1..30, [x1..x30])) - 1)^2")
    assert (
        run("sum(terms(e)) == e and len(terms(e)) == 231 and subs(e, [s -> 0 for s in [x1..x30]]) == (163/2)^2")
        == "true"
    )


def test_rules_on_named_symbols_skip_only_what_they_cannot_see(run):
    run("e = (x + y + z + f(x))^4/(1 + z) + x^3/(1 + x*y)")
    for rule in ("x^2 -> 1 - y", "x*f(u_) -> g(u)", "x^n_ -> g(n)"):
        assert run(f"replace(e, {rule}) == replace(e, [{rule}, unused + never -> 0])") == "true"
        assert run(f"replace(e*(1 + x*y), {rule}) == replace(e*(1 + x*y), [{rule}, unused + never -> 0])") == "true"


def test_factors_in_front_may_wait_for_a_recursion_in_one_symbol(run):
    run("rule r: f(n_, m_) -> (n*f(n - 1, m) + f(n, m - 1))/(d - n - m) if n > 0 and m > 0")
    run("parts = [f(5, 5), f(4, 6), h(1)]; weights = [x + g(y), 1/(x + eps), y]")
    assert run("repeat(dot(weights, parts), r) == sum(w*repeat(e, r) for w, e in zip(weights, parts))") == "true"
