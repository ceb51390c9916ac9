"""Checked results for a model with integer columns, whatever its costs are."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, NEG_INF, ZERO, extended
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.claims import proved_ends
from exactmtp.checker.nearby import changed_model
from exactmtp.checker.scales import Scales
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Named, Nonconvex, Optimal, Unbounded, point_of
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.ranges import bound_ranges
from exactmtp.solvers.continuous.plain_cause import with_plain_cause
from exactmtp.solvers.feasibility.search import find_feasible
from exactmtp.solvers.integer.branching import Branching, branch
from exactmtp.solvers.integer.incumbent import Goal
from exactmtp.solvers.integer.work import Work
from exactmtp.solvers.nearby.search import DATA_TOL, NearbySearch
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.results.answers import BUG, answer, contradictory_bounds, proved, status_of
from exactmtp.solvers.results.outcome import Farkas, Gap
from exactmtp.solvers.results.result import NearbyModel, Result

NO_SMOOTH_TREES = "branching does not take smooth costs, so the only bound is the relaxation's"

_ANY_POINT = Goal(enough=INF)
_GOAL_MET = "the search stopped once it had proved enough"


def solve_integers(problem: Problem, eps: fmpq) -> Result:
    """The optimum within `eps`, or at a limit the best point and bound."""
    work, goal = Work(None), Goal(gap=eps)
    result = searched(problem, goal, None, work)
    if result.status == "nonconvex":
        search = NearbySearch(problem, Scales.of(problem), DATA_TOL, ZERO)
        return replace(result, nearby=searched_nearby(problem, search, ZERO, goal, None, work))
    least, most = result.minimised_bounds
    if result.status == "undecided" and most is not INF and most - least <= eps:
        return replace(result, status="epsilon_optimal", reason=None)
    return result


def searched(problem: Problem, goal: Goal, start: Vector | None, work: Work) -> Result:
    """What branching proves about a model without smooth costs. `start` is a feasible point."""
    contradiction = contradictory_bounds(problem)
    if contradiction is not None:
        return contradiction
    try:
        working = regrouped(problem)
        convexity = prove_convexity(working)
        if isinstance(convexity, Nonconvex):
            return proved(problem, convexity)
        found = branch(working, goal, start, convexity, work)
        if found.ray is None:
            return checked_tree(problem, found)
        if found.tree.x is not None:
            return proved(problem, Unbounded(found.tree.x, Named.of(problem.column_names, found.ray)))
        # The data is rational, so if the relaxation is unbounded, one integer point proves the model
        # unbounded.
        point = any_point(problem, work)
        x = point_of(point.certificate)
        return (
            point if x is None else proved(problem, Unbounded(x, Named.of(problem.column_names, found.ray)))
        )
    except LimitReached as limit:
        return Result(problem, "undecided", None, str(limit))


def searched_nearby(
    problem: Problem, search: NearbySearch, width: fmpq, goal: Goal, start: Vector | None, work: Work
) -> NearbyModel | None:
    """`searched` for the model made convex and widened by `width`, in which `start` is feasible."""
    widened = search.widened(width)
    if widened is None:
        return None
    changes, convexity = widened
    try:
        found = branch(regrouped(changed_model(problem, changes)), goal, start, convexity, work)
        nearby = search.checked(changes, found.tree)
    except (Invalid, LimitReached):
        return None
    if nearby.result.status != "undecided":
        return nearby
    return replace(nearby, result=replace(nearby.result, reason=found.limit or _GOAL_MET))


def any_point(problem: Problem, work: Work) -> Result:
    """A feasible point, or a proof that there is none. The objective is ignored."""
    contradiction = contradictory_bounds(problem)
    if contradiction is not None:
        return contradiction
    aimless = problem.changed(
        costs=[linear_cost(cost.lower, cost.upper) for cost in problem.costs], quadratic=None
    )
    found = branch(aimless, _ANY_POINT, None, None, work)
    if found.tree.x is not None:
        return answer(problem, Gap(found.tree.x.ordered(problem.column_names), None, _GOAL_MET))
    if found.limit is not None:
        return Result(problem, "undecided", None, found.limit)
    return checked_tree(problem, found)


def checked_tree(problem: Problem, found: Branching) -> Result:
    """Check the tree, and fill in its bounds, which the checker computes anyway."""
    limits.announce("checking the tree")
    try:
        lower, upper = proved_ends(problem, found.tree)
    except Invalid as failure:
        return Result(problem, "undecided", None, f"{BUG}: {failure}")
    tree = replace(found.tree, lower=lower, upper=upper)
    status = status_of(tree)
    # A tree with one leaf, for which a conflict is the clearer explanation.
    if status == "infeasible" and tree.steps.count(None) == 1:
        farkas = find_feasible(problem.matrix, bound_ranges(problem))
        if isinstance(farkas, Farkas):
            return with_plain_cause(answer(problem, farkas))
    reason = (found.limit or _GOAL_MET) if status == "undecided" else None
    value, w = found.near_miss or (None, None)
    return Result(problem, status, tree, reason, near_miss=value, _near_miss_point=w)


def from_relaxation(problem: Problem, relaxed: Result) -> Result:
    """What a result about the relaxation proves for the model itself."""
    proof = relaxed.certificate
    if relaxed.status in ("infeasible", "nonconvex") and proof is not None:
        return proved(problem, proof)
    if not isinstance(proof, Optimal | Bounds) or proof.y is None:
        return Result(problem, "undecided", None, relaxed.reason or f"the relaxation is {relaxed.status}")
    ends = (extended(relaxed.lower), INF) if problem.sense == "min" else (NEG_INF, extended(relaxed.upper))
    tangent = (proof.tangent if isinstance(proof, Bounds) else None) or proof.x
    return replace(
        proved(problem, Bounds(None, proof.y, ends[0], ends[1], tangent, proof.convexity)),
        reason=NO_SMOOTH_TREES,
    )
