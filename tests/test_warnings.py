"""What is allowed but seldom meant gets a warning, and its innocent neighbour gets none."""

import io

import pytest

from angdsl import Session
from angdsl.session import Streams


def messages(text, folder=None):
    errors = io.StringIO()
    session = Session(Streams(io.StringIO(), errors))
    if folder is None:
        session.run(text)
    else:
        (folder / "script.ang").write_text(text)
        session.run_file(folder / "script.ang")
    return errors.getvalue()


TWO_POINTS = "vectors a; a.a = 1/2; old = reduce(I[2](a)); a.a = 1/4; new = reduce(I[2](a))\n"
BARE = "vectors a; a.a = 1/2; old = I[1](a); a.a = 1/4\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule lower_index: f(x_) -> x", "override rule lower_index"),
        ("rule r: f(x_) -> x; rules to_masters = r", "rules to_masters += "),
        ("use polylog; rule r: f(x_) -> x; rules ibp = r", "rules ibp += "),
        ("replace(f(1), f(n_) -> 0 if parity(n) == 0)", "calls `parity`"),
        ("replace(f(1), f(n_) -> 0 if n > 0 and 2*g(n) > 1)", "calls `g`"),
        ("rule r: f(n_) -> 0 if k != 1 where k = size(n)\napply(f(1), r)", "calls `size`"),
        ("replace(f(1), f(n_Integer) -> n)", "`n_Integer` is a plain symbol"),
        ("replace(f(1), f(n__Integer) -> 0)", "plain symbol"),
        ("replace(f(1), f(_Symbol) -> 0)", "plain symbol"),
        ("def f(n_Integer) = n^2\nf(2)", "`n_Integer` is the whole name"),
        ("L = [1, 2, 3]; L[2..-1]", "L[2..len(L)]"),
        (TWO_POINTS + "old + new", "different values of a.a, namely 1/2 and 1/4"),
        (TWO_POINTS + "total = I[1](a) - 2*old", "different values of a.a"),
        (BARE + "old + I[1](a)", "1/2 and 1/4, but all its integrals now take the latest"),
        (BARE + "new = angint(1/a.k, k); nseries(old - new, eps, 0)", "take the latest"),
        (BARE + "[old, angint(1/a.k, k)]", "take the latest"),
        ("vectors a; T = 0; for m in [1/2, 1/3] { a.a = m; T = T + I[1](a) }", "take the latest"),
        ("repeat(tr(1, 2, 3), tr(a_, b__) -> tr(without(b, 1)))", "put `*` before it"),
        ("replace((s*(1 - x))^(-1 - eps), (1 - x)^n_ -> B(n))", "does not see all of"),
        ("N(series(log(1 + exp(-10^5))/eps + 1, eps, 0))", "a missing term of the series"),
        ("momenta p, q; [k1, k2] = decay(p + q, 0, 0); angint(p.k1, th1, th2)", "k1 is taken for a constant"),
        ("e = f(2, 1); symmetric f", "`e` was made before f was symmetric"),
        ("rule r: A(x_)*A(y_) -> 1\nnoncommuting A", "`r` was made before"),
    ],
)
def test_warns(text, message):
    assert message in messages(text)


