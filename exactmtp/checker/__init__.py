"""The checker. It multiplies, adds and compares; it never searches.

Read it in this order. The numbers of theorems and formulas are those of Rockafellar's paper.

- claims: which proof each kind of certificate needs.
- bounds: the points x in C and v in D, and their values F(x) and -G(v).
- optimum: bounds on the optimum (Proposition 6), and whether it is attained (Theorem 4).
- separation: infeasible and unbounded problems (the separation theorem, Theorem 3).
- branching and boxes: trees, for models with integer columns.
- convexity: the quadratic term, which the paper does not have.
- nearby and scales: the changes that lead to a nearby model, and their size.
"""
