"""Results that are derived with symbolic invariants, and then given numbers, against the branch sums."""

import random
from fractions import Fraction

import pytest
from points import REFERENCE, agreement, declared, integral, invariants, names, random_gram

from angdsl import AngError, Session


def derived(n, massless, order, dimension="d", wrap=""):
    session = Session()
    v = names(n)
    session.run(f"vectors {', '.join(v)}\n" + "".join(f"{w}.{w} = 0\n" for w in v[:massless]))
    session.run(f"e = {integral([1] * n, dimension)}; closed = {wrap}(series(e, eps, {order}))")
    assert str(session.run("integrals(closed)")) == "[]"
    return session


def agrees_at(session, gram, order):
    point = ", ".join(f"{name} -> {value}" for name, value in invariants(gram).items())
    session.run(f"left = N(subs(closed, [{point}]), 25); right = nseries(subs(e, [{point}]), eps, {order}, 25)")
    return str(session.run(agreement("left", "right", range(-1, order + 1), 22))) == "true"


@pytest.mark.parametrize(
    "n, massless, order, dimension, points",
    [(n, massless, 3, dimension, 6) for n in (1, 2) for massless in range(n + 1) for dimension in ("d", "d+2")]
    + [(3, massless, 2, "d", 8) for massless in range(4)]
    + [(3, 3, 4, "d", 2), (3, 1, 1, "d+2", 3)]
    + [(4, massless, 0, "d", 3) for massless in range(5)]
    + [(5, 5, 0, "d", 2), (5, 3, 0, "d", 1)],
)
def test_over_the_physical_region(n, massless, order, dimension, points):
    session = derived(n, massless, order, dimension, wrap="named" if n == 5 and massless < n else "")
    rng = random.Random(10 * n + massless)
    for _ in range(points):
        gram = random_gram(rng, [i < massless for i in range(n)], max(n, 2))
        assert agrees_at(session, gram, order), gram


@pytest.mark.parametrize("massless", range(4))
def test_on_both_signs_of_each_weight(massless):
    session, probe = derived(3, massless, 2, wrap="named"), Session()
    rng = random.Random(massless)
    wanted = {("x33", True), ("x33", False), ("x22", True)} | ({("x22", False)} if massless < 2 else set())
    while wanted:
        gram = random_gram(rng, [i < massless for i in range(3)], 3)
        probe.run(declared(gram))
        weights = {"x33": "CramerX(1, v1, v2, v3)", "x22": "CramerX(2, v3, v2)"}
        signs = {(name, str(probe.run(f"{weight} > 0")) == "true") for name, weight in weights.items()}
        if signs & wanted:
            assert agrees_at(session, gram, 2), gram
        wanted -= signs


@pytest.mark.parametrize(
    "case",
    [c for c in REFERENCE if c["kind"] in ("special", "extreme") and c["powers"] in ([1, 1], [1, 1, 1])],
    ids=lambda case: case["id"],
)
def test_at_special_points_the_value_is_right_or_refused(case):
    gram = [[Fraction(entry) for entry in row] for row in case["gram"]]
    order = sorted(range(len(gram)), key=lambda i: gram[i][i] != 0)
    gram = [[gram[i][l] for l in order] for i in order]
    session = derived(len(gram), sum(gram[i][i] == 0 for i in order), 2)
    try:
        assert agrees_at(session, gram, 2)
    except AngError as error:
        assert "before deriving" in str(error)
        assert str(Session().run(declared(gram) + f"GramY({', '.join(names(len(gram)))})")) == "0"


@pytest.mark.parametrize("vectors", ["v1", "v1, v2", "v2, v1", "v1, v2, v3", "v2, v3, v1", "v3, v1, v2"])
def test_branch_integrals(run, vectors):
    run(declared(random_gram(random.Random(5), [True, False, False])) + f"e = Branch({vectors}; d)")
    run("closed = series(e, eps, 2); left = N(closed, 25); right = nseries(e, eps, 2, 25)")
    assert run('calls(closed, "Laurent")') == "[]"
    assert run(agreement("left", "right", range(-1, 3), 22)) == "true"


def test_weight_two_needs_no_goncharov_functions(run):
    run("vectors a, b, c; s = series(I[2,1,1](a, b, c), eps, 1)")
    assert run("heads(s)") == '["Cl", "Li", "atan", "log", "pi", "sqrt"]'


def test_the_two_mass_result_is_that_of_the_tables(run):
    run("vectors a, b; X = sqrt(a.b^2 - a.a*b.b)")
    assert run("series(I[1,1](a, b), eps, 0) == pi/X * log((a.b + X)/(a.b - X)) + O(eps)") == "true"


def test_an_unknown_coefficient_is_named(run):
    run(declared(random_gram(random.Random(1), [True] * 6)))
    assert "Laurent(I[1,1,1,1,1,1](v1, v2, v3, v4, v5, v6), 0)" in run(f"series({integral([1] * 6)}, eps, 0)")


@pytest.mark.parametrize(
    "text",
    [
        "gamma(x)*3**x",
        "gamma(1 - x)**2/gamma(1 - 2*x)",
        "gamma(x - 2)",
        "log(2 + x)*sin(x)/x**2",
        "atan(x)*sqrt(1 + x)",
    ],
)
def test_series_of_functions_against_cauchy_integrals(run, text):
    import mpmath

    functions = {name: getattr(mpmath, name) for name in ("gamma", "log", "sin", "atan", "sqrt")}
    circle = [mpmath.expjpi(mpmath.mpf(i) / 32) / 4 for i in range(64)]
    values = [eval(text, functions | {"x": x}) for x in circle]
    run(f"s = series({text.replace('gamma', 'Gamma')}, x, 3)")
    for k in range(-1, 4):
        expected = float(mpmath.fsum(f / x**k for f, x in zip(values, circle)).real / 64)
        assert float(run(f"N(coeff(s, x, {k}))")) == pytest.approx(expected, abs=1e-10)


def test_a_named_coefficient_survives_a_later_reduction(run):
    run(declared(random_gram(random.Random(2), [True, False, True, True])) + f"e = {integral([1] * 4, 'd+2')}")
    run("left = N(reduce(series(e, eps, 1)), 25); right = nseries(e, eps, 1, 25)")
    assert run(agreement("left", "right", range(2), 22)) == "true"


@pytest.mark.parametrize(
    "fact",
    [
        "coeff(1/x + 3 + O(x^0), x, -1) == 1",
        "diff(1/(d - 3), d) == -1/(d - 3)^2",
        "constant(Laurent(I[1]([2, 1]; d + 1), 0))",
        "diff(Integral(f(t), t, 0, x), x) == f(x)",
    ],
)
def test_calculus_knows_which_symbol_is_meant(run, fact):
    assert run(fact) == "true"


def test_a_root_in_an_invariant_leaves_the_one_mass_result_plain(run):
    run("vectors a, b; a.a = 0; b.b = 1/2; a.b = 1 - sqrt(2)/3")
    assert run("coeff(series(I[1,1](a, b), eps, 0), eps, 0) == pi/a.b * log(a.b^2/b.b)") == "true"
