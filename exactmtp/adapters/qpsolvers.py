"""Any solver behind qpsolvers."""

from __future__ import annotations

from typing import Any

import numpy as np

from exactmtp.adapters.arrays import Arrays
from exactmtp.base.extras import require
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem


def certify(solution: Any, **options: Any) -> Verdict:
    """Judge `solution`, which `qpsolvers.solve_problem` returned. It holds the problem as it was given.

    qpsolvers does not say why it found nothing, so that is no claim. `options` are those of
    `exactmtp.certify`.

    >>> import numpy, qpsolvers
    >>> problem = qpsolvers.Problem(numpy.eye(1), numpy.array([-2.0]), ub=numpy.array([1.0]))
    >>> bool(certify(qpsolvers.solve_problem(problem, "piqp")))
    True
    """
    return judge(problem_of(solution), _claim(solution), **options)


def problem_of(solution: Any) -> Problem:
    """The problem that a `Solution` answers. It does not name its solver, so only inf is infinite."""
    return qp_problem(*solution.problem.unpack())


def _claim(solution: Any) -> Claim:
    if not solution.found:
        return Claim("unknown")
    problem = solution.problem
    duals = [dual for dual, rows in ((solution.z, problem.G), (solution.y, problem.A)) if rows is not None]
    if any(dual is None for dual in duals):
        return Claim(x=solution.x)
    has_box = solution.z_box is not None and len(solution.z_box) == len(solution.x)
    return Claim(
        x=solution.x, y=-np.concatenate([[], *duals]), reduced_costs=-solution.z_box if has_box else None
    )


def run(problem: Problem, solver: str = "piqp", **settings: Any) -> Claim:
    """Solve `problem` with the `solver` that qpsolvers knows by that name, and return its `Claim`.

    `settings` go to that solver.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
    >>> claim = exactmtp.adapters.qpsolvers.run(problem)
    >>> claim.status, round(float(claim.x[0]), 3)
    ('optimal', 2.0)
    """
    qpsolvers = require("qpsolvers", "solvers")
    arrays = Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided()
    inequalities = (G, h) if len(h) else (None, None)
    equations = (A, b) if len(b) else (None, None)
    given = qpsolvers.Problem(arrays.P, arrays.c, *inequalities, *equations, arrays.lower, arrays.upper)
    return arrays.claim(_claim(qpsolvers.solve_problem(given, solver, **settings)), selection)
