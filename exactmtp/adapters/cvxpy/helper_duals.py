"""The duals of the helper rows that the translation adds, for which CVXPY has none."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from flint import fmpq

from exactmtp.adapters.claims import noted
from exactmtp.base.numbers import INF, Infinity
from exactmtp.functions.cost import Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.reports import notes


def without_duals(claim: Claim) -> Claim:
    return noted(replace(claim, y=None), notes.NO_DUALS, bool(claim.y))


def with_helper_duals(problem: Problem, claim: Claim) -> Claim:
    ours = _helper_duals(problem, claim.x)
    return without_duals(claim) if ours is None else replace(claim, y=[*(claim.y or ()), *ours])


def _helper_duals(problem: Problem, x: Any) -> list[fmpq] | None:
    """The duals of the rows that carry costs. The point fixes them if each cost is a square."""
    if len(problem.own_columns) < len(problem.column_names):
        return None
    levels = problem.matrix.times(Vector.of(finite_numbers(x, "x"))).entries()
    first = len(problem.own_rows)
    duals = []
    for cost, level in zip(problem.costs[len(x) + first :], levels[first:]):
        # Near a kink, the dual value may be anywhere between the two derivatives. For the Huber and the
        # logistic loss, the derivative at a nearly optimal point can be far from the solver's dual value.
        if isinstance(cost, Nowhere) or not _is_square(cost):
            return None
        slope = cost.derivatives(level)[0]
        if isinstance(slope, Infinity):
            return None
        duals.append(-problem.sign * slope)
    return duals


def _is_square(cost: Proper) -> bool:
    """Whether the derivative is one straight line."""
    if not isinstance(cost, Curve):
        return False
    slopes = [cost.slope(segment) for segment in range(len(cost.xs) + 1)]
    return slopes[0] is not INF and all(slope == slopes[0] for slope in slopes)
