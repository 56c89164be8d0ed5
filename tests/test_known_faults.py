"""Inputs that once gave a wrong result in silence. Each asserts the right one."""

from pathlib import Path

import pytest

from angdsl import Session
from angdsl.commands.check.command import main

FOLDER = Path(__file__).parent / "cases" / "faults"
WRONG_RULES = FOLDER / "wrong_rules.ang"


@pytest.mark.parametrize("path", sorted({*FOLDER.glob("*.ang")} - {WRONG_RULES}), ids=lambda path: path.stem)
def test_the_assertions_hold(path):
    assert "assert" in path.read_text()
    Session().run_file(path)


def test_rules_that_are_wrong_somewhere_fail_their_checks(capsys):
    assert main([str(WRONG_RULES)]) == 1
    out, err = capsys.readouterr()
    assert out.endswith("0 passed, 3 failed\n") and err.count("differ") == 3


TWO = "I[-1,-1](v_, w_) -> I[]()*(1 + (1 - v.w)/(d - 1))"


@pytest.mark.parametrize(
    ("rule", "subject", "region"),
    [
        (TWO, "I[-1,-1](a, b)", "v.w > 1.99"),
        (TWO, "I[-1,-1](a, b)", "v.v > 0.99 and w.w < 0.01"),
        (TWO, "I[-1,-1](a, b)", "0.3 < v.v < 0.4"),
        (TWO, "I[-1,-1](a, b)", "w.w < 0"),
        (TWO, "I[-1,-1]([3, x, 1], [2, 1])", "min(v.v, w.w) < 0.01"),
        ("I[j_,l_](v_, w_) -> I[j,l](v, w)*(cos(1)^2 + sin(1)^2)", "I[m,n](a, b)", "j < 0 and l < 0"),
        ("log(x_) -> 2*log(sqrt(x))", "log(x)", "x > 50"),
    ],
)
def test_a_fault_near_an_edge_is_found(tmp_path, capsys, rule, subject, region):
    left, right = rule.split(" -> ")
    for factor, code in (("1", 0), (f"(if known({region}) then 1.01 else 1)", 1)):
        (tmp_path / "r.ang").write_text(f"vectors a, b\nrule r: {left} -> {factor}*({right})\ncheck r on {subject}\n")
        assert main([str(tmp_path / "r.ang")]) == code
    assert "differ" in capsys.readouterr().err
