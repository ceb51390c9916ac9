"""`linprog`, called as SciPy's is and answering in fractions."""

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
    """Minimise `c`·x subject to `A_ub` x ≤ `b_ub`, `A_eq` x = `b_eq` and the `bounds`, exactly.

    `bounds` is one (lower, upper) for all variables or one for each, with None for no bound. `method` is
    as in `solve`, and SciPy's names of methods all mean "auto". Of the `options` only `time_limit` applies,
    and `x0` changes nothing. A `callback` is refused. Beside SciPy's fields the answer has `result`, with
    the certificate, conflict or ray.

    `integrality` is 1 for an integer variable and 0 for another, for all or for each. An integer model has
    no marginals. At a limit its status is 1, with the best point and `mip_dual_bound`.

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
    """In a problem made from arrays the variables are the columns, the inequalities, then the equations."""
    return len(problem.column_names) + sum(name.startswith("ub") for name in problem.row_names)


def _at_point(problem: Problem, w: Vector) -> dict[str, Any]:
    """The fields that a point tells, with no marginals."""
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
    prices = [to_fraction(line[0] - entry) for line, entry in zip(lines, v) if line is not None]
    fields = _at_point(problem, optimal.x.ordered(problem.column_names))
    fields["ineqlin"]["marginals"] = prices[n:split]
    fields["eqlin"]["marginals"] = prices[split:]
    fields["lower"]["marginals"] = [max(price, Fraction(0)) for price in prices[:n]]
    fields["upper"]["marginals"] = [min(price, Fraction(0)) for price in prices[:n]]
    return fields
