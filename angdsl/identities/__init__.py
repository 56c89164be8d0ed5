"""Finding and proving identities among logarithms and polylogarithms, for `simplify`.

The assumed region is cut into charts on which every function is analytic (changes.py, charts.py). On a chart each
function is its value at a corner plus iterated integrals of independent forms dlog(a) (words.py). The corner values are
reduced by known relations (constants.py, relations.py), and elimination (polynomials.py) shows which functions the
others give (proof.py). Every step is exact: numbers only suggest relations, and decide signs that are not zero.
"""
