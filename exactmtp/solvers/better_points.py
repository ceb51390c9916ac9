"""Feasible points with a good value. They bound the optimum from one side, whether or not Q is convex."""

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
from exactmtp.solvers.answers import answer, contradictory_bounds
from exactmtp.solvers.linear.improvement import feasible_near
from exactmtp.solvers.outcome import Gap
from exactmtp.solvers.result import Result

_STEPS = 4  # of descent from each start


def feasible_result(problem: Problem, w: Vector, gap: fmpq) -> Result:
    """What the feasible point nearest to w proves; or else that there is none."""
    contradiction = contradictory_bounds(problem)
    if contradiction is not None:
        return contradiction
    found = feasible_near(problem, w)
    outcome = Gap(found, None, "only a feasible point was found") if isinstance(found, Vector) else found
    return answer(problem, outcome, gap)


def local_descent(nonconvex: Result, w: Vector) -> Iterator[Vector]:
    """Float points downhill from w, and from either side of it where Q bends the wrong way.

    Each step minimises the objective plus σ|x - w|²/2, which is convex for a large enough σ.
    """
    from exactmtp.solvers.hints.float_optimum import convexifying_raise, float_optimum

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
