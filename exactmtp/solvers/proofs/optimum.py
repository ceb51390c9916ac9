"""The exact optimum of the model as written, with a guess as the start."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base import limits
from exactmtp.model.network import arcs_of
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.continuous.plain_cause import with_plain_cause
from exactmtp.solvers.linear.improvement import judge_flow
from exactmtp.solvers.proofs import warm_start
from exactmtp.solvers.proofs.guess import Guess
from exactmtp.solvers.proofs.joining import with_point
from exactmtp.solvers.results.answers import (
    answer,
    contradictory_bounds,
)
from exactmtp.solvers.results.outcome import Equilibrium
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import is_small, solve_from, solve_iteratively


def exact_result(guess: Guess, gap: fmpq, time_limit: float | None = None) -> Result:
    """The exact solution of the model as written, or as much as can be proved within the limits."""
    with limits.time_limit(time_limit):
        result = with_plain_cause(contradictory_bounds(guess.problem) or _solved(guess, gap))
    return with_point(replace(result, problem=guess.problem), guess.w, gap)


def is_cheap(guess: Guess) -> bool:
    """Whether `exact_result` costs no more than any other proof would."""
    return is_small(guess.problem) or _is_feasible_flow(guess)


def _is_feasible_flow(guess: Guess) -> bool:
    """Whether the guess is a feasible network flow, whose node potentials can be found without a solve."""
    return arcs_of(guess.problem) is not None and guess.point is not None and guess.point.is_feasible


def _solved(guess: Guess, gap: fmpq) -> Result:
    problem = regrouped(guess.problem)
    w = guess.w if guess.status == "optimal" else None
    if problem.has_smooth_costs:
        return solve_iteratively(problem, "auto", False, gap, w)
    if w is not None and _is_feasible_flow(guess):
        flow = judge_flow(arcs_of(problem) or [], problem.curves, w)
        if isinstance(flow, Equilibrium):
            return answer(problem, flow)
    if not problem.is_linear:
        return solve_from(problem, None)
    if guess.basis is not None:
        start = warm_start.from_basis(problem.curves, guess.basis)
        return solve_from(problem, start, trusted=guess.status == "optimal")
    return solve_from(problem, w and warm_start.from_point(problem, problem.curves, w, guess.start_y))
