"""CVXPY models that are monotropic.

A model is read from the user's own expressions, not from the conic form that CVXPY hands to a solver.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from exactmtp.adapters.arrays import Arrays, stated
from exactmtp.base import limits
from exactmtp.base.extras import require
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, Infinity, rational
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.functions.cost import Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

cvxpy = require("cvxpy", "solvers")

from exactmtp.adapters.cvxpy.problem import TRENDS, Translation  # noqa: E402

_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "infeasible_or_unbounded",  # its word for a conic solver's "dual infeasible"
    "infeasible_or_unbounded": "infeasible_or_unbounded",
}
_CONIC_ACCURACY = fmpq(1, 1000)  # duals that come through a cone have only half of the digits
_SQUARED = "values are those of the squared norm, which has the same optimal points"
_WITHOUT_DUALS = "the duals were not judged"


def problem_of(model: Any) -> Problem:
    """The `Problem` that a `cvxpy.Problem` states. A lone norm as the objective is squared.

    >>> x = cvxpy.Variable((1, 2), name="x")
    >>> problem_of(cvxpy.Problem(cvxpy.Minimize(cvxpy.max(x)))).own_columns
    ['x[0, 0]', 'x[0, 1]']
    """
    return Translation(model).problem


def certify(model: Any, **options: Any) -> Verdict:
    """Judge `model`, a `cvxpy.Problem` that has been solved. An "inaccurate" status claims nothing.

    `options` are those of `exactmtp.certify`.

    >>> x = cvxpy.Variable(2)
    >>> model = cvxpy.Problem(cvxpy.Maximize(x[0]), [cvxpy.norm1(x) <= 1])
    >>> _ = model.solve(solver="CLARABEL")
    >>> bool(certify(model))
    True
    """
    translation = Translation(model)
    problem = translation.problem
    status = _STATUSES.get(model.status, "unknown")
    if status != "optimal":
        return judge(problem, stated(status), **options)
    x = translation.columns.values()
    prices = None if problem.integers else _prices(model)
    if translation.is_squared:  # CVXPY's value and duals are about the norm itself
        verdict = _noted(judge(problem, Claim(x=x), **options), _SQUARED)
        return _noted(verdict, _WITHOUT_DUALS) if prices else verdict
    claim = Claim(x=x, objective=_value(model))
    if problem.helpers is None:
        return judge(problem, replace(claim, y=prices), **options)
    with limits.time_limit(options.get("time_limit")):  # one limit for both attempts
        with_duals = None if prices is None else _with_duals(problem, claim, prices, options)
        if with_duals is not None:
            return with_duals
        verdict = judge(problem, claim, **options)
    return _noted(verdict, _WITHOUT_DUALS) if prices else verdict


def _with_duals(
    problem: Problem, claim: Claim, prices: list[float], options: dict[str, Any]
) -> Verdict | None:
    """Part of y is ours, so the duals are refuted only if they also fail with that part at the optimum."""
    ours = _helper_prices(problem, claim.x)
    if ours is None:
        return None
    verdict = judge(problem, replace(claim, y=[*prices, *ours]), **options)
    if verdict.fault != "wrong_duals":
        return None if verdict.verdict == "undecided" else verdict
    truth = verdict.result if verdict.nearby is None else verdict.nearby.result
    ours = None if truth.x is None else _helper_prices(problem, list(truth.x.values()))
    if ours is None or not options.get("solve", True):
        return None
    coarse = {name: max(rational(options.get(name, 0)), _CONIC_ACCURACY) for name in ("eps", "feastol")}
    coarse_options: dict[str, Any] = options | coarse
    verdict = judge(problem, replace(claim, y=[*prices, *ours]), **coarse_options)
    return verdict if verdict.fault == "wrong_duals" else None


def _noted(verdict: Verdict, note: str) -> Verdict:
    return verdict.amended(reason=f"{verdict.reason}; {note}")


def _value(model: Any) -> float | None:
    return float(model.value) if np.isfinite(model.value) else None


def _prices(model: Any) -> list[float] | None:
    """The duals as shadow prices, if the last solve gave them all. CVXPY leaves older ones in place."""
    sense = 1 if isinstance(model.objective, cvxpy.Minimize) else -1
    prices = []
    for constraint in model.constraints:
        if constraint.id not in model.solution.dual_vars or constraint.dual_value is None:
            return None
        sign = sense if TRENDS[type(constraint).__name__] < 0 else -sense
        prices += (sign * np.ravel(constraint.dual_value, order="F")).tolist()
    return prices if np.isfinite(prices).all() else None


def _helper_prices(problem: Problem, x: Any) -> list[fmpq] | None:
    """The prices of the rows that carry costs. The point fixes them if each cost has one slope there."""
    if len(problem.own_columns) < len(problem.column_names):
        return None
    levels = problem.matrix.times(Vector.of(finite_numbers(x, "x"))).entries()
    first = len(problem.own_rows)
    prices = []
    for cost, level in zip(problem.costs[len(x) + first :], levels[first:]):
        # Beside a kink, the solver's slope may be any between those on its two sides.
        if isinstance(cost, Nowhere) or _has_kink(cost):
            return None
        slope = cost.derivatives(level)[0]
        if isinstance(slope, Infinity):
            return None
        prices.append(-problem.sign * slope)
    return prices


def _has_kink(cost: Proper) -> bool:
    if not isinstance(cost, Curve):
        return not isinstance(cost, Smooth) or cost.bounds != Interval()
    return any(cost.slope(segment) is INF for segment in range(len(cost.xs) + 1))


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` through CVXPY, and return its `Claim`. `settings` go to its `solve`.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
    >>> claim = exactmtp.adapters.cvxpy.run(problem, solver="CLARABEL")
    >>> claim.status, round(float(claim.x[0]), 3)
    ('optimal', 2.0)
    """
    arrays = Arrays.of(problem)
    G, h, A, b, selection = arrays.one_sided(with_bounds=True)
    x = cvxpy.Variable(len(arrays.c))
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
    status = _STATUSES.get(model.status, "unknown")
    if status != "optimal":
        return arrays.claim(stated(status), selection)
    return arrays.claim(Claim(x=x.value, y=_prices(model), objective=_value(model)), selection)
