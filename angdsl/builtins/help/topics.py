"""Help on what is no function. Each text starts with how the thing is written; `>>>` marks an example that holds."""

from __future__ import annotations

from inspect import cleandoc

_TEXTS = {
    "I integral": """I[j1, ..., jn](v1, ..., vn; D)
        The angular integral of 1/((v1.k)^j1 ... (vn.k)^jn). Without `; D` it is taken in d dimensions.
        >>> vectors a; a.a = 0; reduce(I[2](a)) == (d - 3)/(d - 6)*I[]()""",
    "d dimension": """d
        The dimension, which is always written out as 4 - 2*eps.
        >>> d == 4 - 2*eps""",
    "eps": """eps
        The regulator in d = 4 - 2*eps.
        >>> coeff(series(I[](), eps, 1), eps, 1) == 4*pi""",
    "pi": """pi
        The number. `1i` is the imaginary unit, and `EulerGamma` is Euler's constant.
        >>> cos(pi) == 1i^2""",
    "% %% output result": """%, %%, %3
        The value of the last expression, that of the one before it, and that of the third in this session.
        >>> 2; 3; %% * % == 6""",
    "vectors": """vectors a, b, p1..p10
        Declares vectors of energy 1. Their scalar products, such as a.b, are symbols until they are given values.
        >>> vectors a, p1..p3; a.p2 = 0; a.(p1 + p2) == a.p1""",
    "vector": """vector p = [...]
        Declares a vector by its components, energy first.
        >>> vector p = [5, 0, 3, 4]; p.p == 0""",
    "momenta momentum": """momenta p, q
        Declares vectors of any size that are known only by their products. p^2 is p.p. An equation that is linear in
        products, such as (p + q)^2 = s, is solved for the one that has no value.
        >>> momenta p, q; p^2 = 0; q^2 = 0; (p + q)^2 = s; p.q == s/2""",
    "invariant": """a.b = e
        A scalar product without a value is a symbol. Once it has one, earlier results that hold the symbol show that
        value too. A result that was worked out with a value keeps it.
        >>> vectors a, b; e = a.b + 1; a.b = 2; e == 3""",
    "unset": """unset name, a.b
        Takes away the values of variables and invariants.
        >>> y = 1; unset y; kind(y) == "symbol\"""",
    "def cached function": """def f(x, y = 1, *rest) = e
        Defines a function, here with a default and any number of further arguments. The comment above it is its help.
        A `cached def` keeps its results. A parameter may be a function: pass its name, or a rule such as x_ -> x^2.
        >>> def twice(f, x) = f(f(x)); twice(x_ -> x^2, y) == y^4""",
    "where": """e where x = ..., y = ...
        Gives local names in a definition, in a rule, or inside round brackets. Each is worked out when it is first
        needed, and may use the others.
        >>> (u + w where u = w^2, w = 3) == 12""",
    "rule ->": """rule name: pattern -> e if guard
        Names a rewrite rule. `replace` applies it once, and `repeat` until it no longer fires. See also `pattern`.
        >>> rule down: f(n_) -> n*f(n - 1) if n > 0; repeat(f(3), down) == 6*f(0)""",
    "rules set": """rules name = r1, r2
        Names an ordered set of rules, of which the first that matches fires. `rules name += r` puts a rule in front of
        a set, also of one that a library uses.
        >>> rule one: f(_) -> 1; rule two: f(_) -> 2; rules both = two, one; apply(f(0), both) == 2""",
    "override": """override rule name: pattern -> e
        Replaces a rule in every set that holds it. A plain `rule` of the same name would only hide it.
        >>> rule r: f(_) -> 1; rules mine = r; override rule r: f(_) -> 2; apply(f(0), mine) == 2""",
    "pattern patterns wildcard wildcards _ __ ___": """pattern -> e
        The left side of a rule. The right side and the guard use the wildcards' plain names.
          x_             any one value
          x__, x___      one or more arguments; zero or more
          F_(x_)         a call of any function
          f(x_)*g(y_)    part of a product, in any order; likewise for a sum
          z^n_           the whole power of z, also where z is a sum
          f(p_ + q_)     a sum of terms or of vectors: p takes one, and q the rest
          f(c_*p_)       a product, or a weight and a vector
          a_. + b_.*x    optional parts: a missing term is 0, and a missing factor 1
        >>> replace(f(2*x) + f(1 + x), f(a_. + b_.*x) -> g(a, b)) == g(0, 2) + g(1, 1)""",
    "guard": """pattern -> e if condition
        The rule fires only where the condition is known to hold; otherwise the next way to match is tried. `integer`,
        `rational`, `free`, `kind`, `mod` and `match` are the usual tests.
        >>> replace(f(2) + f(u), f(n_) -> 0 if n > 0) == f(u)""",
    "symmetric antisymmetric": """symmetric f, antisymmetric f
        The arguments of f are sorted, for an antisymmetric function with a sign, and patterns match them in any order.
        >>> antisymmetric g; g(2, 1) + g(1, 2) == 0""",
    "noncommuting": """noncommuting A, B
        These functions, with arguments or without, keep their order in a product. A pattern matches neighbours.
        >>> noncommuting A, B; repeat(A*B*B, A*B -> B*A + 1) == B*B*A + 2*B""",
    "list lists .. comprehension": """[a, b], m..n, L[i], [e for x in L if c], *L
        Positions count from 1, and negative ones from the end. `*L` spreads a list among arguments or elements.
        >>> L = [i^2 for i in 1..3]; f(*L, L[-1]) == f(1, 4, 9, 9)""",
    "if then else": """if c then x else y;  if c { ... } else { ... }
        The first is a value, and the second runs statements. A condition that cannot be decided is an error.
        >>> (if pi > 3 then 1 else 0) == 1""",
    "for in while loop": """for x in list { ... };  while c { ... }
        Loops over statements. For a sum or a list, write sum(e for x in list) or [e for x in list].
        >>> total = 0; for i in 1..3 { total = total + i }; total == 6""",
    "and or not condition true false ==": """a == b, a < b, c and c, c or c, not c
        `==` compares normal forms. `<` is decided for real constants, and for symbols under `assuming`.
        >>> 3 < pi < 4 and not known(x > 0)""",
    "use library": """use name, use "file.ang"
        Takes the names of a library or a file. A library is looked for on ANGDSL_PATH, then among the shipped ones,
        then beside the script.
        >>> use dimshift; all_ones([1, 1])""",
    "assert": """assert condition
        Stops the script unless the condition holds.
        >>> assert (x + 1)^2 == x^2 + 2*x + 1""",
    "check checks": """check rule on e;  checks { ... }
        Compares the two sides of a rule as numbers. `angdsl check FILE` and the REPL run checks; a script skips them.
        >>> vectors a; check ibp on I[2](a)""",
}

# By the first word of each key; the others lead to it too.
TOPICS = {words.split()[0]: cleandoc(text) for words, text in _TEXTS.items()}
ALIASES = {word: words.split()[0] for words in _TEXTS for word in words.split()}
