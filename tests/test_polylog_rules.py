"""The identities of polylogarithms keep the value on every side of the cuts, or do not fire."""

import itertools
import random

import mpmath
import pytest

from angdsl import Session
from angdsl.errors import AngError

POINTS = ["1/3", "3/4", "5/2", "-1/2", "-3", "2i", "-2i", "1/2 + 1i/3", "-2 + 1i/5", "3 - 1i/4", "-1 - 1i"]
# Multiples of the argument: on the path, behind it, beyond it, and just off it.
RATIOS = ["0", "0", "1/2", "1/4", "-1", "2", "1/2 + 1i/8", "1/3 - 1i/8", "1"]


@pytest.fixture(scope="module")
def run():
    session = Session()
    return lambda text: str(session.run(text))


def assert_equal(run, left, right, digits=12):
    assert run(f"abs(N({left}, 18) - N({right}, 18)) < 1e-{digits}") == "true", f"{left} is not {right}"


def changes(run, e, call):
    """Whether the call changes `e`. It must keep the value."""
    run(f"e = {e}; f = {call};")
    if run("e == f") == "true":
        return False
    assert_equal(run, e, "f")
    return True


def word(generator, z, weight, ratios=RATIOS):
    chosen = [generator.choice(ratios[:-1]), *generator.choices(ratios, k=weight - 1)]
    return f"G({', '.join(f'({ratio})*({z})' for ratio in chosen)}; {z})"


@pytest.mark.parametrize("z", POINTS)
def test_algebra_of_words(run, z):
    generator = random.Random(z)
    assert changes(run, f"{word(generator, z, 2)} * {word(generator, z, 1)}^2", "shuffle_expand(e)")
    assert run('all(len(calls(term, "G")) == 1 for term in terms(f))') == "true"
    assert changes(run, word(generator, z, 2).replace(";", ", 0, 0;"), "remove_trailing_zeros(e)")
    for call in ["to_unit_argument(e)", "rescale(e, -1)", "rescale(e, 1i)", "to_goncharov(e)", "to_classical(e)"]:
        for weight in (1, 2, 2, 3):
            changes(run, word(generator, z, weight), call)


def test_a_finite_word_is_not_shuffled_into_divergent_ones(run):
    assert not changes(run, "G(1, 0; 1) * G(2; 1)", "shuffle_expand(e)")
    assert run("to_classical(G(1, 0; 1))") == "pi^2/6"


def test_every_word_of_weight_two_becomes_classical(run):
    for a, b in itertools.product([*POINTS, "0", "1/2 - 1i/9", "1/4 + 1i/9", "(1 + 1i)/2", "(1 - 1i)/2"], repeat=2):
        assert changes(run, f"G({a}, {b}; 1)", "to_classical(e)")
        assert run('calls(f, "G")') == "[]"
    assert changes(run, "G(1/2, 1; 1)", "to_classical(e)")


@pytest.mark.parametrize("z", ["1/3", "5/2", "-2", "1 + 1i"])
def test_words_of_two_letters_become_classical(run, z):
    for letters in itertools.product("01", repeat=4):
        run(f"e = G({', '.join(letters)}; x); f = to_classical(e);")
        assert run('calls(f, "G")') == "[]"
        assert_equal(run, f"subs(e, [x -> {z}])", f"subs(f, [x -> {z}])")


