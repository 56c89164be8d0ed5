"""The three rule libraries in examples/, which have nothing to do with angular integrals."""

import io
from pathlib import Path

import pytest

from angdsl import Session
from angdsl.commands.check import attach
from angdsl.session import Streams

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("dirac_traces", "4*p1.p2*p3.p4 - 4*p1.p3*p2.p4 + 4*p1.p4*p2.p3"),
        ("triangle_rule", "6*zeta(3) + O(eps)"),
        ("stuffle_products", "Z(2, 3) + Z(3, 2) + Z(5)"),
    ],
)
def test_it_runs_and_its_checks_hold(name, shown):
    out, errors = io.StringIO(), io.StringIO()
    session = Session(Streams(out, errors))
    attach(session)
    session.run_file(EXAMPLES / f"{name}.ang")
    assert out.getvalue().splitlines()[0] == shown
    assert "the assertions of this block" in out.getvalue() + errors.getvalue() and "warning" not in errors.getvalue()
