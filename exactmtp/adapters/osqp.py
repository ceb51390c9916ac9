"""OSQP."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.adapters.arrays import Arrays, stated, upper_triangle
from exactmtp.base.extras import require
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.arrays import numbers, sparse_rows
from exactmtp.model.arrays import qp_problem
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

_INFINITY = 1e30
_STATUSES: dict[str, Status] = {
    "solved": "optimal",
    "primal infeasible": "infeasible",
    "dual infeasible": "infeasible_or_unbounded",
}
# Its default tolerance, 1e-3, is far coarser than that of the other solvers.
_SETTINGS = {"verbose": False, "eps_abs": 1e-7, "eps_rel": 1e-7, "max_iter": 100_000}


def certify(
    result: Any, P: Any, q: Any, A: Any = None, l: Any = None, u: Any = None, **options: Any
) -> Verdict:
    """`result` is what `solve` returned after `setup` with these. An "inaccurate" status claims nothing."""
    rows, _ = sparse_rows(A, "A", len(q))
    lower, upper = (
        numbers(np.where(sign * side >= _INFINITY, sign * np.inf, side), name, len(rows))
        for sign, name, given in ((-1, "l", l), (1, "u", u))
        for side in [np.full(len(rows), sign * np.inf) if given is None else np.asarray(given)]
    )
    return judge(
        qp_problem(upper_triangle(P), q, ranges=("r", rows, lower, upper)), _claim(result), **options
    )


def _claim(result: Any) -> Claim:
    status = _STATUSES.get(result.info.status, "unknown")
    if status == "infeasible":
        return Claim(status, y=-result.prim_inf_cert)
    return stated(status, x=result.x, y=-result.y, objective=result.info.obj_val)


def run(problem: Problem, **settings: Any) -> Claim:
    osqp, arrays = require("osqp", "solvers"), Arrays.of(problem)
    solver, A = osqp.OSQP(), arrays.stacked()
    lower, upper = np.r_[arrays.row_lower, arrays.lower], np.r_[arrays.row_upper, arrays.upper]
    try:
        solver.setup(
            scipy.sparse.triu(arrays.P, format="csc"), arrays.c, A, lower, upper, **_SETTINGS | settings
        )
    except osqp.OSQPException:  # it refuses, for one, bounds that contradict each other
        return Claim("unknown")
    return arrays.claim(_claim(solver.solve(raise_error=False)), scipy.sparse.eye(A.shape[0]))
