"""CVXPY models that are monotropic.

A model is read from the user's own expressions, not from the conic form that CVXPY hands to a solver.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.adapters.arrays import Arrays
from exactmtp.adapters.claims import NO_DUALS, noted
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
from exactmtp.model.certificate import Bounds, Certificate, Nearby, Optimal
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

cvxpy = require("cvxpy", "solvers")

from exactmtp.adapters.cvxpy.answers import claim_of  # noqa: E402
from exactmtp.adapters.cvxpy.problem import Translation  # noqa: E402
from exactmtp.adapters.cvxpy.variables import Columns  # noqa: E402

_CONIC_ACCURACY = fmpq(1, 1000)  # duals that come through a cone have only half of the digits
_COARSE = "with these terms in the objective, the duals are held only to a tolerance of 1e-3"
_SQUARED = "values are those of the squared norm, which has the same optimal points"
_ABOUT_THE_NORM = "the stated objective value, which is the norm's, was not judged"


def problem_of(model: Any) -> Problem:
    """The `Problem` that a `cvxpy.Problem` states. A lone norm as the objective is squared.

    >>> x = cvxpy.Variable((1, 2), name="x")
    >>> problem_of(cvxpy.Problem(cvxpy.Minimize(cvxpy.max(x)))).own_columns
    ['x[0, 0]', 'x[0, 1]']
    """
    return Translation(model).problem


def certify(model: Any, **options: Any) -> Verdict:
    """Judge `model`, a `cvxpy.Problem` that has been solved, or whose variables have been given values.

    `options` are those of `exactmtp.certify`.

    >>> x = cvxpy.Variable(2)
    >>> model = cvxpy.Problem(cvxpy.Maximize(x[0]), [cvxpy.norm1(x) <= 1])
    >>> _ = model.solve(solver="CLARABEL")
    >>> bool(certify(model))
    True
    """
    translation = Translation(model)
    problem = translation.problem
    claim = claim_of(model, translation.columns)
    if translation.is_squared and claim.x is not None:  # CVXPY's value and duals are about the norm itself
        claim = noted(claim, _SQUARED)
        claim = noted(replace(claim, objective=None), _ABOUT_THE_NORM, claim.objective is not None)
        return judge(problem, _without_duals(claim), **options)
    if problem.helpers is None or claim.y is None:
        return judge(problem, claim, **options)
    completed = _with_helper_prices(problem, claim, claim.x)
    if completed is None:
        return judge(problem, _without_duals(claim), **options)
    with limits.time_limit(options.get("time_limit")):  # one limit for all steps
        verdict = judge(problem, completed, **options)
        are_in_doubt = verdict.fault == "wrong_duals" or verdict.verdict == "undecided"
        if are_in_doubt and claim.status == "optimal" and options.get("duals", True):
            return _judge_duals_apart(problem, claim, options)
    return verdict


def _judge_duals_apart(problem: Problem, claim: Claim, options: dict[str, Any]) -> Verdict:
    """Part of y is ours, so the duals are refuted only if they also fail with that part at the optimum.

    The optimum is taken from the proof for the point, and that one proof decides both verdicts.
    """
    verdict = judge(problem, _without_duals(claim), **options)
    proof = verdict.certificate
    optimum = _point_of(problem, proof) if verdict else None
    completed = None if optimum is None else _with_helper_prices(problem, claim, optimum)
    if completed is None:
        return verdict
    coarse = {name: max(rational(options.get(name) or 0), _CONIC_ACCURACY) for name in ("eps", "feastol")}
    by_that_proof: dict[str, Any] = options | coarse | {"abs_eps": None, "abs_feastol": None, "proof": proof}
    on_duals = judge(problem, noted(completed, _COARSE), **by_that_proof)
    return on_duals if on_duals.fault == "wrong_duals" else verdict


def _point_of(problem: Problem, proof: Certificate | None) -> list[fmpq] | None:
    witness = proof.certificate if isinstance(proof, Nearby) else proof
    if not isinstance(witness, Optimal | Bounds) or witness.x is None:
        return None
    return list(witness.x.ordered(problem.column_names).entries())


def _without_duals(claim: Claim) -> Claim:
    return noted(replace(claim, y=None), NO_DUALS, bool(claim.y))


def _with_helper_prices(problem: Problem, claim: Claim, x: Any) -> Claim | None:
    ours = _helper_prices(problem, x)
    return None if ours is None else replace(claim, y=[*(claim.y or ()), *ours])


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
    return arrays.claim(claim_of(model, Columns([x])), selection)
