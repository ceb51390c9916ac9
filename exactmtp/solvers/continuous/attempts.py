"""One attempt at a problem: prove it convex, run a method, and check what that found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.errors import LimitReached
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Nonconvex
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.linear.optimum import solve_linear
from exactmtp.solvers.results.answers import answer, contradictory_bounds, proved
from exactmtp.solvers.results.incumbents import OnHand, best_gap
from exactmtp.solvers.results.outcome import Outcome, PrimalDual
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.simplex.pivots import simplex

_ConvexityProof: TypeAlias = Callable[[], Convexity | Nonconvex | None]


class Attempt(NamedTuple):
    """A checked result, with what a later step of the escalation can reuse."""

    result: Result
    points: list[PrimalDual]  # the points found so far, if a limit was reached
    convexity: Convexity | None


def exact_optimum(
    problem: Problem,
    hint: Start | PrimalDual | None,
    use_floats: bool,
    trusted: bool,
    on_hand: OnHand = None,
) -> Outcome:
    """Solve by the finite method that suits the costs. A `trusted` hint is claimed to be an optimal basis."""
    matrix = problem.matrix
    curves = problem.curves
    if not problem.is_linear:
        from exactmtp.solvers.conditions.kkt import Equations
        from exactmtp.solvers.quadratic.segment_search import solve_quadratic

        point = hint if isinstance(hint, PrimalDual) else None
        return solve_quadratic(
            Equations(matrix, curves, problem.quadratic), use_floats, point, on_hand=on_hand
        )
    start = hint if isinstance(hint, Start) else None
    if use_floats:
        return solve_linear(matrix, curves, start, trusted=trusted, on_hand=on_hand)
    return simplex(matrix, curves, start, on_hand)


def iterative_attempt(
    problem: Problem,
    method: str,
    dual: bool,
    eps: fmpq,
    guess: Vector | None,
    convexity: _ConvexityProof,
    seconds: float | None,
) -> Attempt:
    """`checked_attempt` with the paper's descent or Newton's method, which stop at a gap of `eps`."""
    from exactmtp.solvers.iterative.methods import IterativeSolve

    search = IterativeSolve(problem, method, dual, eps)
    with precision(working_bits(eps)):
        attempt = checked_attempt(problem, partial(search.run, guess), convexity, eps, seconds)
    return attempt._replace(result=replace(attempt.result, existence=search.existence))


def checked_attempt(
    problem: Problem,
    find: Callable[[OnHand], Outcome],
    convexity: _ConvexityProof,
    eps: fmpq,
    seconds: float | None,
) -> Attempt:
    """Prove convexity, call `find`, and check its outcome. `seconds` limits all but the check."""
    witness = None
    points: list[PrimalDual] = []
    try:
        with limits.time_limit(seconds):
            limits.tick()
            proof = convexity()
            if isinstance(proof, Nonconvex):
                return Attempt(proved(problem, proof), [], None)
            witness = proof
            contradiction = contradictory_bounds(problem)
            if contradiction is not None:
                return Attempt(contradiction, [], witness)
            outcome = find(points)
        return Attempt(answer(problem, outcome, eps, witness), [], witness)
    except LimitReached as limit:
        reason = str(limit)
    # This is outside the `except` block, so the memory that the search held has been freed.
    return Attempt(_bounds_from(problem, points, reason, eps, witness), points, witness)


def _bounds_from(
    problem: Problem, points: list[PrimalDual], reason: str, eps: fmpq, witness: Convexity | None
) -> Result:
    """The bounds that the points found so far prove, unless their numbers are too long even for that."""
    duals = [(y, w) for w, y in points]
    try:
        gap = best_gap(problem, problem.proper_costs, [w for w, _ in points], duals, reason)
        return answer(problem, gap, eps, witness)
    except LimitReached:
        return Result(problem, "undecided", None, reason)
