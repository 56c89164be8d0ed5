"""The code that an exported function carries with it, written once in the files `*.num`.

Their language is a small, statically typed part of Python:

- The types are `int`, `float`, `bool`, records (a `class` of fields) and, as parameters, `list[T]`. `T[n]` makes an
  array, of zeros if T is a number. Records are values; only a function without a result may change an array.
- `Real` stands for Single, Pair or Long, and a function that mentions it or `Complex` exists for each.
- Functions are overloaded by their parameters. On records, the operators call add, sub, mul, div and neg.
- Names in capitals are constants. `and` and `or` may evaluate both sides; `//` and `%` are for positive numbers.
- `@may_fail` marks a function that just returns where Python raises an arithmetic error, as C and Fortran do not.
"""
