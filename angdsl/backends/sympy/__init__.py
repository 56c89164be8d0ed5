"""To and from SymPy, which is imported only when it is asked for."""
