"""Short forms of values: partial fractions, nested coefficients, and names for what is repeated."""
