"""The ways to a proof about a model with integer columns. They load NumPy, so they are imported apart."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.nearby import changed_model
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Tree
from exactmtp.model.integers import nearest_integers, with_integers_held
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.integer.branching import Branching
from exactmtp.solvers.integer.incumbent import Goal as Goal
from exactmtp.solvers.integer.outer_approximation import OuterApproximation
from exactmtp.solvers.integer.results import (
    any_point,
    checked_tree,
    from_relaxation,
    searched,
    searched_nearby,
)
from exactmtp.solvers.integer.work import BRIEF as BRIEF
from exactmtp.solvers.integer.work import Work as Work
from exactmtp.solvers.nearby.search import NearbySearch
from exactmtp.solvers.proofs.guess import Guess
from exactmtp.solvers.proofs.joining import no_proof, with_nearby, with_point
from exactmtp.solvers.proofs.optimum import exact_result, is_cheap
from exactmtp.solvers.proofs.points import downhill_results, feasible_result
from exactmtp.solvers.proofs.statuses import plain_conflict
from exactmtp.solvers.results.answers import proved
from exactmtp.solvers.results.result import Result

_POLYGONS = 12  # how many ever closer piecewise linear approximations are searched for a better point


class TreeSearch:
    """Searches in the model as written, which share one budget."""

    def __init__(self, problem: Problem, work: Work) -> None:
        self.problem = problem
        self._work = work

    @property
    def is_spent(self) -> bool:
        return self._work.share >= 1

    def briefly(self, start: Vector | None) -> Result:
        return self._run(Goal(), start, Work(BRIEF))

    def towards(self, goal: Goal, start: Vector | None) -> Result:
        return self._run(goal, start, self._work)

    def _run(self, goal: Goal, start: Vector | None, work: Work) -> Result:
        return searched(self.problem, goal, start, work)


class WidenedSearch(TreeSearch):
    """Searches in the model that is made convex within `data_tol`, with its bounds moved out by `width`."""

    def __init__(self, problem: Problem, work: Work, data_tol: fmpq, width: fmpq) -> None:
        super().__init__(problem, work)
        self._width = width
        self._nearby = NearbySearch(problem, Scales.of(problem), data_tol, ZERO, width)

    def with_integers_of(self, w: Vector) -> Vector | None:
        """The best point of that model with the integer values of w."""
        changes, _ = self._nearby.widened(self._width) or ({}, None)
        try:
            widened = changed_model(self.problem, changes)
        except Invalid:  # some bounds still cross
            return None
        return with_own_integers(Guess(widened, "optimal", w), ZERO).ordered("x")

    def _run(self, goal: Goal, start: Vector | None, work: Work) -> Result:
        nothing = no_proof(self.problem, "only a nearby model was searched")
        nearby = searched_nearby(self.problem, self._nearby, self._width, goal, start, work)
        return nothing if nearby is None else with_nearby(nothing, nearby)


def bound_as_written(problem: Problem, widened: Result) -> Result:
    """A tree for the widened model bounds the model as written too."""
    tree = widened.certificate
    if not isinstance(tree, Tree) or problem.quadratic is not widened.problem.quadratic:
        return no_proof(problem, "only a nearby model was searched")
    without_point = replace(tree, x=None, lower=NEG_INF, upper=INF)
    return checked_tree(problem, Branching(without_point, widened.reason, None, None))


def with_own_integers(guess: Guess, gap: fmpq) -> Result:
    """What the best point with the guess's integer values proves. That is a continuous problem."""
    problem, w = guess.problem, guess.w
    result = with_point(no_proof(problem), w, gap)
    if w is None:
        return result
    working = regrouped(problem)  # first, as Q may be convex only with a square that fixing would remove
    held = with_integers_held(working, nearest_integers(working, w))
    best = exact_result(replace(guess, problem=held), gap)
    if best.status == "unbounded" and best.certificate is not None:
        return proved(problem, best.certificate)
    if best.status == "infeasible" and best.certificate is not None:
        whole = proved(problem, best.certificate)  # a conflict without fixed values rules out every point
        if whole.status == "infeasible":
            return whole
    is_nonconvex = best.status == "nonconvex"
    for found in [feasible_result(held, w, gap), *downhill_results(best, w, gap)] if is_nonconvex else [best]:
        result = with_point(result, found.ordered("x"), gap)
    return result


def evident_infeasibility(guess: Guess) -> Result | None:
    """A proof that the model has no integer point, if that takes a fraction of a second."""
    problem = guess.problem
    if not is_cheap(guess):
        return plain_conflict(problem)
    result = any_point(problem, Work(BRIEF))
    return result if result.status == "infeasible" else None


def relaxation_bound(guess: Guess, gap: fmpq) -> Result:
    relaxed = replace(guess, problem=guess.problem.relaxed())
    return from_relaxation(guess.problem, exact_result(relaxed, gap))


def with_better_integers(result: Result, gap: fmpq, work: Work) -> Iterator[Result]:
    """Ever better points for smooth costs, with integer values from piecewise linear approximations."""
    problem, best = result.problem, result.ordered("x")
    if best is None or result.status != "undecided":
        return
    polygons = OuterApproximation(problem)
    polygons.touch_at(best)
    tried = [nearest_integers(problem, best)]
    for _ in range(_POLYGONS):
        w = searched(polygons.model(), Goal(gap=gap), result.ordered("x"), work).ordered("x")
        if w is None or nearest_integers(problem, w) in tried:
            return
        tried.append(nearest_integers(problem, w))
        point = with_own_integers(Guess(problem, "optimal", w), gap).ordered("x")
        result = with_point(result, point, gap)
        yield result
        if work.share >= 1:
            return
        polygons.touch_at(point or w)


def brief_result(guess: Guess, gap: fmpq) -> Result:
    """What a fraction of a second can prove."""
    if guess.problem.has_smooth_costs:
        return relaxation_bound(guess, gap)
    return searched(guess.problem, Goal(), None, Work(BRIEF))


def with_any_point(result: Result, work: Work) -> Result:
    """The result of a search for a feasible point, or for a proof that there is none."""
    problem = result.problem
    if problem.has_smooth_costs or result.status == "nonconvex":
        found = any_point(problem, work)
        return with_point(result, found.ordered("x"), ZERO) if result.status == found.status else found
    return searched(problem, Goal(enough=INF), None, work)
