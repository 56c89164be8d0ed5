"""Inputs that gave a wrong limit in silence."""

from pathlib import Path

import pytest

FAULTS = Path(__file__).parent / "cases" / "faults"


@pytest.mark.parametrize("name", ["leading_pole", "singular_point"])
def test_the_right_value(run, name):
    run((FAULTS / f"{name}.ang").read_text())
