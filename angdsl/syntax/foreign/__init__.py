"""From the text that FORM or Mathematica wrote to syntax trees."""
