"""Polylogarithms, in ball arithmetic and in doubles."""
