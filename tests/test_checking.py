"""`check` on a user's rules: what is true passes, and what is false or cannot be decided fails."""

import io

import pytest

from angdsl import Session
from angdsl.commands.check import attach
from angdsl.commands.check.command import main
from angdsl.errors import AngError
from angdsl.session import Streams


def checked(text):
    out = io.StringIO()
    session = Session(Streams(out, out, echo=False))
    attach(session)
    session.run(text)
    return out.getvalue()


PAIR = "vectors a, b; "
SHIFT = "I[1](v_) -> (I[]() + {c}*(2-d)/(d-3) * (1 - v.v) * I[1](v; d+2)) / v.v if v.v != 0"

# Each is true with {c} = 1: what comes before, the rule, and what follows `on`.
IDENTITIES = [
    (PAIR, SHIFT, "I[1](b)"),
    (PAIR + "b.b = 1 - beta^2", SHIFT, "I[1](b)"),
    (PAIR + "b.b = 1 - sqrt(2)/2", SHIFT, "I[1](b)"),
    ("vector p = [3, x, 1]", SHIFT, "I[1](p)"),
    (PAIR + "a.a = 0", "I[j_](v_) -> {c}*(j + 2 - d)/(2*j + 2 - d) * I[j - 1](v) if v.v == 0", "I[n](a)"),
    (PAIR + "a.a = 0", "I[9](v_) -> {c}*(11 - d)/(20 - d) * I[8](v)", "I[9](a)"),
    (PAIR, "I[1](v_) -> {c}*2*pi/(d - 4) if v.v == 0", "I[1](a) if a.a == 0"),
    (PAIR + "a.a = 0", "I[1](v_) -> {c}*2*pi/(d - 4)", "x*I[1](a) + I[1](a)^2"),
    (PAIR + "a.a = 0; b.b = 0", "I[1,1](v_, w_) -> 2*pi/v.w * (-1/eps + {c}*log(v.w/2)) + O(eps)", "I[1,1](a, b)"),
    (PAIR + "a.a = 0; b.b = 0", "Laurent(I[1,1](v_, w_), 0) -> {c}*2*pi/v.w * log(v.w/2)", "Laurent(I[1,1](a, b), 0)"),
    (PAIR, "Laurent(I[2](v_), 0) -> {c}*2*pi/v.v", "Laurent(I[2](a), 0)"),
    (PAIR, "I[](; D_) -> {c}*2*pi/(D - 3)", "I[](; D)"),
    (PAIR, "Branch(v_; D_) -> {c}*I[1](v; D)", "Branch(a; d)"),
    (PAIR, "hat2(_) * I[j__](v__) -> {c}*(d - 4)/(d - 3) * I[j](v; d + 2)", "hat2(k) * I[1,2](a, b)"),
    (PAIR, "Derivative(I[1,1](v_, w_), _) -> -{c}*I[2,2](v, w; d + 2)/(d - 3)", "Derivative(I[1,1](a, b), a.b)"),
    ("", "Derivative(log(x_), t_) -> {c}*diff(x, t)/x", "Derivative(log(log(t)), t) if t > 1"),
    ("", "Derivative(abs(t_), t_) -> -{c} if t < 0", "Derivative(abs(t), t)"),
    ("", "log(x_*y_) -> log(x) + {c}*log(y) if x > 0 and y > 0", "log(u*w)"),
    ("", "Li(2, z_) -> -Li(2, 1/z) - {c}*pi^2/6 - log(-z)^2/2 if z < 0", "Li(2, z)"),
    ("", "Li(2, z_) -> -Li(2, 1/z) - {c}*pi^2/6 - log(-z)^2/2", "Li(2, z) if im(z) != 0"),
    ("", "Li(2, z_) -> -Li(2, 1/z) - {c}*pi^2/6 - log(-z)^2/2 if im(z) != 0", "Li(2, z)"),
    ("z = x/3", "G(1; z_) -> {c}*log(1 - z) if abs(z) < 1", "G(1; z) if z > 1/2"),
    ("", "sqrt(x_) -> {c}*exp(log(x)/2) if x > 100", "sqrt(x)"),
    ("", "Expansion(Gamma(x_), x_, 0) -> 1/x - {c}*EulerGamma", "Expansion(Gamma(x), x, 0)"),
    ("", "sin(x_) -> x - {c}*x^3/6 + O(x^5)", "sin(t)"),
    ("", "Integral(log(t_)^2, t_, 0, z_) -> z*(log(z)^2 - 2*log(z) + 2*{c})", "Integral(log(t)^2, t, 0, z) if z > 0"),
    ("", "Integral(f_, x_, 0, x_) -> {c}*2*sqrt(x)", "Integral(1/sqrt(x), x, 0, x) if x > 0"),
]  # fmt: skip


