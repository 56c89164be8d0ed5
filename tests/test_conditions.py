"""A result keeps the conditions under which it was derived, whichever way it goes."""

import math

import pytest

from angdsl import Session
from angdsl.commands.cli import main
from angdsl.errors import AngError

PAIR = "vectors a, b; s = series(I[2,1](a, b), eps, 0); c = coeff(s, eps, 0)\n"
ELSEWHERE = "[a -> [-2, 1], b -> [-3, 0, 1]]"
BY_QUADRATURE = -0.72265689194542
BAD = "[a.a -> 1/2, b.b -> 1/2, a.b -> {}]"


@pytest.mark.parametrize(
    "script",
    [
        f"subs(c, {ELSEWHERE})",
        f"t = 2*c + a.b; [u, v] = [t/2, 0]; subs(u, {ELSEWHERE}) - 3",
        f"for t in [truncate(s)] {{ u = subs(t, {ELSEWHERE}) }}; u",
        "[subs(c, [a -> [x, 1], b -> [-3, 0, 1]]) for x in [-2]][1]",
        f"subs(reduce(I[2,1](a, b)), [*{ELSEWHERE}, eps -> 0])",
        f"subs(coeff(I[2,1](a, b) + O(eps), eps, 0), {ELSEWHERE})",
    ],
)
def test_a_vector_of_any_energy_can_be_put_in(script):
    assert float(Session().run(PAIR + script)) == pytest.approx(BY_QUADRATURE, rel=1e-12)


def test_a_result_in_python_takes_it_too():
    session = Session()
    a, b = session.vectors("a", "b")
    finite = 2 * session.integral([2, 1], [a, b]).series(0).coeff(0)
    assert float(finite.subs({a: [-2, 1], b: [-3, 0, 1]})) == pytest.approx(2 * BY_QUADRATURE, rel=1e-12)


@pytest.mark.parametrize(
    "script",
    [
        "def f(e) = subs(e, [a -> 2*a]); f(c)",
        "repeat(c, a -> 2*a)",
        "r = [z -> a.b]; subs(subs(z*c, r), [a -> 2*a])",
        'save("c.txt", c); subs(read("c.txt"), [a -> 2*a])',
        "def f() = 1; t = f()*c; def f() = 2; subs(t, [a -> 2*a])",
    ],
)
def test_what_cannot_be_worked_out_again_is_refused(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AngError, match="derived for a with energy 1"):
        Session().run(PAIR + script)


@pytest.mark.parametrize(("value", "reason"), [("7", "unphysical"), ("1 + 1i", "complex")])
@pytest.mark.parametrize(
    "script",
    [
        f"subs(x*truncate(s)^2, {BAD})",
        f"subs(c, {BAD.format('N({})')})",
        f"def f(e) = subs(e, {BAD}); f(c)",
        f"(subs(t, a.b -> 1) + subs(t, {BAD}) where t = c)",
        f"replace(c, [*{BAD}, f(x_) -> x])",
        f"t = subs(c, {BAD.format('x^3')}); subs(subs(t, x -> y + 1), y -> {{}})",
        "a.a = 1/2; b.b = 1/2; a.b = {}; c",
        "rule r: v_.w_ -> if v == w then 1/2 else {}; apply(c, r)",
    ],
)
def test_a_point_outside_the_region_is_refused(script, value, reason):
    with pytest.raises(AngError, match=reason):
        Session().run(PAIR + script.format(value))


def test_other_expressions_of_the_statement_are_free(run):
    assert run(PAIR + "[len([c]), subs(a.b^2, a.b -> 7), subs(a.b, a -> 2*a)]") == "[1, 49, 2*a.b]"


def test_a_mass_is_not_put_to_zero_where_eps_times_a_pole_would_be_lost(run):
    run("vectors a; e = angint(hat2(k)/a.k^2, k)")
    for generic in ("coeff(series(e, eps, 0), eps, 0)", "subs(e, eps -> 0)"):
        with pytest.raises(AngError, match="derived for a massive a"):
            run(f"subs({generic}, a.a -> 0)")


def test_at_and_scan_know_the_point_of_a_coefficient(tmp_path, capsys):
    script = "vectors a; t = subs(coeff(series(I[1](a), eps, 0), eps, 0), a.a -> 1 - sqrt(x)); 2*t"
    values = Session().run(script).at({"x": [1 / 16, -1, 4]}, strict=False)
    assert list(values) == pytest.approx([4 * math.pi * math.log(3), math.nan, math.nan], nan_ok=True)
    (tmp_path / "s.ang").write_text(script)
    (tmp_path / "p.csv").write_text("x\n-1\n4\n")
    assert main(["scan", str(tmp_path / "s.ang"), str(tmp_path / "p.csv")]) == 1
    errors = capsys.readouterr().err
    assert "complex" in errors and "spacelike" in errors


