"""The term algebra: sparse sums of interned monomials, with rational functions as coefficients."""
