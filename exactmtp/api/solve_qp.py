"""`solve_qp`, which takes the arguments of qpsolvers' function and answers in fractions."""

from __future__ import annotations

from typing import Any

from exactmtp.adapters.unread import unread_result
from exactmtp.api.linprog import Fields, first_equation
from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import ZERO, to_fraction
from exactmtp.checker.bounds import dual_point
from exactmtp.model.certificate import Optimal
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    solver: str | None = None,
    initvals: Any = None,
    verbose: bool = False,
    *,
    method: str = "auto",
    time_limit: float | None = None,
) -> Fields:
    """Solve a convex QP exactly, with the arguments of `qpsolvers.solve_qp`.

    The QP is to minimise `x @ P @ x / 2 + q @ x` subject to `G @ x <= h`, `A @ x == b` and `lb <= x <= ub`.

    Args:
        P: The matrix of the quadratic term, dense or sparse.
        q: The linear objective coefficients.
        G: The matrix of the inequality constraints.
        h: Their right-hand sides.
        A: The matrix of the equality constraints.
        b: Their right-hand sides.
        lb: The lower bounds of the variables. By default there are none.
        ub: The upper bounds of the variables. By default there are none.
        solver: Ignored.
        initvals: Ignored.
        verbose: Ignored.
        method: As for `solve`.
        time_limit: Seconds, including the time to read the arrays, after which the status is "undecided".

    Returns:
        A dict whose keys are also attributes, with numbers as fractions and vectors as lists. It has the
            fields `found`, `obj`, `x`, `y`, `z` and `z_box` of a qpsolvers `Solution`, whose dual values
            satisfy `P @ x + q + A.T @ y + G.T @ z + z_box == 0`. It also has the full `Result` as `result`,
            and its `status`, which says why no solution was found.

    Examples:
        >>> answer = solve_qp([[2, 0], [0, 4]], [0, 0], A=[[1, 1]], b=[1])
        >>> answer.found, answer.obj, answer.x
        (True, Fraction(2, 3), [Fraction(2, 3), Fraction(1, 3)])
    """
    with limits.time_limit(time_limit):
        try:
            problem = qp_problem(P, q, G, h, A, b, lb, ub)
        except LimitReached as limit:
            result = unread_result(limit)
        else:
            result = solve(problem, method=method)
    answer = Fields(
        dict.fromkeys(("x", "y", "z", "z_box")), obj=result.objective, status=result.status, result=result
    )
    answer["found"] = result.status == "optimal"
    if isinstance(result.certificate, Optimal):
        answer.update(_solution(result.problem, result.certificate))
    return answer


def _solution(problem: Problem, optimal: Optimal) -> dict[str, Any]:
    n = len(problem.column_names)
    split = first_equation(problem)
    w = optimal.x.ordered(problem.column_names)
    v = dual_point(problem, optimal.y.ordered(problem.row_names), w).entries()
    duals = []
    for cost, entry in zip(problem.costs, v):
        line = cost.affine()
        linear_cost = ZERO if line is None else line[0]
        duals.append(to_fraction(entry - linear_cost))
    x = [to_fraction(entry) for entry in w.entries()]
    return {"x": x, "z_box": duals[:n], "z": duals[n:split], "y": duals[split:]}
