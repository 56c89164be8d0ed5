"""Each fault gets its place, its cause and, where there is one, its mend."""

import pytest

from angdsl.errors import AngError

# The script, the column of the fault in its last line, and words from the message or the hint.
FAULTS = [
    ("f(x?)", 4, "a wildcard is written x_"),
    ("Sin[x]", 1, "sin(...)"),
    ("PolyLog[2, x]", 1, "Li(...)"),
    ("2 x", 3, "2*x"),
    ("(x + 1)(x - 1)", 8, "(...)*(...)"),
    ("f[x_] := x^2", 7, "def f(x, y)"),
    ("def f(x_) = x", 7, "plain names"),
    ("e /. x -> 1", 4, "replace("),
    ("e //. x -> 1", 4, "repeat("),
    ("f(x_) :> 1", 7, "left -> right"),
    ("{1, 2}", 1, "[a, b]"),
    ("(* note *)", 2, "a comment starts with #"),
    ("Symbols x, y;", 9, "no declaration"),
    ("x = 1; Local F = x;", 14, "name = expression"),
    ("id f(x) = x;", 4, "rule name:"),
    (".sort", 1, "no modules"),
    ("for i in 1..3: print(i)", 14, "{ ... }"),
    ("1.0D-3", 4, "1.5e-3"),
    ("x = 0,5", 6, "takes a point"),
    ("vectors a b", 11, "vectors a, b"),
    ("vector p = (5, 0, 3, 4)", 14, "[5, 0, 3, 4]"),
    ("rule r: f(x_) = 1", 15, "rule name: left -> right"),
    ("a = b = 3", 7, "expected the end of the statement"),
    ("f(1, [2)", 8, "does not close the `[`"),
    ("1\nf(1", 2, "never closed"),
    ("1 +", 3, "cut off"),
    ("x = in + 1", 5, "keyword"),
    ("N(2*Pi)", 1, "written pi"),
    ("d = 3", 1, "reserved"),
    ("rule r: f(x_) -> y_", 18, "`y_` is not bound"),
    ("rule r: f(x_) -> x if y_ > 0", 23, "`y_` is not bound"),
    ("rule r: f(x_ - x_) -> x", 9, "cancels"),
    ("apply(f(1), nosuch)", 1, "no rule or set is named `nosuch`"),
    ("rule r: f(_) -> 1\n2*r", 1, "a rule (`r`)"),
    ("def f(x) = x\nf(1, 2)", 1, "takes 1 argument, not 2"),
    ("x/(y - y)", 4, "division by zero"),
    ("subs(1/(x - 1), [x -> 1])", 1, "x - 1 vanishes"),
    ("subs(1/(f(x) - f(1)), [x -> 1])", 1, "division by zero"),
    ("vectors a\nI[1,1](a)", 1, "2 powers and 1 vector"),
    ("I[1](a)", 1, "vectors a"),
    ("vectors a, b\na*b", 1, "a.b"),
    ("vectors a, b\nsubs(a.b, [a -> 1])", 1, "expected a vector"),
    ("vectors a\nx + angint(log(a.k), k)", 5, "not rational"),
    ("vectors a, b\nangint(1/(1 + a.k*b.k), k)", 1, "linear"),
    ("coeff(series(1/(1 - x), x, 2), x, 3)", 1, "only through x^2"),
    ('named(abbreviation("f", 1, x + y))', 7, "expected a list"),
    ("assuming(1 < 0, x)", 1, "false"),
    ("assert x > 0", 1, "cannot be decided"),
    ("assert x + 1 == 2", 1, "left:  x + 1"),
    ("use ibpp", 1, "did you mean `ibp`"),
    ('use "absent.ang"', 1, "no file absent.ang"),
]


@pytest.mark.parametrize(("script", "column", "words"), FAULTS)
def test_fault(run, script, column, words):
    with pytest.raises(AngError) as caught:
        run(script)
    lines = script.split("\n")
    first, *rest = str(caught.value).split("\n")
    assert first.startswith(f"<input>:{len(lines)}:{column}: error: ")
    assert f"\n    {lines[-1]}\n    {' ' * (column - 1)}^" in str(caught.value)
    assert words in "\n".join([first, *(line for line in rest if line.strip() != lines[-1])])


def test_a_cycle_names_its_rules(run):
    with pytest.raises(AngError, match="for ever, by the rule `there` and the rule `back`"):
        run("rule there: f(x_) -> g(x); rule back: g(x_) -> f(x); repeat(f(0), [there, back])")


def test_the_command_keeps_earlier_results_and_exits_with_1(command, tmp_path):
    (tmp_path / "s.ang").write_text("1 + 1\ny = 1/0\n3\n")
    result = command("s.ang", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "2\n")
    assert result.stderr == "s.ang:2:7: error: division by zero\n    y = 1/0\n          ^\n"


def test_a_fault_in_a_library_points_to_the_users_line_first(run):
    with pytest.raises(AngError) as caught:
        run("vector p = [1, 2]\nnseries(I[1](p), eps, 0)")
    assert str(caught.value).startswith("<input>:2:1: error: the denominator p is spacelike")
    assert "note: it arose here, in a library" in str(caught.value)


@pytest.mark.parametrize(
    ("name", "words"),
    [("reduc", "`reduce`"), ("sbus", "`subs`"), ("Sqrt", "`sqrt`"), ("ln", "`log`"), ("expand", "always expanded")],
)
def test_a_misspelt_function_gets_one_warning(run, capsys, name, words):
    assert run(f"{name}(x); {name}(y)") == f"{name}(y)"
    messages = capsys.readouterr().err
    assert messages.count("warning") == 1 and words in messages


def test_the_users_own_functions_get_no_warning(run, capsys):
    run("f(x) + F(x) + amp(x) + vertex(x) + n(x) + S(x)")
    assert capsys.readouterr().err == ""
