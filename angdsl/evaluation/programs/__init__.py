"""Expressions as short rows of arithmetic: what exported code, scans, `Result.at` and plots all evaluate."""
