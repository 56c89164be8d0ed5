"""Numerical evaluators. None of them uses a rule."""