@pytest.mark.parametrize("z", POINTS)
def test_classical_functions(run, z):
    for e in [f"log({z})", f"Li(3, {z})", f"S(2, 2, {z})"]:
        assert changes(run, e, "to_goncharov(e)")
        assert run('calls(f, "log") == [] and calls(f, "Li") == [] and calls(f, "S") == []') == "true"
    for n in range(2, 7):
        assert changes(run, f"Li({n}, {z})", "invert_li(e)")
    assert changes(run, f"Li(2, {z})", "reflect_li(e)")
    assert changes(run, f"S(1, 2, {z})", "reflect_li(e)")
    assert changes(run, f"Li(3, {z})", "reflect_li(e)") == (z not in ("-1/2", "-3"))
    assert changes(run, f"Li(2, {z})", "apply(e, landen_identity)") == (z != "5/2")


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_clausen_functions(run, n):
    for z in ["1i", "(3 - 4i)/5", "(-1 + 1i*sqrt(3))/2", "exp(1i)", "exp(-2i)", "exp(9i)", "exp(1i*pi/5)"]:
        assert changes(run, f"Li({n}, {z})", "to_clausen(e)")
    assert not changes(run, f"Li({n}, 1 + 1i) + Li({n}, exp(1 + 1i))", "to_clausen(e)")
    for angle in ["1", "-2", "8", "pi/3"]:
        assert changes(run, f"Cl({n}, {angle})", "to_goncharov(e)")


def test_special_values(run):
    for e in ["S(1, 3, 1)", "S(2, 2, 1)", "S(3, 2, 1)", "S(3, 3, 1)", "Li(2, 1/2)", "Li(3, 1/2)", "S(0, 2, 3)"]:
        assert changes(run, e, "to_classical(e)")


@pytest.mark.parametrize(
    "call, e, assumption",
    [
        ("invert_li", "Li(2, x)", "x > 1"),
        ("invert_li", "Li(3, x)", "0 < x < 1"),
        ("reflect_li", "Li(3, x)", "x > 0"),
        ("to_classical", "G(-1; x)", "x > -1"),
        ("to_classical", "G(a, b; x)", "x > 0"),
        ("to_unit_argument", "G(a; x)", "x > 0"),
        ("to_goncharov", "Cl(2, x)", "x > 0"),
        ("to_clausen", "Li(2, exp(1i*x))", "0 < x < 2*pi"),
        ("to_clausen", "Li(3, exp(1i*x))", "0 < x < pi"),
        ("invert_li", "Li(2, x)", "0 < x < y < 1"),
    ],
)
def test_an_undecided_guard_waits_for_an_assumption(run, call, e, assumption):
    assert run(f"{call}({e}) == {e}") == "true"
    assert run(f"assuming({assumption}, {call}({e})) == {e}") == "false"


def is_fibred(run, name):
    functions = f'[call for name in ["log", "atan", "Li", "S", "G"] for call in calls({name}, name)]'
    return run(f"all(free(replace(call, G(a__; z_) -> h(a) if z == t), t) for call in {functions})") == "true"


@pytest.mark.parametrize(
    "e",
    [
        "log(t^2*(2 - t)/(t - 1))",
        "log(1 + t^2) + log(3 - 1i*t) + log(-2*t)",
        "atan(t/(1 - t)) + atan(1/t)",
        "Li(3, 1 - t)",
        "Li(3, 1/t)",
        "Li(2, (1 - t)/(1 + t))",
        "S(2, 2, -1/t)",
        "G(t, 0, -t, 1 + t; 1)",
        "G(1, 0, -1, 0; 1 - t)",
        "G(t^2, t, 0; 1)",
        "G(1 - t, 1, 1/2; 1)",
        "G(-t, 1i*t; 1)",
    ],
)
def test_fibration(run, e):
    run(f"f = fibrate({e}, t, 1);")
    assert is_fibred(run, "f")
    for t in ("1/7", "9/10"):
        assert_equal(run, f"subs({e}, [t -> {t}])", f"subs(f, [t -> {t}])")


def test_fibration_of_random_words(run):
    letters = ["0", "1", "-1", "1/2", "t", "-t", "t^2", "1 - t", "1 + t", "1/t", "2*t", "1i*t", "1/2 - 1i*t", "t - 1/2"]
    generator = random.Random(5)
    moved = 0
    for _ in range(60):
        z = generator.choice(["1", "1", "t", "-t", "1 - t", "-1", "1/t"])
        first = generator.choice([a for a in letters if a != z])
        e = f"G({', '.join([first, *generator.choices(letters, k=generator.randint(0, 2))])}; {z})"
        end, t = generator.choice([("1", "6/7"), ("1/3", "2/7"), ("0", "1/50"), ("-1", "-5/7")])
        run(f"f = fibrate({e}, t, {end});")
        moved += is_fibred(run, "f")
        assert_equal(run, f"subs({e}, [t -> {t}])", f"subs(f, [t -> {t}])")
    assert moved > 25


