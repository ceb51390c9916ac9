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
    """`solution` is what `qpsolvers.solve_problem` returned; it holds the problem as it was given.

    qpsolvers does not say why it found nothing, so that is no claim.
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
    qpsolvers, arrays = require("qpsolvers", "solvers"), Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided()
    rows = (*((G, h) if len(h) else (None, None)), *((A, b) if len(b) else (None, None)))
    given = qpsolvers.Problem(arrays.P, arrays.c, *rows, arrays.lower, arrays.upper)
    return arrays.claim(_claim(qpsolvers.solve_problem(given, solver, **settings)), selection)