def test_at_knows_the_threshold_of_a_decay():
    script = "momenta P; P^2 = s; [k1, k2] = decay(P, 1, 1); coeff(series(phase_space(1, k1), eps, 0), eps, 0)"
    values = Session().run(script).at({"s": [8, 3, -1]}, strict=False)
    assert list(values) == pytest.approx([0.5**0.5 / (8 * math.pi), math.nan, math.nan], nan_ok=True)
    with pytest.raises(AngError, match="complex"):
        Session().run(script).subs({"s": 8j})


def test_parallel_vectors_must_agree_on_their_angle_to_a_third():
    setup = "vectors a, b, c; a.a = 3/4; b.b = 0; a.b = 1/2; c.c = 0; a.c = 3/4; b.c = {}\n"
    assert Session().run(setup.format("1/2") + "nseries(I[1,1,1](a, b, c), eps, -1)")
    with pytest.raises(AngError, match="unphysical"):
        Session().run(setup.format("1/3") + "nseries(I[1,1,1](a, b, c), eps, -1)")


def test_a_result_with_a_width_takes_a_complex_value():
    found = Session().run("coeff(subs(series(I[1]([x + 1i/4, 0, 1]), eps, 0), x -> 2i), eps, 0)")
    assert complex(found) == pytest.approx(-2j * math.pi * math.atan(4 / 9), rel=1e-14)


@pytest.mark.parametrize("e", ["energy(a)", "a.vector([3])", "angint(k(mu)/a.k, k)*a.a"])
def test_what_has_used_an_energy_scales_with_it(run, e):
    assert run(f"vectors a; indices mu; e = {e}; reduce(subs(e, a -> 2*a) - 2*e)") == "0"


@pytest.mark.parametrize("use", ["series(c, a.b, 0, 3)", "integrate(c, a.b, 1, 3)"])
def test_a_use_outside_the_region_gets_a_warning(run, capsys, use):
    run("vectors a, b; a.a = 0; b.b = 0; c = coeff(series(I[1,1](a, b), eps, 0), eps, 0); integrate(c, a.b, 1, 2)")
    assert not capsys.readouterr().err
    run(use)
    assert "used at values of a.b where it does not hold" in capsys.readouterr().err


def test_a_singularity_that_is_shown_may_be_cancelled(run):
    run("vectors a, b, c; b.b = 0; c.c = 0")
    assert run("subs(a.a*coeff(series(I[2](a), eps, 0), eps, 0), a.a -> 0)") == "2*pi"
    assert run("subs(b.c*coeff(series(I[1,1](b, c), eps, -1), eps, -1), b.c -> 0)") == "-2*pi"
    for hidden in ("coeff(series(a.a*I[2](a), eps, 0), eps, 0)", "series(b.c*I[1,1](b, c), eps, -1)"):
        with pytest.raises(AngError, match="derived for a massive"):
            run(f"subs({hidden}, [a.a -> 0, b.c -> 0])")


def test_a_row_that_is_derived_again_must_still_be_physical(tmp_path, capsys):
    (tmp_path / "s.ang").write_text("vectors a, b; b.b = x; coeff(series(I[1](a) + I[-2](b), eps, 0), eps, 0)")
    (tmp_path / "p.csv").write_text("a.a,x\n0,0.5\n0,2\n")
    assert main(["scan", str(tmp_path / "s.ang"), str(tmp_path / "p.csv")]) == 1
    out, err = capsys.readouterr()
    assert "1 of 2 rows" in err and "unphysical" in out.splitlines()[2]


def test_simplify_leaves_a_named_coefficient_with_a_width(run):
    run("e = coeff(series(I[1/2]([1/2 + 1i*x, 1]), eps, 0), eps, 0)")
    assert run("N(subs(assuming(x > 0, simplify(e)), x -> 1), 10)") == run("N(subs(e, x -> 1), 10)")


@pytest.mark.parametrize("change", ["a.a = 1/4", "unset a.a"])
@pytest.mark.parametrize("derived", ["series(I[2](a), eps, 0)", "reduce(I[2](a))"])
def test_an_earlier_value_of_an_invariant_cannot_be_changed(run, derived, change):
    run(f"vectors a; a.a = 1/2; s = {derived}; {change}; t = 2*s")
    assert run("subs(t, [a.a -> 1/2]) == t") == "true"
    with pytest.raises(AngError, match="earlier value 1/2 of a.a"):
        run("subs(t, [a.a -> 1/3])")


@pytest.mark.parametrize(
    "route",
    ["replace(subs(s, a.a -> f(1)), f(x_) -> {}*x)", "subs(coeff(series(s, a.a, 1, y), a.a, 0), y -> {})"],
)
def test_a_point_that_is_fixed_indirectly_is_tested(route):
    session = Session()
    session.run("vectors a; s = coeff(series(I[1](a), eps, 0), eps, 0)")
    assert float(session.run(route.format("3/4"))) == pytest.approx(2 * math.pi * math.log(3), rel=1e-14)
    with pytest.raises(AngError, match="spacelike"):
        session.run(route.format("-1/2"))
