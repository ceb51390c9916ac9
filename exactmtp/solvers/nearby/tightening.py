"""Further changes that close the gap of a pair, by bringing each Γ_j to the point (x_j, v_j).

The gap of a float pair is some 1e-13 of the objective, which for a large objective is not small.
"""

from __future__ import annotations

from flint import fmpq

from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.scales import Scales
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.fitting import Pair, Range, excess, slope_ranges


def tightening(
    convex: Problem, given: Problem, scales: Scales, pair: Pair, tolerance: fmpq
) -> tuple[dict[int, Change], list[Range]]:
    """Bounds that move in to x, and for each variable the slopes to which its cost is to be tilted.

    `convex` is the problem `given` in the form that the methods take, and has no smooth costs.
    """
    point = primal_point(convex, pair.w)
    vs = dual_point(convex, pair.y, pair.tangent).entries()
    slopes = slope_ranges(convex, point)
    moves = {}
    for j, (curve, x, v) in enumerate(zip(convex.curves, point.entries(), vs)):
        at_x = curve.derivatives(curve.domain.clamp(x))
        tilt = excess(v, at_x)
        if abs(tilt) <= tolerance * scales.cost(j):
            slopes[j] = at_x
            continue
        end = curve.upper if tilt > 0 else curve.lower  # the one that v pushes x against
        can_move = x in curve.domain and given.costs[j].affine() is not None
        if can_move and isinstance(end, fmpq) and abs(x - end) <= tolerance * scales.bound(j, end):
            moves[j] = Change(upper=x - end) if tilt > 0 else Change(lower=x - end)
    return moves, slopes