@pytest.mark.parametrize("e", ["G(1/2 + 1i*(t - 1/2), 2; 1)", "G(t - 1/2; -1i)", "G(1 - 4*t^2; 1i*t)"])
def test_fibration_stops_where_a_letter_crosses_the_path(run, e):
    assert run(f"fibrate({e}, t, 1) == {e} and fibrate({e}, t) == {e}") == "true"


def test_the_inner_integral_of_the_third_branch(run):
    """The first order of the u integral in arXiv:2508.00693, with s as its argument, for any alpha_3."""
    run("beta = 2*(1 - t)/(t*(2 - t)) * sqrt(1 - alpha)/sqrt(alpha);")
    run("e = sum(side * G(side*beta, a; 1) for side in [1, -1] for a in [1, -1]); f = fibrate(e, t, 0);")
    assert is_fibred(run, "f")
    assert_equal(run, *(f"subs({name}, [t -> 1/5, alpha -> 1/3])" for name in "ef"))
    run("outer = integrate(subs(f, [alpha -> 1/3])/(t - 1 - 1i*sqrt(5)), t, 0, 1/5);")

    def integrand(t):
        beta = 2 * (1 - t) / (t * (2 - t)) * 2**0.5
        inner = mpmath.fp.quad(lambda u: mpmath.fp.log(1 - u * u or 1) * 2 * beta / (u * u - beta**2), [0, 1])
        return inner / (t - 1 - 1j * 5**0.5)

    assert_equal(run, "outer", as_text(mpmath.fp.quad(integrand, [0, 0.2])), 9)


def as_text(value):
    return f"({float(value.real)!r} + 1i*({float(value.imag)!r}))"


log, atan, sqrt = mpmath.log, mpmath.atan, mpmath.sqrt


def li2(z):
    return mpmath.fp.polylog(2, complex(z))


@pytest.mark.parametrize(
    "integrand, function, a, b",
    [
        ("t^3 - 1/(t + 1)^2", lambda t: t**3 - 1 / (t + 1) ** 2, 1, 3),
        ("log(t)^2/(1 - t)^2", lambda t: log(t) ** 2 / (1 - t) ** 2, 0, 1),
        ("log(t)^2/(1 - t)^2", lambda t: log(t) ** 2 / (1 - t) ** 2, 0, 3),
        ("log(t)/(t - 1)", lambda t: log(t) / (t - 1), 1, 2),
        ("log(1 - t)^2/t^2", lambda t: log(1 - t) ** 2 / t**2, 0, 1),
        ("(log(1 - t) + t)/t^2", lambda t: mpmath.log1p(-t) / t**2 + 1 / t, 0, -2),
        ("t^2*log(t)*log(1 + t)/(2 - t)^3", lambda t: t**2 * log(t) * log(1 + t) / (2 - t) ** 3, 0, 1),
        ("Li(2, t/3)*t/(1 + t)^2", lambda t: li2(t / 3) * t / (1 + t) ** 2, 0, 1),
        ("log(1 + t)/(1 + t^2)", lambda t: log(1 + t) / (1 + t**2), 0, 1),
        ("log(2 + t)/(1 + t^2)", lambda t: log(2 + t) / (1 + t**2), 1, -1),
        ("log(1 - t^2)/(t - 3)", lambda t: log(1 - t**2) / (t - 3), -1, 1),
        ("log(t - 1)/t", lambda t: log(t - 1) / t, 1, 2),
        ("log(t)/(t + 3)", lambda t: log(t) / (t + 3), -1, 2),
        ("log(1 - t)/(t + 1)", lambda t: log(1 - t) / (t + 1), 0, 3),
        ("log(1 + t)/(t - 1)", lambda t: log(1 + t) / (t - 1), 0, -3),
        ("atan(t)/t", lambda t: atan(t) / t, 0, 1),
        ("log(t)/(t - sqrt(2) - 1i)^2", lambda t: log(t) / (t - sqrt(2) - 1j) ** 2, 0, 2),
        ("1/(1 + t^4)", lambda t: 1 / (1 + t**4), 0, 2),
        ("log(t)/(t + 2)", lambda t: log(t) / (t + 2), 1, 1j),
    ],
)
def test_integration_against_quadrature(run, integrand, function, a, b):
    run(f"f = integrate({integrand}, t, {a}, {str(b).replace('j', 'i')});")
    assert run('calls(f, "UnitIntegral")') == "[]"
    corners = [x for x in (-1, 0, 1) if isinstance(b, int) and min(a, b) < x < max(a, b)]
    with mpmath.workdps(40 if "+ t)/t^2" in integrand else 15):
        expected = mpmath.quad(function, [a, *sorted(corners, reverse=bool(corners) and a > b), b])
    assert_equal(run, "f", as_text(expected), 9)


