"""Symmetric and non-commuting functions, where they meet wildcard heads, export and reading."""

import io
import shutil
import subprocess

import pytest

from angdsl import AngError, Session
from angdsl.session import Streams

WORDS = "noncommuting A, B; e = x*B*A - A(1)*B(y)*A/(1 + y) + A + f(A*B)"


@pytest.mark.parametrize(
    "subject, result",
    [("s(1, 2)", "g(s, 1)"), ("x*e(1, 2)", "-x*g(e, 1)"), ("1/e(2, 3)", "1/g(e, 3)"), ("h(1, 2)", "h(1, 2)")],
)
def test_a_wildcard_head_respects_symmetries(run, subject, result):
    assert run(f"symmetric s; antisymmetric e; replace({subject}, F_(2, z_) -> g(F, z)) == {result}") == "true"


@pytest.mark.parametrize("target", ["form", "mathematica"])
def test_ordered_factors_are_read_back(run, target):
    assert run(f'{WORDS}; parse(export(e, "{target}"), "{target}") == e') == "true"


@pytest.mark.skipif(not shutil.which("form"), reason="FORM is not installed")
def test_form_keeps_the_order(run, tmp_path):
    out = io.StringIO()
    Session(Streams(out)).run('noncommuting A, B; print(export(A(1)*B - B*A(1), "form"))')
    (tmp_path / "job.frm").write_text(f"{out.getvalue()}id A(1)*B = B*A(1) + 7;\nPrint;\n.end\n")
    log = subprocess.run(["form", "-q", "job.frm"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert log.split()[-3:] == ["expr", "=", "7;"]


def test_latex_writes_ordered_factors_side_by_side(run):
    assert run('noncommuting A, B; export(x*B*A, "latex") == "x B A"') == "true"


@pytest.mark.parametrize("target", ["c", "ginac"])
def test_targets_without_an_order_refuse(run, target):
    with pytest.raises(AngError, match="no function for B|does not commute"):
        run(f'noncommuting A, B; export(B(x)*A, "{target}")')


@pytest.mark.parametrize(
    "setup, body, warns",
    [
        ("", "B(1)*A(f(2)) - A(f(2))*B(1)", True),
        ("noncommuting A, B;", "B(1)*A(2)", False),
        ("", "den(x)*den(1 + x)*A(x)", False),
    ],
)
def test_reading_warns_where_the_order_is_lost(setup, body, warns):
    err = io.StringIO()
    Session(Streams(io.StringIO(), err)).run(f'{setup} parse("Functions A, B, den; Local F = {body};", "form")')
    assert ("do not commute" in err.getvalue()) == warns


def test_a_name_that_a_script_has_taken_is_no_misspelling():
    err = io.StringIO()
    assert str(Session(Streams(io.StringIO(), err)).run("rule r: decay(x_) -> x; apply(decay(3), r)")) == "3"
    assert not err.getvalue()
