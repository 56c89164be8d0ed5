"""Ways out of the term algebra: SymPy, text for other systems, and plots."""
