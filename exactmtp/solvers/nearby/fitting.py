"""The changes that make a given pair feasible: bounds move to x, and costs tilt until v is a slope."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem

Range = tuple[Extended, Extended]

# A bound this many times farther away than x is large only multiplies the noise in a reduced cost.
_FAR = 10_000


class Pair(NamedTuple):
    """Columns and prices that need not be feasible. Q is replaced by its tangent at `tangent`."""

    w: Vector
    y: Vector
    tangent: Vector


def excess(value: fmpq, ends: Range) -> fmpq:
    """How far the value is above the range; negative if it is below, and 0 inside."""
    lower, upper = ends
    if lower is not NEG_INF and isinstance(lower, fmpq) and value < lower:
        return value - lower
    if upper is not INF and isinstance(upper, fmpq) and value > upper:
        return value - upper
    return ZERO


def clamped(point: Vector, ranges: Sequence[Range]) -> Vector:
    entries = point.entries()
    excesses = [excess(entry, ends) for entry, ends in zip(entries, ranges)]
    if not any(excesses):
        return point
    return Vector.of([entry - beyond for entry, beyond in zip(entries, excesses)])


def bound_ranges(problem: Problem) -> list[Range]:
    return [(cost.lower, cost.upper) for cost in problem.costs]


def slope_ranges(problem: Problem, x: Sequence[fmpq] | None = None) -> list[Range]:
    """The closed domains of the conjugates. Given x, bounds that are far from it count as absent."""
    ranges = [_slopes(cost) for cost in problem.costs]
    for j, value in enumerate(x or ()):
        cost = problem.costs[j]
        if isinstance(cost, Curve) and cost.lower is not cost.upper:
            ranges[j] = _without_far_bounds(cost, value, ranges[j])
    return ranges


def _slopes(cost: Cost) -> Range:
    if isinstance(cost, Nowhere):
        return NEG_INF, INF
    if isinstance(cost, Curve):  # the same as below, without making the conjugate
        return NEG_INF if cost.left else cost.vs[0], INF if cost.right else cost.vs[-1]
    conjugate = cost.conjugate()
    return conjugate.lower, conjugate.upper


def _without_far_bounds(curve: Curve, x: fmpq, slopes: Range) -> Range:
    (least, most), lower, upper = slopes, curve.lower, curve.upper
    if isinstance(lower, fmpq) and lower < -_FAR and x - lower > _FAR * (1 + abs(x)):
        least = curve.derivatives(lower)[1]
    if isinstance(upper, fmpq) and upper > _FAR and upper - x > _FAR * (1 + abs(x)):
        most = curve.derivatives(upper)[0]
    return least, most


def moved_bounds(problem: Problem, w: Vector) -> dict[int, Change]:
    return dict(_moves(problem.costs, primal_point(problem, w).entries()))


def _moves(costs: Sequence[Cost], x: Sequence[fmpq]) -> Iterator[tuple[int, Change]]:
    for j, (cost, value) in enumerate(zip(costs, x)):
        beyond = excess(value, (cost.lower, cost.upper))
        if not beyond:
            continue
        if cost.affine() is None:
            yield j, Change(shift=beyond)
        elif isinstance(cost.upper, fmpq) and cost.upper == cost.lower:  # an equation stays one
            yield j, Change(lower=beyond, upper=beyond)
        else:  # crossed bounds may both have to move
            yield j, Change(excess(value, (cost.lower, INF)), excess(value, (NEG_INF, cost.upper)))


def uncrossed_bounds(problem: Problem) -> dict[int, Change]:
    """An upper bound that is below its lower bound moves up to it."""
    return {
        j: Change(upper=cost.lower - cost.upper)
        for j, cost in enumerate(problem.costs)
        if isinstance(cost, Nowhere) and isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq)
    }


def tilted_costs(problem: Problem, pair: Pair, slopes: Sequence[Range]) -> dict[int, Change]:
    v = dual_point(problem, pair.y, pair.tangent).entries()
    tilts = (excess(value, ends) for value, ends in zip(v, slopes))
    return {j: Change(cost=problem.sign * tilt) for j, tilt in enumerate(tilts) if tilt}


def merged(*lists: dict[int, Change]) -> dict[int, Change]:
    total: dict[int, Change] = {}
    for changes in lists:
        for j, change in changes.items():
            total[j] = Change(*(a + b for a, b in zip(total[j], change))) if j in total else change
    return total
