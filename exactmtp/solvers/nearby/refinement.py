"""Iterative refinement of a pair: exact residuals, float corrections, and numbers that stay short.

Only feasibility is refined. The corrections are so small that the gap stays about what it was.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.scales import Scales
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sum_conjugate import SumConjugate
from exactmtp.functions.sums import Sum
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.hints.float_matrices import float_matrix
from exactmtp.solvers.hints.floats import dyadic, quotient
from exactmtp.solvers.hints.projection import shortest_step
from exactmtp.solvers.nearby.fitting import Pair, Range, bound_ranges, clamped, excess, slope_ranges

# The shares of the tolerance by which bounds give way: first hardly at all, then as much as is safe.
_GIVE = 2.0**-12, 0.5
_PROGRESS = fmpq(1, 4)  # a round that leaves more of the error than this is the last with its give
_INSIDE = fmpq(1, 2**100)  # how far within an open end a point outside it is put


class Box(NamedTuple):
    """The task: unknowns z within `own`, whose `image` lies within `ranges` up to a change."""

    own: Sequence[Range]
    ranges: Sequence[Range]
    image: Callable[[Vector], Vector]
    matrix: Callable[[], Matrix]  # that of `image`
    floats: Callable[[], Any]  # the same, without spelling out a dense block
    scale: Callable[[int, Any], fmpq]  # of a change to an end of one of the ranges


def refined(problem: Problem, scales: Scales, pair: Pair, tolerance: fmpq) -> Pair:
    """A pair near this one that needs relative changes of at most `tolerance`, or the best that was found."""
    w = projected(pair.w, column_box(problem, scales, pair.w), tolerance)
    pair = pair._replace(w=w)
    z = projected(price_unknowns(problem, pair), price_box(problem, scales, pair), tolerance)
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
        lambda: float_matrix(problem.matrix),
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
        lambda z: dual_point(problem, *prices_and_tangent(problem, z)).take(range(n)),
        lambda: Matrix(n, [*problem.matrix.rows, *tangent_columns]).negated(),
        lambda: -scipy.sparse.hstack([float_matrix(part).T for part in (problem.matrix, quadratic) if part]),
        lambda j, _: scales.cost(j),
    )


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


def projected(z: Vector, box: Box, tolerance: fmpq) -> Vector:
    """A point near z whose image misses its ranges by at most `tolerance`, or the best that was found."""
    z = clamped(z, box.own)
    image = box.image(z).entries()
    error = _error(image, box)
    if error <= tolerance:
        return z
    matrix = box.floats()
    room = _room(box)
    for give in _GIVE:
        while error > tolerance:
            lower, upper = _offsets([*z.entries(), *image], [*box.own, *box.ranges])
            widening = room * give * quotient(tolerance)
            step = shortest_step(matrix, lower - widening[0], upper + widening[1])
            if step is None:
                break
            trial = clamped(z.minus(_exactly(-step)), box.own)
            trial_image = box.image(trial).entries()
            trial_error = _error(trial_image, box)
            last_error = error
            if trial_error < error:
                z = trial
                image = trial_image
                error = trial_error
            if trial_error > last_error * _PROGRESS:
                break
    return z


def _error(image: Sequence[fmpq], box: Box) -> fmpq:
    worst = ZERO
    for k, (value, ends) in enumerate(zip(image, box.ranges)):
        beyond = excess(value, ends)
        if beyond:
            worst = max(worst, abs(beyond) / box.scale(k, value - beyond))
    return worst


def _room(box: Box) -> Any:
    """The scales of all lower ends and of all upper ends. The unknowns' own ends do not give way."""
    room = np.zeros((2, len(box.own) + len(box.ranges)))
    for k, ends in enumerate(box.ranges):
        for side, end in enumerate(ends):
            if isinstance(end, fmpq):
                room[side, len(box.own) + k] = quotient(box.scale(k, end))
    return room


def _offsets(point: Sequence[fmpq], ranges: Sequence[Range]) -> tuple[Any, Any]:
    """The ends as seen from the point. The differences are exact, however much cancels."""
    lower = [quotient(low - x) if isinstance(low, fmpq) else -math.inf for x, (low, _) in zip(point, ranges)]
    upper = [quotient(up - x) if isinstance(up, fmpq) else math.inf for x, (_, up) in zip(point, ranges)]
    return np.array(lower), np.array(upper)


def _exactly(step: Any) -> Vector:
    zoom = -math.frexp(np.abs(step).max(initial=0))[1]
    return dyadic(np.ldexp(step, zoom), zoom)
