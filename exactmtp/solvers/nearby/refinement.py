"""Iterative refinement of a point towards primal feasibility, and of its duals towards dual feasibility.

Only feasibility is refined. The corrections are so small that the gap stays about what it was.
"""

from __future__ import annotations

from collections.abc import Sequence

import scipy.sparse
from flint import fmpq

from exactmtp.base.memo import once_each
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.checker.bounds import dual_columns, dual_point, primal_point
from exactmtp.checker.scales import Scales
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum, SumConjugate
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import Range, bound_ranges, slope_ranges
from exactmtp.solvers.floats.float_matrices import float_matrix
from exactmtp.solvers.floats.refinement import Box, projected
from exactmtp.solvers.nearby.fitting import Pair

_INSIDE = fmpq(1, 2**100)  # how far within an open end a point outside it is put


def refined(problem: Problem, scales: Scales, pair: Pair, for_bounds: fmpq, for_costs: fmpq) -> Pair:
    """A pair near this one that is feasible within these relative tolerances, or else the best found."""
    w = projected(pair.w, column_box(problem, scales, pair.w), for_bounds)
    pair = pair._replace(w=w)
    z = projected(price_unknowns(problem, pair), price_box(problem, scales, pair), for_costs)
    y, tangent = prices_and_tangent(problem, z)
    return Pair(w, y, w if tangent is None else tangent)


def column_box(problem: Problem, scales: Scales, w: Vector) -> Box:
    """Primal feasibility. The unknowns are the columns."""
    n = problem.matrix.width
    ranges = bound_ranges(problem)
    if problem.has_smooth_costs:
        _close_open_ends(ranges, problem.costs, primal_point(problem, w))
    return Box(
        ranges[:n],
        ranges[n:],
        problem.matrix.times,
        lambda: problem.matrix,
        lambda: _floats(problem.matrix),
        lambda i, end: scales.bound(n + i, end),
    )


def price_box(problem: Problem, scales: Scales, pair: Pair) -> Box:
    """Dual feasibility, in the unknowns of `price_unknowns`."""
    n = problem.matrix.width
    quadratic = problem.quadratic
    ranges = slope_ranges(problem, primal_point(problem, pair.w))
    if problem.has_smooth_costs:
        conjugates = [cost.conjugate() if isinstance(cost, Smooth | Sum) else None for cost in problem.costs]
        _close_open_ends(ranges, conjugates, dual_point(problem, pair.y, pair.tangent))
    tangent_columns = [] if quadratic is None else quadratic.columns
    return Box(
        ranges[n:] + [(NEG_INF, INF)] * len(tangent_columns),
        ranges[:n],
        lambda z: dual_columns(problem, *prices_and_tangent(problem, z)),
        lambda: Matrix(n, [*problem.matrix.rows, *tangent_columns]).negated(),
        lambda: -scipy.sparse.hstack([_floats(part).T for part in (problem.matrix, quadratic) if part]),
        lambda j, _: scales.cost(j),
    )


_floats = once_each(float_matrix)  # both boxes need the same one


def price_unknowns(problem: Problem, pair: Pair) -> Vector:
    """The rows' v = -y, followed by the point of the tangent where there is a Q."""
    return pair.y.negated() if problem.quadratic is None else pair.y.negated().joined(pair.tangent)


def prices_and_tangent(problem: Problem, z: Vector) -> tuple[Vector, Vector | None]:
    """The inverse of `price_unknowns`."""
    n, m = problem.matrix.width, problem.matrix.height
    return z.take(range(m)).negated(), None if problem.quadratic is None else z.take(range(m, m + n))


def _close_open_ends(ranges: list[Range], costs: Sequence[object], point: Vector) -> None:
    """A cost is infinite at an open end, so the point may go only halfway there."""
    for j, cost in enumerate(costs):
        if isinstance(cost, Smooth | Sum | SumConjugate):
            lower, upper = ranges[j]
            x = point.entry(j)
            if isinstance(lower, fmpq) and cost.domain.lower_open:
                lower += (x - lower) / 2 if x > lower else _INSIDE
            if isinstance(upper, fmpq) and cost.domain.upper_open:
                upper -= (upper - x) / 2 if x < upper else _INSIDE
            ranges[j] = lower, upper
