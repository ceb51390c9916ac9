"""Feasible points that may beat a claim, the cheapest first. They need no convexity."""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq

from exactmtp.base.numbers import ZERO, rational
from exactmtp.checker.nearby import changed_model
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.ranges import bound_ranges
from exactmtp.solvers.feasibility.correction import corrected_point
from exactmtp.solvers.feasibility.search import find_feasible
from exactmtp.solvers.results.answers import answer, contradictory_bounds
from exactmtp.solvers.results.outcome import Gap
from exactmtp.solvers.results.result import Result

_STEPS = 4  # steps of descent from each start
_ONLY_A_POINT = "only a feasible point was found"


def feasible_results(problem: Problem, w: Vector, gap: fmpq) -> Iterator[Result]:
    """What feasible points near w prove."""
    ranges = bound_ranges(problem)
    corrected = None if contradictory_bounds(problem) else corrected_point(problem.matrix, ranges, w)
    yield answer(problem, Gap(corrected, None, _ONLY_A_POINT), gap)
    if not problem.is_linear:  # the nearest point takes an LP, which pays only if the model is harder
        yield feasible_result(problem, w, gap)


def downhill_results(nonconvex: Result, w: Vector, gap: fmpq) -> Iterator[Result]:
    """What feasible points downhill from w prove, in a model that is not convex."""
    for point in _local_descent(nonconvex, w):
        yield feasible_result(nonconvex.problem, point, gap)


def feasible_result(problem: Problem, w: Vector, gap: fmpq) -> Result:
    """What the feasible point nearest to w proves; or else that there is none."""
    contradiction = contradictory_bounds(problem)
    if contradiction is not None:
        return contradiction
    found = find_feasible(problem.matrix, bound_ranges(problem), nearest_to=w)
    outcome = Gap(found, None, _ONLY_A_POINT) if isinstance(found, Vector) else found
    return answer(problem, outcome, gap)


def _local_descent(nonconvex: Result, w: Vector) -> Iterator[Vector]:
    """Float points downhill from w, and from either side of w along a direction of negative curvature.

    Each step minimises the objective plus σ|x - w|²/2, which is convex for a large enough σ.
    """
    from exactmtp.solvers.nearby.float_optimum import convexifying_raise, float_optimum

    problem, scales = regrouped(nonconvex.problem), Scales.of(nonconvex.problem)
    bend = nonconvex.ordered("direction")
    if bend is None or problem.quadratic is None or contradictory_bounds(problem):
        return
    sigma = problem.sign * rational(convexifying_raise(problem.quadratic))
    aside = Vector.of([scales.length * entry for entry in bend.unit().entries()])
    for point in w, w.minus(aside), w.minus(aside.negated()):
        for _ in range(_STEPS):
            changes = {j: Change(cost=-sigma * x, diagonal=sigma) for j, x in enumerate(point.entries())}
            found = float_optimum(changed_model(problem, changes), scales, ZERO, point, exact_vertex=False)
            point = point if found is None else found.w
        yield point
