"""The checker, which verifies certificates. It only multiplies, adds and compares, and solves nothing.

Read it in this order. The numbers of theorems and formulas are those of Rockafellar's paper.

- claims: which proof each kind of certificate needs.
- bounds: the primal point x in C and the dual point v in D, and their objective values F(x) and -G(v).
- optimum: bounds on the optimum (Proposition 6), and whether it is attained (Theorem 4).
- separation: infeasible and unbounded problems (the separation theorem, Theorem 3).
- branching and boxes: branch-and-bound trees, for models with integer variables.
- convexity: the quadratic term, which the paper does not have.
- nearby and scales: the changes that lead to a nearby model, and their size.
"""
