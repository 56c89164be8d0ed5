"""A quick run of the random sequences in sequences/."""

from collections import Counter

import pytest
from sequences.outcomes import outcome_of

FIRST_SEEDS = range(1, 37)
# Each of these once found a fault.
FINDERS = [113]


def test_each_outcome_is_right_or_a_refusal(tmp_path):
    outcomes = {seed: outcome_of(seed, tmp_path) for seed in FIRST_SEEDS}
    assert {seed: outcome for seed, outcome in outcomes.items() if outcome.kind == "finding"} == {}
    assert Counter(outcome.kind for outcome in outcomes.values())["right"] > len(outcomes) / 2


@pytest.mark.parametrize("seed", FINDERS)
def test_a_fault_stays_mended(seed, tmp_path):
    outcome = outcome_of(seed, tmp_path)
    assert outcome.kind != "finding", f"{outcome.reason}\n{outcome.script}"
