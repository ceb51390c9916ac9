"""The changes that make a given pair feasible: bounds move to x, and costs tilt until v is a slope."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, magnitude, rational
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem

Range = tuple[Extended, Extended]

# A bound this many times farther away than x is large only multiplies the noise in a reduced cost.
_FAR_BITS = 13
_FAR = 2**_FAR_BITS


class Pair(NamedTuple):
    """Columns and prices that need not be feasible. Q is replaced by its tangent at `tangent`."""

    w: Vector
    y: Vector
    tangent: Vector


def excess(value: fmpq, ends: Range) -> fmpq:
    """How far the value is above the range; negative if it is below, and 0 inside."""
    beyond: fmpq = overshoot(value, 1, *ends)
    return beyond


def clamped(point: Vector, ranges: Sequence[Range]) -> Vector:
    beyond = excesses(point, ranges)
    if not beyond:
        return point
    return point.patched(beyond, Vector.of([point.entry(j) - amount for j, amount in beyond.items()]))


def excesses(point: Vector, ranges: Sequence[Range]) -> dict[int, fmpq]:
    """`excess` for each entry that has one."""
    denominator = point.denominator
    found = {}
    unit = fmpq(1, denominator)
    for j, (numerator, (lower, upper)) in enumerate(zip(point.numerators, ranges)):
        beyond = overshoot(numerator, denominator, lower, upper)
        if beyond:
            found[j] = unit * beyond
    return found


def bound_ranges(problem: Problem) -> list[Range]:
    return [(cost.lower, cost.upper) for cost in problem.costs]


def slope_ranges(problem: Problem, x: Vector | None = None) -> list[Range]:
    """The closed domains of the conjugates. Given x, bounds that are far from it count as absent."""
    ranges = [_slopes(cost) for cost in problem.costs]
    if x is not None:
        for j, cost in enumerate(problem.costs):
            if isinstance(cost, Curve) and cost.lower is not cost.upper and _may_be_far(cost):
                ranges[j] = _without_far_bounds(cost, x.entry(j), ranges[j])
    return ranges


def _may_be_far(curve: Curve) -> bool:
    return any(
        isinstance(end, fmpq) and end and magnitude(end) > _FAR_BITS for end in (curve.lower, curve.upper)
    )


def _slopes(cost: Cost) -> Range:
    if isinstance(cost, Nowhere):
        return NEG_INF, INF
    if isinstance(cost, Curve):  # the same as below, without making the conjugate
        return NEG_INF if cost.left else cost.vs[0], INF if cost.right else cost.vs[-1]
    conjugate = cost.conjugate()
    return conjugate.lower, conjugate.upper


def _without_far_bounds(curve: Curve, x: fmpq, slopes: Range) -> Range:
    least, most = slopes
    lower = curve.lower
    upper = curve.upper
    if isinstance(lower, fmpq) and lower < -_FAR and x - lower > _FAR * (1 + abs(x)):
        least = curve.derivatives(lower)[1]
    if isinstance(upper, fmpq) and upper > _FAR and upper - x > _FAR * (1 + abs(x)):
        most = curve.derivatives(upper)[0]
    return least, most


def moved_bounds(problem: Problem, w: Vector) -> dict[int, Change]:
    x = primal_point(problem, w)
    return {j: _move(problem.costs[j], beyond) for j, beyond in excesses(x, bound_ranges(problem)).items()}


def _move(cost: Cost, beyond: fmpq) -> Change:
    is_linear = cost.affine() is not None
    if not is_linear and not isinstance(cost, Nowhere):
        return Change(shift=beyond)
    if isinstance(cost, Nowhere):  # crossed bounds may both have to move
        value = rational(cost.lower if beyond < 0 else cost.upper) + beyond
        if not is_linear and isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq):
            return Change(value - cost.lower, value - cost.upper)  # they must meet
        return Change(excess(value, (cost.lower, INF)), excess(value, (NEG_INF, cost.upper)))
    if isinstance(cost.upper, fmpq) and cost.upper == cost.lower:  # an equation stays one
        return Change(beyond, beyond)
    return Change(beyond) if beyond.p < 0 else Change(ZERO, beyond)


def uncrossed_bounds(problem: Problem) -> dict[int, Change]:
    """An upper bound that is below its lower bound moves up to it."""
    return {
        j: Change(upper=cost.lower - cost.upper)
        for j, cost in enumerate(problem.costs)
        if isinstance(cost, Nowhere) and isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq)
    }


def tilted_costs(problem: Problem, pair: Pair, slopes: Sequence[Range]) -> dict[int, Change]:
    tilts = excesses(dual_point(problem, pair.y, pair.tangent), slopes)
    return {j: Change(cost=tilt if problem.sense == "min" else -tilt) for j, tilt in tilts.items()}


def merged(*lists: dict[int, Change]) -> dict[int, Change]:
    total: dict[int, Change] = {}
    for changes in lists:
        for j, change in changes.items():
            total[j] = Change(*(a + b for a, b in zip(total[j], change))) if j in total else change
    return total
