"""SciPy's `linprog`."""

from __future__ import annotations

from typing import Any

import numpy as np

from exactmtp.adapters.arrays import Arrays, stated
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.arrays import linprog_problem
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

_STATUSES: dict[int, Status] = {0: "optimal", 2: "infeasible", 3: "unbounded"}


def certify(
    result: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    **options: Any,
) -> Verdict:
    """`result` is what `scipy.optimize.linprog` returned for these arguments."""
    return judge(linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds), _claim(result), **options)


def _claim(result: Any) -> Claim:
    status = _STATUSES.get(result.status, "unknown")
    if "unbounded or infeasible" in result.message:
        status = "infeasible_or_unbounded"
    if status != "optimal" or "ineqlin" not in result:  # the legacy methods give no duals
        return stated(status, x=result.x, objective=result.fun)
    y = np.r_[result.ineqlin.marginals, result.eqlin.marginals]
    return Claim(
        x=result.x, y=y, reduced_costs=result.lower.marginals + result.upper.marginals, objective=result.fun
    )


def run(problem: Problem, **settings: Any) -> Claim:
    from scipy.optimize import linprog

    arrays = Arrays.of(problem, linear=True)
    G, h, A, b, selection = arrays.one_sided()
    result = linprog(arrays.c, G, h, A, b, np.c_[arrays.lower, arrays.upper], **settings)
    return arrays.claim(_claim(result), selection)
