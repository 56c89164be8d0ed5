"""Routes out of the term algebra: numbers, SymPy, and text for other systems."""