def test_integration_with_symbols(run):
    assert run("integrate(G(b, c; t)/(t - a), t, 0, x)") == "G(a, b, c; x)"
    assert run("to_classical(integrate(log(1 + t)/t, t, 0, x))") == "-Li(2, -x)"
    assert run("assuming(0 < x < 1, to_classical(integrate(log(1 - t)/t, t, x, 1))) == Li(2, x) - pi^2/6") == "true"
    assert run("assuming(x > 0, to_classical(integrate(1/t, t, 1, x)))") == "log(x)"


@pytest.mark.parametrize("a, b, side", [(0, 2, 1), (2, 0, -1), (-1, 3, 1), (3, -1, -1)])
def test_a_pole_on_the_path_lies_above_it(run, a, b, side):
    assert_equal(run, f"integrate(1/(t - 1), t, {a}, {b})", f"{side} * 1i*pi")
    assert_equal(run, f"integrate(1/(t + 1), t, {-a}, {-b})", f"{-side} * 1i*pi")


@pytest.mark.parametrize("e", ["1/t", "log(t)/t", "1/(1 - t)", "log(t)/(1 - t)^2", "log(1 - t)/t^2", "1/(2*t - 1)^2"])
def test_a_divergent_integral_is_refused(run, e):
    with pytest.raises(AngError, match="diverges at t"):
        run(f"integrate({e}, t, 0, 1)")


@pytest.mark.parametrize(
    "e", ["exp(t)", "sqrt(t)*exp(t)", "1/log(t + 2)", "1/(t^3 + t + 1)", "h(t)", "log(log(t + 2))"]
)
def test_what_cannot_be_integrated_stays(run, e):
    assert run(f"integrate({e}, t, 0, 1) == UnitIntegral(subs({e}, [t -> t(1)]); t(1))") == "true"


def test_what_stays_has_a_value(run):
    assert_equal(run, "integrate(exp(t), t, 1, 3)", "exp(3) - exp(1)")


def test_a_series_is_integrated_order_by_order(run):
    assert run("integrate(series(t^eps/eps, eps, 2), t, 0, 1) == series(1/(eps*(1 + eps)), eps, 2)") == "true"
    with pytest.raises(AngError, match="series in eps"):
        run("integrate(series(exp(t), t, 2), t, 0, 1)")


@pytest.mark.parametrize(
    "call", ["integrate(t, 2, 0, 1)", "integrate(t, t, 0, t)", "fibrate(log(t), t^2)", "rescale(1, 0)"]
)
def test_bad_arguments(run, call):
    with pytest.raises(AngError, match="symbol|variable|by 0"):
        run(call)
