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
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.hints.floats import dyadic, quotient
from exactmtp.solvers.hints.interior import float_matrix
from exactmtp.solvers.hints.projection import shortest_step
from exactmtp.solvers.nearby.fitting import Pair, Range, bound_ranges, clamped, excess, slope_ranges

# The shares of the tolerance by which bounds give way: first hardly at all, then as much as is safe.
_GIVE = 2.0**-12, 0.5
_PROGRESS = fmpq(1, 4)  # a round that leaves more of the error than this is the last with its give
_INSIDE = fmpq(1, 2**100)  # how far within an open end a point outside it is put


class _Box(NamedTuple):
    """The task: unknowns z within `own`, whose `image` lies within `ranges` up to a change."""

    own: Sequence[Range]
    ranges: Sequence[Range]
    image: Callable[[Vector], Vector]
    floats: Callable[[], Any]  # the matrix of `image`
    scale: Callable[[int, Any], fmpq]  # of a change to an end of one of the ranges


def refined(problem: Problem, scales: Scales, pair: Pair, tolerance: fmpq) -> Pair:
    """A pair near this one that needs relative changes of at most `tolerance`, or the best that was found."""
    w = _refined_columns(problem, scales, pair.w, tolerance)
    y, tangent = _refined_prices(problem, scales, pair._replace(w=w), tolerance)
    return Pair(w, y, tangent)


def _refined_columns(problem: Problem, scales: Scales, w: Vector, tolerance: fmpq) -> Vector:
    n, ranges = problem.matrix.width, bound_ranges(problem)
    if problem.has_smooth_costs:
        _close_open_ends(ranges, problem.costs, primal_point(problem, w))
    box = _Box(
        ranges[:n],
        ranges[n:],
        problem.matrix.times,
        lambda: float_matrix(problem.matrix),
        lambda i, end: scales.bound(n + i, end),
    )
    return _projected(w, box, tolerance)


def _refined_prices(problem: Problem, scales: Scales, pair: Pair, tolerance: fmpq) -> tuple[Vector, Vector]:
    """The unknowns are the rows' v = -y, followed by the point of the tangent where there is a Q."""
    n, m, quadratic = problem.matrix.width, problem.matrix.height, problem.quadratic
    ranges = slope_ranges(problem, primal_point(problem, pair.w).entries())
    if problem.has_smooth_costs:
        conjugates = [cost.conjugate() if isinstance(cost, Smooth) else None for cost in problem.costs]
        _close_open_ends(ranges, conjugates, dual_point(problem, pair.y, pair.tangent))

    def split(z: Vector) -> tuple[Vector, Vector]:
        return z.take(range(m)).negated(), pair.w if quadratic is None else z.take(range(m, m + n))

    def floats() -> Any:
        blocks = [float_matrix(problem.matrix).T] + ([] if quadratic is None else [float_matrix(quadratic)])
        return -scipy.sparse.hstack(blocks, format="csc")

    box = _Box(
        ranges[n:] + ([] if quadratic is None else [(NEG_INF, INF)] * n),
        ranges[:n],
        lambda z: dual_point(problem, *split(z)).take(range(n)),
        floats,
        lambda j, _: scales.cost(j),
    )
    start = pair.y.negated() if quadratic is None else pair.y.negated().joined(pair.tangent)
    return split(_projected(start, box, tolerance))


def _close_open_ends(ranges: list[Range], costs: Sequence[object], point: Vector) -> None:
    """A cost is infinite at an open end, so the point may go only halfway there."""
    for j, cost in enumerate(costs):
        if isinstance(cost, Smooth):
            (lower, upper), x = ranges[j], point.entry(j)
            if isinstance(lower, fmpq) and cost.domain.lower_open:
                lower += (x - lower) / 2 if x > lower else _INSIDE
            if isinstance(upper, fmpq) and cost.domain.upper_open:
                upper -= (upper - x) / 2 if x < upper else _INSIDE
            ranges[j] = lower, upper


def _projected(z: Vector, box: _Box, tolerance: fmpq) -> Vector:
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
            trial_error, last_error = _error(trial_image, box), error
            if trial_error < error:
                z, image, error = trial, trial_image, trial_error
            if trial_error > last_error * _PROGRESS:
                break
    return z


def _error(image: Sequence[fmpq], box: _Box) -> fmpq:
    worst = ZERO
    for k, (value, ends) in enumerate(zip(image, box.ranges)):
        beyond = excess(value, ends)
        if beyond:
            worst = max(worst, abs(beyond) / box.scale(k, value - beyond))
    return worst


def _room(box: _Box) -> Any:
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
