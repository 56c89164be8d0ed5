"""Values of polylogarithms through the language's `N`."""

import json
from pathlib import Path

import pytest

from angdsl import Session

PUBLISHED = Path(__file__).parents[2] / "shared" / "published" / "polylogs.json"


def number(value):
    return f"({value})" if isinstance(value, str) else f"(({value[0]}) + 1i*({value[1]}))"


def test_cuts_and_trailing_zeros(command):
    result = command("run", Path(__file__).parent / "cases" / "cuts.ang")
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.skipif(not PUBLISHED.exists(), reason="the published values are not part of the checkout")
def test_published_values():
    session = Session()
    cases = json.loads(PUBLISHED.read_text())
    assert cases
    for case in cases:
        call = f"G({', '.join(map(number, case['letters']))}; {number(case['argument'])})"
        expected = number(case["value"])
        assert session.run(f"assert abs(N({call}, 35) - {expected}) <= 1e-30 * abs(N({expected})) + 1e-60") is None
