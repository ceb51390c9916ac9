"""`solve`: the choice of a method."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import NEG_INF, ZERO, Number, rational
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem
from exactmtp.solvers.answers import answer, contradictory_bounds
from exactmtp.solvers.descent import Descent
from exactmtp.solvers.homotopy import follow
from exactmtp.solvers.kkt import Equations
from exactmtp.solvers.linear import solve_linear, why_no_optimum
from exactmtp.solvers.outcome import Outcome
from exactmtp.solvers.result import Result
from exactmtp.solvers.simplex import simplex
from exactmtp.solvers.start import Start

METHODS = ("auto", "exact", "descent", "fortified")
DEFAULT_EPS = fmpq(1, 10**9)


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    dual: bool = False,
    eps: Number | None = None,
    time_limit: float | None = None,
) -> Result:
    """Solve with a checked proof.

    "auto" takes hints from float solvers and "exact" uses no float at all; both are finite and exact.
    "descent" and "fortified" are the paper's algorithms, run on (D) if `dual` is set. `eps` is an absolute
    gap that is good enough; "fortified" needs one, and takes 1e-9 if none is given.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"the problem must be a Problem, as `read` gives, not a {type(problem).__name__}")
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    gap = rational(eps, "eps") if eps is not None else DEFAULT_EPS if method == "fortified" else ZERO
    if gap < 0 or (method == "fortified" and not gap):
        raise InputError(f"eps must be positive, not {gap}")
    with limits.time_limit(time_limit):
        if method in ("auto", "exact"):
            return solve_from(problem, None, use_floats=method == "auto")
        return contradictory_bounds(problem) or _descend(problem, method == "fortified", dual, gap)


def curves_of(problem: Problem) -> list[Curve]:
    return [cost for cost in problem.costs if isinstance(cost, Curve)]


def step_limit(problem: Problem) -> int:
    return 1000 + 20 * len(problem.costs)


def _descend(problem: Problem, fortified: bool, dual: bool, gap: fmpq) -> Result:
    if problem.quadratic is not None:
        raise InputError("descent needs separable costs")
    try:
        descent = Descent(problem.matrix, curves_of(problem), dual=dual)
    except LimitReached as limit:
        return Result(problem, "undecided", None, str(limit))
    reason = "the descent had not ended at its limit of steps"
    try:
        deque(
            descent.fortified(gap, NEG_INF, True)
            if fortified
            else descent.elementary(gap, step_limit(problem)),
            0,
        )
    except LimitReached as limit:
        reason = str(limit)
    return answer(problem, descent.outcome(reason), gap)


def solve_from(
    problem: Problem, start: Start | None, *, use_floats: bool = True, trusted: bool = False
) -> Result:
    if (result := contradictory_bounds(problem)) is not None:
        return result
    if problem.quadratic is not None:
        raise InputError("quadratic objectives cannot be solved")
    try:
        limits.tick()
        return answer(problem, _find(problem, curves_of(problem), start, use_floats, trusted))
    except LimitReached as limit:
        return Result(problem, "undecided", None, str(limit))


def _find(
    problem: Problem, curves: Sequence[Curve], start: Start | None, use_floats: bool, trusted: bool
) -> Outcome:
    matrix = problem.matrix
    if all(curve.is_piecewise_linear for curve in {id(curve): curve for curve in curves}.values()):
        return (
            solve_linear(matrix, curves, start, trusted=trusted)
            if use_floats
            else simplex(matrix, curves, start)
        )
    outcome = follow(Equations(matrix, curves, None)) or why_no_optimum(matrix, curves, use_floats)
    if outcome is None:
        raise ArithmeticError("complementary pivoting missed an optimum that exists")
    return outcome
