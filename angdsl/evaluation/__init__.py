"""Terms to numbers: one at a time, and in batches."""
