"""The cheapest proof that settles a claim of "infeasible" or "unbounded". It needs no optimum."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Nonconvex
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.ranges import bound_ranges, slope_ranges
from exactmtp.solvers.continuous.plain_cause import with_plain_cause
from exactmtp.solvers.feasibility.search import evident_conflict, find_feasible
from exactmtp.solvers.proofs.guess import Guess
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.results.answers import answer, contradictory_bounds, proved
from exactmtp.solvers.results.outcome import Farkas, Gap, Ray
from exactmtp.solvers.results.result import Result

_REASON = "the verdict needs no optimum"


def plain_conflict(problem: Problem) -> Result | None:
    """A conflict that takes no float solve to find, if there is one."""
    contradiction = contradictory_bounds(problem)
    if contradiction is not None:
        return with_plain_cause(contradiction)
    farkas = evident_conflict(problem.matrix, bound_ranges(problem))
    return farkas and with_plain_cause(answer(problem, farkas))


def status_result(guess: Guess, gap: fmpq) -> Result:
    """A conflict or a ray; or else a feasible point, a dual point or both, as the status calls for."""
    problem = regrouped(guess.problem)
    result = contradictory_bounds(problem) or _status_result(problem, guess, gap)
    return replace(with_plain_cause(result), problem=guess.problem)


def _status_result(problem: Problem, guess: Guess, gap: fmpq) -> Result:
    point: Vector | Farkas | None
    if guess.status == "unbounded":  # one dual point refutes this, so a feasible point may not be needed
        point = evident_conflict(problem.matrix, bound_ranges(problem))
    else:
        point = _point_or_conflict(problem, guess)
    if isinstance(point, Farkas):
        return answer(problem, point)
    if guess.status == "infeasible":
        return answer(problem, Gap(point, None, _REASON), gap)
    convexity = prove_convexity(problem)
    if isinstance(convexity, Nonconvex):
        return proved(problem, convexity)
    prices = _prices_or_ray(problem, guess.ray)
    if isinstance(prices, Gap):
        return answer(problem, prices._replace(w=point), gap, convexity)
    start = point or _point_or_conflict(problem, guess)
    return answer(problem, start if isinstance(start, Farkas) else Ray(start, prices))


def _point_or_conflict(problem: Problem, guess: Guess) -> Vector | Farkas:
    if guess.point is not None and guess.point.is_feasible:
        return guess.point.w
    return find_feasible(problem.matrix, bound_ranges(problem), guess.start_y)


def _prices_or_ray(problem: Problem, ray: Vector | None) -> Gap | Vector:
    """A dual feasible point, or else a ray. The unknowns are -y and, with a Q, the point of the tangent."""
    n, m = problem.matrix.width, problem.matrix.height
    slopes = slope_ranges(problem)
    tangent_columns = [] if problem.quadratic is None else problem.quadratic.columns
    matrix = Matrix(n, [*problem.matrix.rows, *tangent_columns]).negated()
    ranges = [*slopes[n:], *[(NEG_INF, INF)] * len(tangent_columns), *slopes[:n]]
    found = find_feasible(matrix, ranges, ray)
    if isinstance(found, Farkas):
        return found.y.negated()
    tangent = found.take(range(m, m + n)) if tangent_columns else None
    return Gap(None, found.take(range(m)).negated(), _REASON, tangent)
