"""The values at which integer variables are fixed, so that the model has shadow prices."""

from __future__ import annotations

from typing import Any, NamedTuple

from flint import fmpq

from exactmtp.adapters.models import stated_claim
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import approximate
from exactmtp.base.options import relaxing
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.reports.notes import CHANGED, NEVER_SOLVED
from exactmtp.reports.ranges import Source
from exactmtp.solvers.solve import solve


class Held(NamedTuple):
    values: dict[int, fmpq]  # by column
    source: Source


def held_integers(problem: Problem, model: Any, claim: Any) -> Held:
    """The values in `claim`, or else those in a solved `model`, or else those of our own optimum."""
    stated = stated_claim(model, claim)
    if stated is not None and stated.w is not None:
        is_by_hand = isinstance(model, Problem) or CHANGED in stated.notes or NEVER_SOLVED in stated.notes
        return Held(_integers(problem, stated.w), "given" if is_by_hand else "solver")
    if claim is not None:
        raise InputError("the solution has no values at which to fix the integer variables; leave it out")
    result = solve(problem)
    w = result.ordered("x")
    if result.status == "undecided":
        raise LimitReached(f"no optimum was proved at which to fix the integer variables: {result.reason}")
    if result.status != "optimal" or w is None:
        raise InputError(f"the model is {result.status}, so it has no ranges; `solve` shows why")
    return Held(_integers(problem, w), "optimum")


def _integers(problem: Problem, w: Vector) -> dict[int, fmpq]:
    """The integer entries of w. Those of a claim were rounded before, if all were within tolerance."""
    values = {j: w.entry(j) for j in sorted(problem.integers)}
    farthest = max(values, key=lambda j: abs(values[j] - (values[j] + fmpq(1, 2)).floor()))
    if values[farthest].q != 1:
        raise InputError(
            f"the integer {problem.label(farthest)} cannot be fixed at {approximate(values[farthest])}; "
            f"give an integer solution, or {relaxing()}"
        )
    return values
