"""SciPy's `linprog`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from exactmtp.adapters.arrays import Arrays, with_infinity
from exactmtp.adapters.claims import stated
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import linprog_problem
from exactmtp.model.problem import Problem
from exactmtp.solvers.linprog import integer_columns

_STATUSES: dict[int, Status] = {0: "optimal", 2: "infeasible", 3: "unbounded"}
_HIGHS_INFINITY = 10**20  # its option infinite_bound, which linprog leaves at the default


def certify(
    result: Any,
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
    **ours: Any,
) -> Verdict:
    """Judge `result`, which `scipy.optimize.linprog` returned for the arguments that follow it.

    `c`, `A_ub`, `b_ub`, `A_eq`, `b_eq`, `bounds` and `integrality` state the model, and `method` tells from
    what size a bound is infinite. `callback`, `options` and `x0` are ignored, so that you can pass on the
    whole call. Any others, `ours`, are options of `exactmtp.certify`.

    >>> from scipy.optimize import linprog
    >>> call = {"c": [-1], "A_ub": [[2]], "b_ub": [3], "method": "highs-ipm"}
    >>> certify(linprog(**call), **call).verdict
    'exact'
    """
    problem = linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
    if method.lower().startswith("highs"):
        problem = with_infinity(problem, _HIGHS_INFINITY)
    integers = integer_columns(integrality, len(problem.column_names))
    return judge(replace(problem, integers=integers), _claim(result, with_duals=not integers), **ours)


def _claim(result: Any, with_duals: bool = True) -> Claim:
    status = _STATUSES.get(result.status, "unknown")
    if "unbounded or infeasible" in result.message:
        status = "infeasible_or_unbounded"
    has_duals = "ineqlin" in result and result.ineqlin.marginals is not None  # the legacy methods give none
    if not with_duals or not has_duals:
        return stated(status, x=result.x, objective=result.fun)
    y = np.r_[result.ineqlin.marginals, result.eqlin.marginals]
    reduced = result.lower.marginals + result.upper.marginals
    return stated(status, x=result.x, y=y, reduced_costs=reduced, objective=result.fun)


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with `scipy.optimize.linprog`, and return its `Claim`. `settings` go to `linprog`.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
    >>> claim = exactmtp.adapters.scipy.run(problem)
    >>> claim.status, round(float(claim.x[0]), 3)
    ('optimal', 2.0)
    """
    from scipy.optimize import linprog

    arrays = Arrays.of(problem, linear=True, integers=True)
    G, h, A, b, selection = arrays.one_sided()
    if problem.integers:
        settings["integrality"] = arrays.integrality
    result = linprog(arrays.c, G, h, A, b, np.c_[arrays.lower, arrays.upper], **settings)
    return arrays.claim(_claim(result, with_duals=not problem.integers), selection)
