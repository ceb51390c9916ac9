"""The exactly feasible point nearest to a claimed one. Smooth costs have no value outside their domains."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity, magnitude
from exactmtp.checker.bounds import primal_point
from exactmtp.functions import calculus
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium
from exactmtp.solvers.quadratic.fast_path import solve_quadratic
from exactmtp.solvers.quadratic.kkt import Equations

_MARGIN = fmpq(1, 2**60)  # by which a point that is not inside an open end is put inside it


def nearest_feasible(problem: Problem, costs: Sequence[Proper], w: Vector, feasible: Vector) -> Vector:
    """Each column's move counts relative to its size. Open ends close no further in than `feasible` is."""
    n, curves = problem.matrix.width, []
    claimed, inner = primal_point(problem, w).entries(), primal_point(problem, feasible).entries()
    if all(x in cost.domain for cost, x in zip(costs, claimed)):
        return w
    for j, (cost, x, anchor) in enumerate(zip(costs, claimed, inner)):
        lower, upper = (_closed(cost, end, x, anchor) for end in (cost.lower, cost.upper))
        distance = Curve.through([(x, ZERO)], weight := fmpq(4) ** -max(0, magnitude(x)), weight, ZERO)
        curves.append(calculus.restricted(distance, lower, upper) if j < n else Curve.linear(lower, upper))
    found = solve_quadratic(Equations(problem.matrix, curves, None), True)
    return found.w if isinstance(found, Equilibrium) else feasible


def _closed(cost: Proper, end: Extended, x: fmpq, anchor: fmpq) -> Extended:
    if isinstance(end, Infinity) or end in cost.domain:
        return end
    room = min(abs(anchor - end), abs(x - end) / 2 if x in cost.domain else _MARGIN)
    return end + room if anchor > end else end - room
