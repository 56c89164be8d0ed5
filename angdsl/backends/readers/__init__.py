"""Values from text that FORM, Mathematica or angdsl wrote. The text is data: nothing in it is run."""
