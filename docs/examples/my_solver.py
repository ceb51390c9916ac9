"""An LP solver with a fault, for the guide to testing a solver."""

from scipy.optimize import milp

from exactmtp.testing import Arrays


def solve(problem):
    lp = Arrays.of(problem, linear=True)
    lp.A.data[abs(lp.A.data) < 1e-4] = 0  # the fault: small entries are taken for noise
    found = milp(lp.c, bounds=(lp.lower, lp.upper), constraints=(lp.A, lp.row_lower, lp.row_upper))
    return {0: found.x, 2: "infeasible", 3: "unbounded"}.get(found.status)
