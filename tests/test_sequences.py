"""A quick run of the random sequences in sequences/."""

from collections import Counter

from sequences.outcomes import outcome_of

FIRST_SEEDS = range(1, 37)


def test_each_outcome_is_right_or_a_refusal(tmp_path):
    outcomes = {seed: outcome_of(seed, tmp_path) for seed in FIRST_SEEDS}
    assert {seed: outcome for seed, outcome in outcomes.items() if outcome.kind == "finding"} == {}
    assert Counter(outcome.kind for outcome in outcomes.values())["right"] > len(outcomes) / 2
