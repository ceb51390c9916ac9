"""Putting together what several checked results prove about one model."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import ZERO, extended
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds, Nearby, Optimal, Tree, point_of
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs.point import measure
from exactmtp.solvers.results.answers import (
    answer,
    proved,
    status_of,
)
from exactmtp.solvers.results.outcome import Gap
from exactmtp.solvers.results.result import NearbyModel, Result


def no_proof(problem: Problem, reason: str = "no proof was found") -> Result:
    return Result(problem, "undecided", None, reason)


def with_nearby(result: Result, nearby: NearbyModel) -> Result:
    """A nearby model with no changes is the model itself. It is kept, to show that it was looked for."""
    if not nearby.change and result.status == "undecided":
        result = replace(nearby.result, problem=result.problem)
    return replace(result, nearby=nearby)


def as_its_own_nearby_model(result: Result) -> Result:
    """Record the model as its own nearby model, if it has bounds and the search found no other."""
    if result.nearby is not None or not isinstance(result.certificate, Optimal | Bounds):
        return result
    return replace(result, nearby=NearbyModel(Nearby(ZERO, {}, {}, result.certificate), result))


def joined(new: Result, old: Result) -> Result:
    """The new result, with the old one's point if that is better, and its nearby model if it has none."""
    nearby = new.nearby or old.nearby
    return replace(with_point(new, old.ordered("x"), ZERO), nearby=nearby)


def with_point(result: Result, w: Vector | None, gap: fmpq) -> Result:
    """The result with w as its feasible point, if w is feasible and that gives a better bound."""
    problem, proof = result.problem, result.certificate
    if w is None or result.status != "undecided" or w == result.ordered("x"):
        return result
    point = measure(problem, w)
    if not point.is_feasible or point.value is None or point.value >= result.minimised_bounds[1]:
        return result
    alone = answer(problem, Gap(w, None, result.reason or ""), gap)
    x = point_of(alone.certificate)
    if x is None:
        return result
    lower, upper = extended(max(result.lower, alone.lower)), extended(min(result.upper, alone.upper))
    # The two bounds are proved apart, and both have been checked.
    if isinstance(proof, Tree):
        tree = replace(proof, x=x, lower=lower, upper=upper)
        return replace(result, status=status_of(tree), certificate=tree)
    if not isinstance(proof, Bounds) or proof.y is None:
        return replace(result, certificate=alone.certificate)
    both = replace(proof, x=x, lower=lower, upper=upper, tangent=proof.tangent or proof.x)
    # Check again where the checker's work would differ: its precision follows the digits of the bounds, and
    # without a tangent it linearises Q at the new point.
    if problem.has_smooth_costs or both.tangent is None:
        return replace(result, certificate=proved(problem, both).certificate or proof)
    return replace(result, certificate=both)
