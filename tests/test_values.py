"""Whole runs against values from elsewhere."""

import json
from pathlib import Path

import pytest
from points import REFERENCE, agreement, as_series, declared, integral

PUBLISHED_FILE = Path(__file__).parents[2] / "shared" / "published" / "integrals.json"
PUBLISHED = json.loads(PUBLISHED_FILE.read_text()) if PUBLISHED_FILE.exists() else []


def prepare(run, case):
    run(declared(case["gram"]) + f"e = {integral(case['powers'], case['d0'] - 4).replace('; ', '; d + ')}")
    run(f"reference = {as_series(case['laurent'])}")
    return [int(order) for order in case["laurent"]]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["id"])
def test_nseries_agrees_with_the_reference(run, case):
    orders = prepare(run, case)
    run(f"s = nseries(e, eps, {max(orders)}, 30)")
    assert run(agreement("s", "reference", orders, 28)) == "true"


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["id"])
def test_series_agrees_with_the_reference_and_is_closed_where_promised(run, case):
    orders = prepare(run, case)
    run(f"closed = series(e, eps, {max(orders)}); s = N(closed, 30)")
    assert run(agreement("s", "reference", orders, 28)) == "true"
    most = int(run("max(len(vectors_of(m)) for m in integrals(reduce(e)))"))
    known = max(orders) if most <= 3 else 0 if most <= 5 else -1
    assert run(f"integrals([coeff(closed, eps, k) for k in -1..{known}])") == "[]"


@pytest.mark.skipif(not PUBLISHED, reason="the published values are not beside this checkout")
@pytest.mark.parametrize("case", PUBLISHED or [None], ids=lambda case: case and case["source"][-40:])
def test_angint_agrees_with_published_results(run, case):
    factors = [
        f"(({a}) + ({b})*cos(th1) + ({c})*sin(th1)*cos(th2))^({-power})"
        for (a, b, c), power in zip(case["factors"], case["powers"])
    ]
    orders = [int(order) for order in case["laurent"]]
    run(f"e = angint({'*'.join(factors) or 1}, th1, th2); reference = {as_series(case['laurent'])}")
    run(f"numbers = nseries(e, eps, {max(orders)}, 25); closed = N(series(e, eps, {max(orders)}), 25)")
    assert run(agreement("numbers", "reference", orders, 19)) == "true"
    assert run(agreement("closed", "reference", orders, 19)) == "true"
