"""Solvers with one deliberate fault each."""

import os
import time
from dataclasses import replace

import exactmtp
from exactmtp import Claim
from exactmtp.functions.cost import linear_cost


def honest(problem):
    result = exactmtp.solve(problem)
    x, y = (
        None if vector is None else [float(a) for a in vector.values()] for vector in (result.x, result.y)
    )
    return Claim(x=x, y=y) if result.status == "optimal" else Claim(result.status)


def flipped_dual(problem):
    claim = honest(problem)
    return replace(claim, y=[-a for a in claim.y]) if claim.y else claim


def dropped_bound(problem):
    first = problem.costs[0]
    claim = honest(
        replace(
            problem, costs=[linear_cost(first.lower, exactmtp.INF, first.affine()[0]), *problem.costs[1:]]
        )
    )
    return claim.x


def early_stop(problem):
    """Stops at the end of phase 1, or at the first integer point."""
    flat = replace(
        problem, costs=[linear_cost(cost.lower, cost.upper) for cost in problem.costs], quadratic=None
    )
    return honest(flat).x if honest(problem).status == "optimal" else None


def wrong_status(problem):
    claim = honest(problem)
    return "infeasible" if claim.status == "unbounded" else claim


def hang(problem):
    time.sleep(600 * (len(problem.row_names) > 5))
    return honest(problem)


def abort(problem):
    return os._exit(9) if len(problem.row_names) > 2 else honest(problem)


def zero(problem):
    return [0] * len(problem.column_names)


def gives_up(problem):
    return None


def sloppy(problem):
    claim = honest(problem)
    return claim if claim.x is None else [a * (1 + 1e-5) for a in claim.x]


def rounds_the_relaxation(problem):
    claim = honest(problem.relaxed())
    if claim.x is None:
        return claim
    return [round(a) if j in problem.integers else a for j, a in enumerate(claim.x)]


def ignores_parity(problem):
    """Where only the relaxation has a point, it answers with that."""
    claim = honest(problem)
    return honest(problem.relaxed()) if claim.status == "infeasible" else claim


def never_branches(problem):
    """Calls a model infeasible if the optimum of its relaxation is fractional."""
    claim = honest(problem.relaxed())
    is_fractional = claim.x is not None and any(claim.x[j] % 1 for j in problem.integers)
    return "infeasible" if is_fractional else claim


def nearly_whole(problem):
    """Has no fault: its integers are within the usual tolerance."""
    claim = honest(problem)
    return claim if claim.x is None else [a + 5e-6 * (j in problem.integers) for j, a in enumerate(claim.x)]
