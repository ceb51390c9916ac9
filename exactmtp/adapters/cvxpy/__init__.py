"""CVXPY models with linear or piecewise-linear constraints and a convex objective.

A model is read from the user's own expressions, not from the conic form that CVXPY hands to a solver.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.claims import noted
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_options
from exactmtp.base.extras import require
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

cvxpy = require("cvxpy", "solvers")

from exactmtp.adapters.cvxpy.answers import claim_of  # noqa: E402
from exactmtp.adapters.cvxpy.helper_duals import with_helper_duals, without_duals  # noqa: E402
from exactmtp.adapters.cvxpy.problem import Translation  # noqa: E402
from exactmtp.adapters.cvxpy.variables import Columns  # noqa: E402


def problem_of(model: Any) -> Problem:
    """Return a `cvxpy.Problem` as a `Problem`. An objective that is just a Euclidean norm is squared.

    Examples:
        >>> x = cvxpy.Variable((1, 2), name="x")
        >>> problem_of(cvxpy.Problem(cvxpy.Minimize(cvxpy.max(x)))).own_columns
        ['x[0, 0]', 'x[0, 1]']
    """
    return Translation(model).problem


def certify(model: Any, **options: Any) -> Verdict:
    """Certify the answer to a CVXPY model.

    Args:
        model: A `cvxpy.Problem` that has been solved, or whose variables have been given values.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> x = cvxpy.Variable(2)
        >>> model = cvxpy.Problem(cvxpy.Maximize(x[0]), [cvxpy.norm1(x) <= 1])
        >>> _ = model.solve(solver="CLARABEL")
        >>> bool(certify(model))
        True
    """
    return certify_answer(partial(read_answer, model), options)


def read_answer(model: Any) -> tuple[Problem, Claim]:
    translation = Translation(model)
    problem = translation.problem
    claim = claim_of(model, translation.columns)
    if translation.is_squared and claim.x is not None:  # CVXPY's value and duals are about the norm itself
        claim = noted(claim, notes.CVXPY_SQUARED_NORM)
        claim = noted(replace(claim, objective=None), notes.CVXPY_NO_NORM_VALUE, claim.objective is not None)
        return problem, without_duals(claim)
    if problem.helpers is None or claim.y is None:
        return problem, claim
    return problem, with_helper_duals(problem, claim)


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` through CVXPY, and return its `Claim`. `settings` go to its `solve`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.cvxpy.run(problem, solver="CLARABEL")
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    arrays = Arrays.of(problem, integers=True)
    G, h, A, b, selection = arrays.one_sided(with_bounds=True)
    x = cvxpy.Variable(len(arrays.c), integer=arrays.integrality.nonzero() if problem.integers else False)
    quadratic = cvxpy.quad_form(x, arrays.P, assume_PSD=True) / 2 if arrays.P.nnz else 0
    objective = arrays.c @ x + quadratic
    constraints = []
    if len(h):
        constraints.append(G @ x <= h)
    if len(b):
        constraints.append(A @ x == b)
    model = cvxpy.Problem(cvxpy.Minimize(objective), constraints)
    try:
        model.solve(**settings)
    except cvxpy.SolverError:
        return Claim("unknown")
    claim = claim_of(model, Columns([x]))
    stopping = of_options(settings | settings.get("scipy_options", {}))  # the model does not keep them all
    return arrays.claim(stopping.applied_to(claim, bool(problem.integers)), selection)
