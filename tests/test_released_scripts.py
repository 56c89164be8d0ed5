"""The examples and the manual of release 0.1.0 still run, and show the same values. Their form is free."""

import json
import re
from decimal import Decimal

import pytest
from released.record import FOLDER, run_showing

from angdsl.commands.check.comparison import difference
from angdsl.commands.check.points import Sampler, Space
from angdsl.errors import AngError, Source
from angdsl.interpreter.modules import Module, Variable
from angdsl.interpreter.statements import Statements
from angdsl.syntax.parser import parse
from angdsl.terms.signs import equal

SHOWN = json.loads((FOLDER / "shown.json").read_text())
DECIMAL = re.compile(r"\d+\.\d+(?:e-?\d+)?")


def read_back(runtime, text):
    """Of the script's names, only its vectors mean anything in what it has printed."""
    module = Module()
    module.variables = {name: Variable(v, runtime.kinematics) for name, v in runtime.kinematics.declared.items()}
    source = Source("<shown>", text)
    return Statements(runtime, module, source, echo=False).run(parse(source))


def assert_same_value(runtime, new, old):
    if equal(new, old, runtime.make):
        return
    if isinstance(new, tuple):
        for pair in zip(new, old, strict=True):
            assert_same_value(runtime, *pair)
        return
    assert getattr(new, "order", None) == getattr(old, "order", None)
    space = Space(
        runtime,
        (new, old, *(c.integral.value for c in runtime.kinematics.conditions() if getattr(c, "integral", None))),
    )
    sampler, points = Sampler(space, "released"), []
    for _ in range(100):
        try:
            points.append(sampler.draw())
        except AngError:
            continue
    assert points and not any(difference(runtime, new, old, point) for point in points[:2])


def assert_same_digits(new, old):
    assert DECIMAL.sub("#", new) == DECIMAL.sub("#", old)
    for x, y in zip(*(map(Decimal, DECIMAL.findall(text)) for text in (new, old))):
        assert abs(x - y) <= Decimal(1).scaleb(max(x.as_tuple().exponent, y.as_tuple().exponent))


@pytest.mark.parametrize("name", SHOWN)
def test_a_released_script_shows_the_same_values(name, tmp_path, monkeypatch):
    if "plot" in name:
        pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    expected = iter(SHOWN[name])

    def compare(session, value):
        runtime, old = session.runtime, next(expected)
        new = runtime.printer()(value)
        if new == old or type(value) is str:  # exported text is run by the tests of export
            return
        if DECIMAL.search(old):
            return assert_same_digits(new, old)
        if shown := runtime.main.variables.get("%"):
            shown.read(runtime.kinematics)
        assert_same_value(runtime, value, read_back(runtime, old))

    run_showing(FOLDER / "scripts" / name, compare)
    assert next(expected, None) is None
