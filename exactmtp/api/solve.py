"""`solve`, for a `Problem` or the model of any tool."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from exactmtp.adapters.models import stated_problem
from exactmtp.adapters.unread import unread_result
from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import Number
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve as solve_problem


def solve(
    problem: Any,
    *,
    method: str = "auto",
    dual: bool = False,
    eps: Number | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Result:
    """Solve a model exactly, with a proof that has passed the checker.

    The status is about the model as written, which is not modified. If no optimum is proved, the method
    "auto" also looks for a model that has one and differs by at most 1e-12, relatively. That model is
    returned as `nearby`.

    Args:
        problem: A `Problem`, or the model of a supported modelling tool.
        method: "auto" starts from a floating-point solver's result, and "exact" uses no floating-point
            arithmetic. "descent" and "fortified" are Rockafellar's descent algorithms. An integer model
            needs "auto".
        dual: Whether "descent" or "fortified" runs on the dual problem.
        eps: Stop once the bounds on the optimum differ by at most this absolute amount. The default is 0,
            but 1e-9 for "fortified" and for smooth costs such as `exp` or `log`.
        time_limit: Seconds, including the time to read the model, after which the status is "undecided".
            Without a limit, branch and bound still stops after about a minute's work, with the best point
            and bound that it has found.
        sense: "min" or "max", to override the model's objective sense.

    Returns:
        The status, with the optimal solution, the conflicting constraints or a ray, and the certificate.

    Examples:
        >>> import cvxpy
        >>> x = cvxpy.Variable(name="x")
        >>> result = solve(cvxpy.Problem(cvxpy.Minimize(2 * x), [3 * x >= 1]))
        >>> result.status, result.objective, result.x
        ('optimal', Fraction(2, 3), {'x': Fraction(1, 3)})
    """
    with limits.time_limit(time_limit):
        try:
            stated, subject = stated_problem(problem)
        except LimitReached as limit:
            return unread_result(limit)
        result = solve_problem(stated, method=method, dual=dual, eps=eps, time_limit=time_limit, sense=sense)
    return result if subject is None else replace(result, subject=subject)
