"""Results stay true while the invariants change, and degenerate or rounded points are noticed."""

import pytest

from angdsl import Session
from angdsl.errors import AngError


@pytest.mark.parametrize("call", ["reduce(e)", "series(e, eps, 0)", "nseries(e, eps, 0, 10)"])
def test_changing_an_invariant_brings_back_no_old_result(run, call):
    start = "vectors a, b; a.a = 0; e = I[2,1](a, b)"
    run(start)
    for point in ["a.b = 1/2; b.b = 1/3", "a.b = 1/4; b.b = 1/3", "a.b = 1/4; b.b = 0", "a.b = 1/2; b.b = 1/3"]:
        assert run(f"{point}; {call}") == str(Session().run(f"{start}; {point}; {call}"))


def test_a_cached_definition_follows_the_invariants(run):
    run("vectors a; cached def mass(v) = v.v")
    assert [run(f"{change}; mass(a)") for change in ("a.a = 1", "a.a = 0", "unset a.a")] == ["1", "0", "a.a"]


def test_a_symbolic_result_takes_later_values(run):
    run("vectors a, b; e = a.b*I[1,1](a, b)")
    assert [run(f"a.b = {value}; e") for value in ("1/2", "1/3")] == ["I[1,1](a, b)/2", "I[1,1](a, b)/3"]


@pytest.mark.parametrize(
    ("before", "after"),
    [("vectors a; a.a = 1/2", "a.a = 1/3"), ("vector a = [2, 0, 0, 1]", "vector a = [3, 0, 0, 1]")],
)
def test_a_result_keeps_the_point_that_it_was_derived_at(run, before, after):
    expected = run(f"{before}; r = reduce(I[2](a)); nseries(I[2](a), eps, 1, 10)")
    assert run(f"{after}; nseries(r, eps, 1, 10)") == expected


@pytest.mark.parametrize(
    ("substitution", "result"),
    [
        ("a -> b, b -> a", "I[1,2](a, b)"),
        ("b -> a", "I[3](a)"),
        ("a -> (a + b)/2", "I[2,1]((a + b)/2, b)"),
        ("b -> c, m -> 0", "subs(I[2,1](a, c), [a.a -> 0])"),
    ],
)
def test_substituting_vectors(run, substitution, result):
    assert run(f"vectors a, b, c; a.a = m; subs(I[2,1](a, b), [{substitution}])") == run(result)


@pytest.mark.parametrize("substitution", ["a.b -> 1/3", "b -> c"])
def test_a_value_that_went_into_the_coefficients_cannot_be_substituted(run, substitution):
    with pytest.raises(AngError, match="a.b already has the value 1/2"):
        run(f"vectors a, b, c; a.b = 1/2; r = reduce(I[-1,1](a, b)); subs(r, [{substitution}])")


@pytest.mark.parametrize(
    "script",
    [
        "subs(reduce(I[2](a)), [a.a -> 0])",
        "subs(reduce(I[2,1](a, b)), [a.a -> 1/4, b.b -> 1/4, a.b -> 1/4])",
        "r = reduce(I[2](a)); a.a = 0; r",
        "subs(series(I[1](a), eps, -1), [a.a -> 0])",
        "subs(coeff(series(I[1,1](a, b), eps, 0), eps, 0), [a.a -> 0])",
        "subs(coeff(series(I[1,1](a, b), eps, 0), eps, -1), [a.a -> 0])",
        "pole = coeff(series(I[1,1](a, b), eps, 0), eps, -1); a.b = 1/2; pole; a.a = 0; pole",
        "pole = subs(coeff(series(I[1](a), eps, 0), eps, -1), [a.a -> m]); subs(2*pole, [m -> 0])",
    ],
)
def test_a_degenerate_point_must_be_set_before_deriving(run, script):
    with pytest.raises(AngError, match="before deriving"):
        run(f"vectors a, b; {script}")


def test_a_coefficient_refuses_an_unphysical_point(run):
    run("vectors a, b; a.a = 0; b.b = 0; c = coeff(series(I[1,1](a, b), eps, 0), eps, 0)")
    assert run("subs(c, [a.b -> 2])") == "0"
    with pytest.raises(AngError, match="unphysical point: no real vectors a and b"):
        run("subs(subs(c, [a.b -> 2*x]), [x -> 3/2])")


def test_replacing_a_vector_with_components_gets_a_warning(run, capsys):
    run("vectors a; vector p = [2, 0, 0, 1]; subs(reduce(I[2](p)), [p -> a])")
    assert "already worked out" in capsys.readouterr().err


def test_components_do_not_reach_back_and_a_warning_says_so(run, capsys):
    run("vectors a, b; e = I[1](a); other = b.b; vector a = [2, 0, 0, 1]")
    messages = capsys.readouterr().err
    assert "`e` keeps the earlier a" in messages and "`other`" not in messages


def test_a_pole_takes_generic_values(run):
    run("vectors a, b; a.a = 0; pole = coeff(series(I[1,1](a, b), eps, 0), eps, -1)")
    assert run("subs(pole, [a.b -> 1/2, b.b -> 1/3])") == "-2*pi"


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ("vectors b; b.b = 0; vector a = [1, 0.578, 0.578, 0.577]; a.b = 1", "nearly massless.*massless\\(\\["),
        ("vectors a, b; a.a = 0; b.b = 0; a.b = 2.000001", "a and b.*slightly unphysical.*exact invariants"),
    ],
)
def test_rounded_input_that_is_unphysical_is_explained(run, point, words):
    with pytest.raises(AngError, match=f"(?s){words}"):
        run(f"{point}; nseries(I[1,1](a, b), eps, 0)")


def test_a_rounded_momentum_that_is_barely_massive_gets_a_warning(run, capsys):
    run("vector p = [1, 0.57735, 0.57735, 0.57735]; nseries(I[1](p), eps, 0)")
    assert "p is nearly massless" in capsys.readouterr().err
    assert run("vector q = massless([0.57735, 0.57735, 0.57735]); orders(series(I[1](q), eps, 0))") == "[-1, 0]"
    run("vector light = on_shell(1/1000, [3, 4, 5]); vector fast = [1, 0, 0, 0.9999]; reduce(I[2](light) + I[2](fast))")
    assert capsys.readouterr().err == ""


def test_vectors_are_compared_by_value(run):
    run("vectors a, b; vector p = [1, 2]; vector q = [2, 0, 1]; vector r = [3, 2, 1]")
    assert run("a - a == 0 and p + q == r and p + q - r == 0 and p + a == r - q + a") == "true"
    assert run("a == 0 or a - a == 1 or a == b or p == q") == "false"
