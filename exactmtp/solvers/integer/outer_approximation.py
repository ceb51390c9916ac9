"""A model with polygons of tangents in place of its smooth costs. It only suggests integer values."""

from __future__ import annotations

from itertools import pairwise

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Infinity, rounded
from exactmtp.functions.building import restricted
from exactmtp.functions.cost import Cost, Nowhere, Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem

_BITS = 30  # of the slopes and corners of a polygon
# A step goes at most this far towards an end of the domain, where the slope may be infinite.
_TOWARDS_AN_END = fmpq(15, 16)
_STEEPEST = 2**40  # a tangent beyond this would spoil the float solves


class OuterApproximation:
    """The polygons touch the costs at the points given so far, and a step to either side of each."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._smooth = {
            j: cost for j, cost in enumerate(problem.costs) if not isinstance(cost, Curve | Nowhere)
        }
        self._contacts: dict[int, set[fmpq]] = {j: set() for j in self._smooth}

    def touch_at(self, w: Vector) -> None:
        values = self._problem.matrix.in_c(w).entries()
        for j, cost in self._smooth.items():
            x = values[j]
            reach = max(ONE, abs(x))
            left = min(reach, _TOWARDS_AN_END * (x - cost.lower))
            right = min(reach, _TOWARDS_AN_END * (cost.upper - x))
            steps = [step for step in (-left, ZERO, right) if not isinstance(step, Infinity)]
            self._contacts[j].update(rounded(x + step, _BITS) for step in steps)

    def model(self) -> Problem:
        costs = list(self._problem.costs)
        for j, cost in self._smooth.items():
            costs[j] = _polygon(cost, sorted(self._contacts[j]))
        return self._problem.changed(costs=costs)


def _polygon(cost: Proper, contacts: list[fmpq]) -> Cost:
    """About the greatest of the tangents at these points, up to a constant."""
    tangents: list[tuple[fmpq, fmpq, fmpq]] = []
    for x in contacts:
        value, (left, right) = cost.value(x), cost.derivatives(x)
        slope = min(max(left, ZERO), right)  # the flattest one
        if isinstance(value, Infinity) or isinstance(slope, Infinity) or abs(slope) > _STEEPEST:
            continue
        slope = rounded(slope, _BITS) if abs(slope) * _STEEPEST > 1 else ZERO
        if not tangents or slope > tangents[-1][2]:
            tangents.append((x, value, slope))
    corners: list[tuple[fmpq, fmpq]] = []
    for (x, value, slope), (next_x, next_value, next_slope) in pairwise(tangents):
        crossing = (value - slope * x - next_value + next_slope * next_x) / (next_slope - slope)
        crossing = min(max(rounded(crossing, _BITS), x), next_x)
        corners += (crossing, slope), (crossing, next_slope)
    straight = [(ZERO, tangents[0][2] if tangents else ZERO)]
    return restricted(Curve.through(corners or straight, ZERO, ZERO, ZERO), cost.lower, cost.upper)