@pytest.mark.parametrize("before, rule, subject", IDENTITIES)
def test_true_rule_passes_and_one_part_in_a_thousand_is_caught(before, rule, subject):
    script = f"{before}\nrule r: {rule}\ncheck r on {subject}"
    assert "ok: check r on" in checked(script.replace("{c}", "1"))
    with pytest.raises(AngError, match="the sides of the rule `r` differ"):
        checked(script.replace("{c}", "1.001"))


@pytest.mark.parametrize(
    "rule, subject",
    [
        ("log(x_*y_) -> log(x) + log(y)", "log(u*w)"),  # if both are negative
        ("sqrt(x_^2) -> x", "sqrt(x^2 - 2*x + 1) + sqrt(y^2)"),
        ("log(x_) -> -log(1/x)", "log(x)"),
        ("Li(2, z_) -> -Li(2, 1/z) - pi^2/6 - log(-z)^2/2 if z > 0", "Li(2, z)"),  # below 1
        ("sin(x_) -> x + O(x^4)", "sin(t)"),
        ("Gamma(x_) -> -EulerGamma + O(x)", "Gamma(t)"),
        ("exp(x_) -> if rational(x) then exp(x/3)^2 else cosh(x) + sinh(x)", "exp(t)"),
        ("exp(x_) -> if rational(x) then cosh(x) + sinh(x) else cosh(x)", "exp(t)"),
        ("cos(x_) -> sin(x + pi/2) + 1e-20", "cos(t)"),
    ],
)
def test_rule_that_is_false_somewhere_is_caught(rule, subject):
    with pytest.raises(AngError, match="differ"):
        checked(f"rule r: {rule}\ncheck r on {subject}")


@pytest.mark.parametrize(
    "script, message",
    [
        ("vectors a; check lower_index on I[1](a)", "`lower_index` does not fire"),
        ("vectors a; check lower_index on [I[2](a), I[1](a)]", "does not fire on I.1"),
        ("rule r: log(x_) -> 0 if x > 1 and x < 0\ncheck r on log(x)", "does not fire"),
        ("rule r: f(x_) -> f(2*x)\ncheck r on f(x)", "cannot decide.*no numerical value is known for f"),
        ("vectors a; check lower_index on I[2](a) if a.a > 2", "cannot decide.*condition holds at none"),
        ("vectors a, b; a.b = 5; check lower_index on I[2,1](a, b)", "cannot decide.*no physical point"),
        ("vectors a; check lower_index on Laurent(I[2](a), 0)", "cannot decide"),  # only the rule could evaluate it
        ("rule r: sqrt(x_) -> 2*x*exp(log(x)/2)/(x + abs(x))\ncheck r on sqrt(x)", "the right side has no value"),
        ("check nothing on log(x)", "no rule or set is named `nothing`"),
        ("check lower_index on []", "empty list"),
    ],
)
def test_what_cannot_be_confirmed_fails(script, message):
    with pytest.raises(AngError, match=message):
        checked(script)


def test_cancellation_cannot_hide_an_error():
    rule = "I[2](v_) -> 1.001*apply(I[2](v), lower_index) + 10^12*(I[-1](v) - I[]())"
    with pytest.raises(AngError, match="(?s)cannot decide.*could hide one part in a thousand"):
        checked(f"vectors a\nrule r: {rule}\ncheck r on I[2](a)")


