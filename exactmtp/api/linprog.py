"""`linprog`, which takes the arguments of SciPy's function and answers in fractions."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactmtp.adapters.unread import unread_result
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import to_fraction
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Optimal
from exactmtp.model.from_arrays import integer_columns, linprog_problem
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve

_CODES = {"optimal": 0, "undecided": 1, "infeasible": 2, "unbounded": 3}  # SciPy's numbers for `status`
_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")


class Fields(dict[str, Any]):
    """A dict whose keys are attributes too, like SciPy's `OptimizeResult`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> Fields:
    """Solve an LP exactly, with the arguments and result fields of `scipy.optimize.linprog`.

    The LP is to minimise `c @ x` subject to `A_ub @ x <= b_ub`, `A_eq @ x == b_eq` and the `bounds`.

    Args:
        c: The objective coefficients.
        A_ub: The matrix of the inequality constraints, dense or sparse.
        b_ub: Their right-hand sides.
        A_eq: The matrix of the equality constraints, dense or sparse.
        b_eq: Their right-hand sides.
        bounds: One pair `(lower, upper)` for all variables, or a pair for each. None means no bound.
        method: As for `solve`. The names of SciPy's methods all mean "auto".
        callback: Must be None.
        options: Only the key "time_limit" is used. The limit, in seconds, includes reading the arrays.
        x0: Ignored.
        integrality: 1 for an integer variable and 0 for a continuous one, either for all or for each.

    Returns:
        A dict whose keys are also attributes, with numbers as fractions and vectors as lists. It has SciPy's
            `x`, `fun`, `slack`, `con`, `success`, `status`, `message`, `ineqlin`, `eqlin`, `lower` and
            `upper`, and the full `Result` as `result`. `status` is 0 for optimal, 1 at a limit, 2 for
            infeasible and 3 for unbounded. An integer model has no marginals. It has `mip_dual_bound`, and
            at a limit `x` is the best point found.

    Examples:
        >>> answer = linprog([-1, -1], A_ub=[[3, 1], [1, 2]], b_ub=[1, 1])
        >>> answer.success, answer.fun, answer.x
        (True, Fraction(-3, 5), [Fraction(1, 5), Fraction(2, 5)])
    """
    if callback is not None:
        raise InputError("linprog takes no callback")
    method = "auto" if str(method).lower() in _SCIPY_METHODS else method
    with limits.time_limit((options or {}).get("time_limit")):
        try:
            problem = linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
            problem = problem.changed(integers=integer_columns(integrality, len(problem.column_names)))
        except LimitReached as limit:
            # Any `integrality` may mean an integer model, whose caller expects a dual bound.
            return _scipy_fields(unread_result(limit), is_integer=integrality is not None)
        result = solve(problem, method=method)
    return _scipy_fields(result, is_integer=bool(problem.integers))


def _scipy_fields(result: Result, is_integer: bool) -> Fields:
    problem = result.problem
    answer = Fields(
        x=None,
        fun=result.objective,
        slack=None,
        con=None,
        success=result.status == "optimal",
        status=_CODES[result.status],
        message=result.reason or f"proved {result.status}",
        result=result,
    )
    for key in "ineqlin", "eqlin", "lower", "upper":
        answer[key] = Fields(residual=None, marginals=None)
    if is_integer:
        answer.update(_integer_solution(problem, result))
    elif isinstance(result.certificate, Optimal):
        answer.update(_solution(problem, result.certificate))
    return answer


def first_equation(problem: Problem) -> int:
    """The index of the first equation. Columns come first, then inequalities, then equations."""
    return len(problem.column_names) + sum(name.startswith("ub") for name in problem.row_names)


def _at_point(problem: Problem, w: Vector) -> dict[str, Any]:
    """The fields that follow from the point alone, which are all but the marginals."""
    n = len(problem.column_names)
    split = first_equation(problem)
    x = primal_point(problem, w).entries()
    room = [to_fraction(cost.upper - entry) for cost, entry in zip(problem.costs, x)]
    above_lower = [to_fraction(entry - cost.lower) for cost, entry in zip(problem.costs, x[:n])]
    residuals = {"ineqlin": room[n:split], "eqlin": room[split:], "lower": above_lower, "upper": room[:n]}
    fields = {key: Fields(residual=residual, marginals=None) for key, residual in residuals.items()}
    return {
        "x": [to_fraction(entry) for entry in x[:n]],
        "slack": room[n:split],
        "con": room[split:],
    } | fields


def _integer_solution(problem: Problem, result: Result) -> dict[str, Any]:
    w = None if result.status == "unbounded" else result.ordered("x")
    if w is None:
        return {"mip_dual_bound": result.lower if result.status == "undecided" else None}
    return _at_point(problem, w) | {"fun": result.upper, "mip_dual_bound": result.lower}


def _solution(problem: Problem, optimal: Optimal) -> dict[str, Any]:
    n = len(problem.column_names)
    split = first_equation(problem)
    v = dual_point(problem, optimal.y.ordered(problem.row_names)).entries()
    lines = [cost.affine() for cost in problem.costs]
    marginals = [to_fraction(line[0] - entry) for line, entry in zip(lines, v) if line is not None]
    fields = _at_point(problem, optimal.x.ordered(problem.column_names))
    fields["ineqlin"]["marginals"] = marginals[n:split]
    fields["eqlin"]["marginals"] = marginals[split:]
    fields["lower"]["marginals"] = [max(dual, Fraction(0)) for dual in marginals[:n]]
    fields["upper"]["marginals"] = [min(dual, Fraction(0)) for dual in marginals[:n]]
    return fields
