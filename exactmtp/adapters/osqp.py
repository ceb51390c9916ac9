"""OSQP."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.adapters.arrays import (
    Arrays,
    slopes_or_zeros,
    upper_triangle,
    with_infinity,
    without_settings,
)
from exactmtp.adapters.claims import leaves_an_iterate, noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.base.extras import require
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import numbers, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

_INFINITY = 10**30  # OSQP_INFTY
_STATUSES: dict[str, Status] = {
    "solved": "optimal",
    "primal infeasible": "infeasible",
    "dual infeasible": "infeasible_or_unbounded",
}
# Its default tolerance, 1e-3, is far coarser than that of the other solvers.
_SETTINGS = {"verbose": False, "eps_abs": 1e-7, "eps_rel": 1e-7, "max_iter": 100_000}
# What `setup` takes besides the model. Its `time_limit` is left out, since that is an option of ours too.
_SETTING_NAMES = (
    *("rho", "rho_is_vec", "sigma", "alpha", "delta", "scaling", "max_iter", "verbose", "device"),
    *("eps_abs", "eps_rel", "eps_prim_inf", "eps_dual_inf", "scaled_termination", "check_termination"),
    *("check_dualgap", "polish", "polishing", "polish_refine_iter", "warm_start", "warm_starting"),
    *("adaptive_rho", "adaptive_rho_interval", "adaptive_rho_fraction", "adaptive_rho_tolerance"),
    *("linsys_solver", "solver_type", "allocate_solution", "profiler_level"),
    *("cg_max_iter", "cg_tol_reduction", "cg_tol_fraction", "cg_precond", "cg_preconditioner"),
)


def certify(
    result: Any, P: Any = None, q: Any = None, A: Any = None, l: Any = None, u: Any = None, **options: Any
) -> Verdict:
    """Certify OSQP's answer to an LP or QP.

    Pass the result, and then the arguments of `setup`. The model is to minimise ½ x'Px + q'x subject to l ≤
    Ax ≤ u.

    Args:
        result: What `solve` returned.
        P: The matrix of the quadratic term. Only its upper triangle is read.
        q: The objective coefficients.
        A: The constraint matrix.
        l: The lower bounds of Ax.
        u: The upper bounds of Ax.
        **options: The options of `exactmtp.certify`. OSQP's own settings may be among them, and are ignored.

    Examples:
        >>> import numpy, osqp, scipy.sparse
        >>> one = scipy.sparse.csc_matrix([[1.0]])
        >>> call = {"P": one, "q": numpy.array([-2.0]), "A": one, "l": numpy.zeros(1), "u": numpy.ones(1)}
        >>> solver = osqp.OSQP()
        >>> solver.setup(**call, eps_abs=1e-9, eps_rel=1e-9, verbose=False)
        >>> bool(certify(solver.solve(raise_error=False), **call))
        True
    """
    return certify_answer(
        partial(read_answer, result, P, q, A, l, u), without_settings(options, _SETTING_NAMES)
    )


def read_answer(result: Any, P: Any, q: Any, A: Any, l: Any, u: Any) -> tuple[Problem, Claim]:
    q = slopes_or_zeros(q, P, A)
    rows, _ = sparse_rows(A, "A", len(q))
    lower = numbers([-np.inf] * len(rows) if l is None else l, "l", len(rows))
    upper = numbers([np.inf] * len(rows) if u is None else u, "u", len(rows))
    problem = qp_problem(upper_triangle(P), q, ranges=("r", rows, lower, upper))
    return with_infinity(problem, _INFINITY), _claim(result)


def _claim(result: Any) -> Claim:
    word = result.info.status
    status = _STATUSES.get(word, "unknown")
    if status == "infeasible":
        return Claim(status, y=-result.prim_inf_cert)
    if leaves_an_iterate(word):
        return solver_claim(status, x=result.x, y=-result.y, objective=result.info.obj_val)
    claim = noted(Claim(status), notes.NO_FARKAS_VECTOR, word.startswith("primal infeasible"))
    return noted(claim, notes.NO_RAY, word.startswith("dual infeasible"))


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with OSQP, and return its `Claim`. `settings` go to its `setup`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.osqp.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    osqp = require("osqp", "solvers")
    arrays = Arrays.of(problem)
    solver = osqp.OSQP()
    A = arrays.stacked()
    lower, upper = np.r_[arrays.row_lower, arrays.lower], np.r_[arrays.row_upper, arrays.upper]
    P = scipy.sparse.triu(arrays.P, format="csc")
    try:
        solver.setup(P, arrays.c, A, lower, upper, **_SETTINGS | settings)
    except osqp.OSQPException:  # it refuses, for one, bounds that contradict each other
        return Claim("unknown")
    return arrays.claim(_claim(solver.solve(raise_error=False)), scipy.sparse.eye(A.shape[0]))
