"""The three rule libraries in examples/, which have nothing to do with angular integrals."""

import io
from pathlib import Path

import pytest

from angdsl import Session
from angdsl.commands.check import attach
from angdsl.session import Streams

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.mark.parametrize("name", ["dirac_traces", "triangle_rule", "stuffle_products"])
def test_its_checks_hold(name):
    out = io.StringIO()
    session = Session(Streams(out, out))
    attach(session)
    session.run_file(EXAMPLES / f"{name}.ang")
    assert out.getvalue() == "ok: the assertions of this block\n"


def test_only_a_rule_that_never_fires_under_an_assertion_has_no_check(tmp_path, command):
    rules = "rule used: f(n_) -> n\nrule idle: g(n_) -> n\n"
    (tmp_path / "own.ang").write_text(rules + "checks { assert repeat(f(2), [used, idle]) == 2 }\n")
    warnings = command("check", tmp_path / "own.ang").stderr
    assert "`idle` has no check" in warnings and "`used`" not in warnings
