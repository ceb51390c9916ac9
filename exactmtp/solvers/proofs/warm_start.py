"""A claim as the start of an exact solve."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, Infinity
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.claim import Place
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.conditions.vertex import evaluate
from exactmtp.solvers.proofs.point import inner_slope
from exactmtp.solvers.results.outcome import PrimalDual

_NEAR = fmpq(1, 10**7)


def from_basis(curves: Sequence[Curve], places: Sequence[Place]) -> Start:
    start = Start({}, {})
    for j, (curve, place) in enumerate(zip(curves, places)):
        if place == "basic":
            start.v[j] = inner_slope(curve, curve.xs[0])
        else:
            start.x[j] = curve.xs[-1 if place == "upper" else 0]
    return start


def basic_solution(problem: Problem, places: Sequence[Place]) -> PrimalDual | None:
    """None if some bounds contradict each other, so that there is no point."""
    if problem.quadratic is not None or any(cost.affine() is None for cost in problem.costs):
        raise InputError("a basis alone determines a point only for an LP; give the values too")
    if len(problem.curves) < len(problem.costs):
        return None
    start = from_basis(problem.curves, places)
    if len(start.v) != problem.matrix.height:
        counts = f"{len(start.v)} basic variables for {problem.matrix.height} rows"
        raise InputError(f"this is no basis: it has {counts}; give the values too")
    vertex = evaluate(problem.matrix, problem.curves, start)
    if vertex.start.v.keys() != start.v.keys():
        raise InputError("this is no basis: its matrix is singular; give the values too")
    return vertex.solution


def from_point(problem: Problem, curves: Sequence[Curve], w: Vector, y: Vector | None) -> Start:
    """Guess a basis: the variables farthest from a breakpoint, then those whose duals fit, then rows."""
    n, x = len(problem.column_names), primal_point(problem, w).entries()
    v = None if y is None else dual_point(problem, y).entries()
    start, inside, tight = Start({}, {}), [], []
    for j, (curve, value) in enumerate(zip(curves, x)):
        start.x[j] = nearest = value if value in curve.xs else min(curve.xs, key=lambda end: abs(end - value))
        free = isinstance(curve.lower, Infinity) and isinstance(curve.upper, Infinity) and len(curve.vs) == 1
        if free or (nearest != value and abs(value - nearest) > _NEAR * (ONE + abs(nearest))):
            inside.append((not free, -abs(value - nearest), j))
        elif j >= n if v is None else any(abs(v[j] - s) <= _NEAR * (ONE + abs(s)) for s in curve.vs):
            tight.append(j)
    for j in [*(j for _, _, j in sorted(inside)), *reversed(tight)][: len(curves) - n]:
        start.v[j] = inner_slope(curves[j], x[j])
    return start
