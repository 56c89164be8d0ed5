"""C, Fortran and Python that know their own rounding error."""
