"""Laurent series of masters by the branch sums."""