@pytest.mark.parametrize(
    "text",
    [
        "override rule lower_index: f(x_) -> x",
        "rule r: f(x_) -> x; rules to_masters += r; rule r: f(x_) -> 2*x",
        "rule r: f(n_) -> 0 if even(n) == 1\ndef even(n) = 1 - mod(n, 2)\napply(f(2), r)",
        "replace(f(g(1)), f(x_) -> 0 if x != g(2) and free(x, h(1)) and log(2) > 0)",
        "replace(f(m_Higgs), f(m_Higgs) -> m_top)",
        "replace((s*(1 - x))^(-1 - eps)*(1 - x)^eps, [(s*(1 - x))^n_ -> A(n), (1 - x)^n_ -> B(n)])",
        "vectors a; a.a = 0; nseries(I[1](a), eps, 3)",
        "vectors a; a.a = 1/2; nseries(1/(I[2](a) - 4*pi), eps, 0)",
        "L = [1, 2, 3]; [L[-2..-1], L[1..0]]",
        TWO_POINTS + "[old, new]; 2*old; new + I[1](a)",
        BARE + "nseries(old, eps, 0); a.a*old + old; 1 + subs(old, a -> 2*a)",
        "vectors a; e = I[2](a); a.a = 1/2; a.a = 1/4; e + I[1](a)",
        "vectors a; T = 0; for m in [1/2, 1/3] { a.a = m; T = T + nseries(I[1](a), eps, 0) }",
        "vectors a; subs(I[1](a), a.a -> 1/2) - subs(I[1](a), a.a -> 1/3)",
        "repeat(tr(1, 2, 3), tr(a_, b__) -> tr(*without(b, 1)))",
        "repeat(H([1, 2]), H(w_) -> H(without(w, 1)) if len(w) > 0)",
    ],
)
def test_is_silent(text):
    assert messages(text) == ""


def test_a_warning_comes_once_for_each_place():
    found = messages("for n in 1..3 { distributions(z^(-1 - eps)/(1 - z), z, 0) }\ndistributions((1 - z)^-2, z, 0)")
    assert found.count("not integrable") == 2


def test_a_file_beside_the_script_that_use_passes_over(tmp_path):
    (tmp_path / "masters.ang").write_text("x = 1\n")
    assert 'write `use "masters.ang"`' in messages("use masters", tmp_path)
    assert messages('use "masters.ang"\nuse ibp', tmp_path) == ""


def test_a_replacement_that_lacks_the_shipped_rules(tmp_path, monkeypatch):
    monkeypatch.setenv("ANGDSL_PATH", str(tmp_path))
    (tmp_path / "ibp.ang").write_text("rule mine: f(x_) -> x\n")
    assert "but lacks its `" in messages("1")
    (tmp_path / "ibp.ang").write_text("use ibp\nrule lower_index: f(x_) -> x\n")
    assert messages("1") == ""


def test_a_value_that_a_used_file_drops(tmp_path):
    (tmp_path / "data.ang").write_text("e = a\n+ b\nx + 1;\nprint(1)\n")
    found = messages('use "data.ang"', tmp_path)
    assert "the value of line 2 of" in found and found.count("warning") == 1


@pytest.mark.parametrize("form", ["euler", "mellin_barnes"])
def test_an_automatic_rule_leaves_the_variables_of_a_representation(run, form):
    run("rule r: t(n_) -> n; rule s: z(n__) -> 1; rules automatic += r, s; vectors a; a.a = 1/2")
    assert run(f"abs(nintegrate({form}(I[1](a)), -1/3)/nintegrate(I[1](a), -1/3) - 1) < 1e-8") == "true"
    assert run("N(integrate(exp(u^2), u, 0, 1), 8)") == "1.4626517"


@pytest.mark.parametrize(("form", "name"), [("euler", "t(1)"), ("mellin_barnes", "z(1, 2)")])
def test_a_representation_does_not_capture_a_name(run, form, name):
    run(f"vectors a, b; a.a = 0; b.b = 0; early = {form}(I[1,1](a, b; d + 2)); a.b = {name}")
    run(f"late = {form}(I[1,1](a, b; d + 2)); direct = nintegrate(subs(I[1,1](a, b; d + 2), {name} -> 1/2), 0)")
    for e in ("early", "late"):
        assert run(f"abs(nintegrate(subs({e}, {name} -> 1/2), 0)/direct - 1) < 1e-8") == "true"
    run("unset a.b")
    assert run(f"subs(early, {name} -> 5) == early") == "true"
    assert run(f"subs(integrand_of({name}*early), {name} -> 0) == 0 and integrand_of(early) != 0") == "true"