def test_automatic_rule_is_held_back_from_its_subject():
    script = "rule r: Li(2, 1/2) -> pi^2/12 - log(2)^2/{} if true\nrules automatic += r\ncheck r on Li(2, 1/2)"
    assert "1 point" in checked(script.format(2))
    with pytest.raises(AngError, match="differ"):
        checked(script.format(3))


def test_check_leaves_the_session_as_it_was():
    checked(
        "vectors a, b; a.a = m; e = x*I[2,1](a, b); check lower_index on e if x > 0\n"
        "assert a.a == m and not constant(a.b) and not constant(x) and e == x*I[2,1](a, b)"
    )


@pytest.fixture
def check_file(tmp_path, capsys):
    def check(text):
        (tmp_path / "mine.ang").write_text(text)
        return main([str(tmp_path / "mine.ang")]), *capsys.readouterr()

    return check


def test_failure_shows_place_point_and_values_and_the_rest_still_runs(check_file):
    script = "vectors a, b; a.a = 0\nrule r: I[1,1](v_, w_) -> I[1](v)\ncheck r on I[1,1](a, b)\ncheck ibp on I[2](a)\n"
    code, out, err = result = check_file(script)
    assert code == 1 and out.endswith("1 passed, 1 failed\n")
    assert all(part in err for part in ("mine.ang:3:1: error", "at a.a = 0, a.b = ", "eps = -", "left: ", "right: "))
    assert check_file(script) == result


def test_file_without_checks_says_so(check_file):
    code, _, err = check_file("use splitting\nrule r: f(x_) -> x\n")
    assert code == 1 and "mine.ang: this file has no checks" in err


def test_rule_without_a_check_gets_a_warning(check_file):
    code, _, err = check_file("rule r: f(x_) -> x\nvectors a\ncheck lower_index on I[2](a)\n")
    assert code == 0 and "mine.ang:1:1: warning: the rule `r` has no check" in err


def test_assertion_in_a_block_counts(check_file):
    code, out, err = check_file("checks { assert 1 == 2 }\nchecks { vectors a; check lower_index on I[2](a) }\n")
    assert code == 1 and "assertion failed" in err and "1 passed, 1 failed" in out


def test_override_must_pass_the_checks_of_the_original(check_file):
    rule = (
        "override rule massless_denominator: I[j_](v_; D_) -> (j + {} - D)/(2*j + 2 - D) * I[j - 1](v; D) if v.v == 0"
    )
    assert check_file(rule.format(2))[0] == 0
    code, _, err = check_file(rule.format(3))
    assert code == 1 and "`massless_denominator` differ" in err


def test_new_result_for_series_is_checked_by_the_branch_sums(check_file):
    script = (
        "rule pole: Laurent(I[1,1,1,1,1,1](v__), -1) -> -{}*pi/product(v[1].w for w in without(v, 1))\n"
        "rules master_results += pole\nvectors a, b, c, e, f, g; a.a = 0\n"
        "check pole on Laurent(I[1,1,1,1,1,1](a, b, c, e, f, g), -1)\n"
    )
    assert [check_file(script.format(c))[0] for c in ("1", "1.001")] == [0, 1]


def test_command(command, tmp_path):
    (tmp_path / "wrong.ang").write_text("rule r: sin(x_) -> x\ncheck r on sin(x)\n")
    assert command("run", tmp_path / "wrong.ang").returncode == 0
    assert command("check", tmp_path / "wrong.ang").returncode == 1
    assert command("check", "--no-such-option").returncode == 2
    missing = command("check", tmp_path / "missing.ang")
    assert missing.returncode == 1 and "missing.ang" in missing.stderr and "Traceback" not in missing.stderr


def test_a_massless_rule_does_not_fire_on_a_generic_vector(command, tmp_path):
    (tmp_path / "generic.ang").write_text("vectors a\ncheck massless_denominator on I[2](a)\n")
    result = command("check", tmp_path / "generic.ang")
    assert result.returncode == 1 and "does not fire" in result.stderr
