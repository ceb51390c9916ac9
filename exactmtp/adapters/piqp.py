"""PIQP."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from exactmtp.adapters.arrays import Arrays, upper_triangle, with_infinity
from exactmtp.adapters.claims import leaves_an_iterate, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.base.extras import require
from exactmtp.certification.verdict import Verdict
from exactmtp.linalg.user_input import numbers, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem

_INFINITY = 10**30  # PIQP_INF
_STATUSES: dict[str, Status] = {
    "PIQP_SOLVED": "optimal",
    "PIQP_PRIMAL_INFEASIBLE": "infeasible",
    "PIQP_DUAL_INFEASIBLE": "infeasible_or_unbounded",
}


def certify(
    result: Any,
    P: Any,
    c: Any,
    A: Any = None,
    b: Any = None,
    G: Any = None,
    h_l: Any = None,
    h_u: Any = None,
    x_l: Any = None,
    x_u: Any = None,
    **options: Any,
) -> Verdict:
    """Certify PIQP's answer to an LP or QP.

    Pass the result, and then the arguments of `setup`. The model is to minimise ½ x'Px + c'x subject to Ax =
    b, h_l ≤ Gx ≤ h_u and x_l ≤ x ≤ x_u.

    Args:
        result: The solver's `result` after `solve`.
        P: The matrix of the quadratic term. Only its upper triangle is read.
        c: The objective coefficients.
        A: The matrix of the equations.
        b: Their right-hand sides.
        G: The matrix of the inequalities.
        h_l: The lower bounds of Gx.
        h_u: The upper bounds of Gx.
        x_l: The variables' lower bounds.
        x_u: The variables' upper bounds.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import numpy, piqp
        >>> call = {"P": numpy.eye(1), "c": numpy.array([-2.0]), "x_u": numpy.array([1.0])}
        >>> solver = piqp.DenseSolver()
        >>> solver.setup(**call)
        >>> status = solver.solve()
        >>> bool(certify(solver.result, **call))
        True
    """
    return certify_answer(partial(read_answer, result, P, c, A, b, G, h_l, h_u, x_l, x_u), options)


def read_answer(
    result: Any, P: Any, c: Any, A: Any, b: Any, G: Any, h_l: Any, h_u: Any, x_l: Any, x_u: Any
) -> tuple[Problem, Claim]:
    rows, _ = sparse_rows(G, "G", len(c))
    lower = numbers([-np.inf] * len(rows) if h_l is None else h_l, "h_l", len(rows))
    upper = numbers([np.inf] * len(rows) if h_u is None else h_u, "h_u", len(rows))
    problem = qp_problem(upper_triangle(P), c, A=A, b=b, lb=x_l, ub=x_u, ranges=("r", rows, lower, upper))
    return with_infinity(problem, _INFINITY), _claim(result)


def _claim(result: Any) -> Claim:
    word = result.info.status.name
    return solver_claim(
        _STATUSES.get(word, "unknown"),
        x=np.array(result.x) if leaves_an_iterate(word) else None,
        y=np.r_[result.z_l - result.z_u, -result.y],
        reduced_costs=result.z_bl - result.z_bu,
        objective=result.info.primal_obj,
    )


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with PIQP, and return its `Claim`. `settings` are those of its solver.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.piqp.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    piqp = require("piqp", "solvers")
    arrays = Arrays.of(problem)
    solver = piqp.SparseSolver()
    G, h, A, b, selection = arrays.one_sided()
    for name, value in settings.items():
        setattr(solver.settings, name, value)
    solver.setup(arrays.P, arrays.c, A, b, G, np.full(len(h), -np.inf), h, arrays.lower, arrays.upper)
    solver.solve()
    return arrays.claim(_claim(solver.result), selection)
