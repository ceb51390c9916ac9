"""Further changes that close the duality gap of a pair, by bringing each Γ_j to the point (x_j, v_j).

The gap of a float pair is some 1e-13 of the objective, which for a large objective is not small.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.numbers import Extended
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.scales import Scales
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import Range, excess, slope_ranges
from exactmtp.solvers.nearby.fitting import Pair


def complementary(convex: Problem, scales: Scales, pair: Pair, tolerance: fmpq) -> Pair:
    """The pair with v refined towards the slopes at x, wherever that is a smaller change than moving a bound.

    The tangent moves with y, which adds only the square of that move to the gap.
    """
    from exactmtp.solvers.floats.refinement import projected
    from exactmtp.solvers.nearby.refinement import price_box, price_unknowns, prices_and_tangent

    box = price_box(convex, scales, pair)
    n = convex.matrix.width
    slopes = [*box.ranges, *box.own]
    for j, (x, at_x, tilt, end) in enumerate(_offsets(convex, pair)):
        if not isinstance(end, fmpq) or abs(tilt) / scales.cost(j) < abs(x - end) / scales.bound(j, end):
            slopes[j] = at_x
    z = projected(price_unknowns(convex, pair), box._replace(ranges=slopes[:n], own=slopes[n:]), tolerance)
    y, tangent = prices_and_tangent(convex, z)
    return Pair(pair.w, y, pair.w if tangent is None else tangent)


def tightening(
    convex: Problem, given: Problem, scales: Scales, pair: Pair, tolerance: fmpq
) -> tuple[dict[int, Change], list[Range]]:
    """Bounds that move in to x, and for each variable the slopes to which its cost is to be tilted.

    `convex` is the problem `given` in the form that the methods take, and has no smooth costs.
    """
    slopes = slope_ranges(convex, primal_point(convex, pair.w))
    curves = convex.curves
    moves = {}
    for j, (x, at_x, tilt, end) in enumerate(_offsets(convex, pair)):
        if abs(tilt) <= tolerance * scales.cost(j):
            slopes[j] = at_x
            continue
        can_move = x in curves[j].domain and given.costs[j].affine() is not None
        if can_move and isinstance(end, fmpq) and abs(x - end) <= tolerance * scales.bound(j, end):
            moves[j] = Change(upper=x - end) if tilt > 0 else Change(lower=x - end)
    return moves, slopes


def _offsets(convex: Problem, pair: Pair) -> Iterator[tuple[fmpq, Range, fmpq, Extended]]:
    """For each variable: x, the slopes there, how far v is above them, and the bound that v pushes x to."""
    xs = primal_point(convex, pair.w).entries()
    vs = dual_point(convex, pair.y, pair.tangent).entries()
    for curve, x, v in zip(convex.curves, xs, vs):
        at_x = curve.derivatives(curve.domain.clamp(x))
        tilt = excess(v, at_x)
        yield x, at_x, tilt, curve.upper if tilt > 0 else curve.lower
