"""The test (2.10) at a feasible point, at any size: a v that proves it optimal, or a way down."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.checker.bounds import primal_point
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.linear import find_prices
from exactmtp.solvers.outcome import Conflict


def descent_direction(problem: Problem, curves: Sequence[Curve], w: Vector) -> Vector | None:
    """The columns of an elementary direction of descent from w (Theorem 1); None if w is optimal."""
    x = primal_point(problem, w).entries()
    slopes = [Curve.linear(*curve.derivatives(value)) for curve, value in zip(curves, x)]
    found = find_prices(problem.matrix, slopes)
    return found.y.negated().unit() if isinstance(found, Conflict) else None
