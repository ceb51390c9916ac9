"""`linprog`, called as SciPy's is and answering in fractions."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import to_fraction
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.linalg.user_input import flat
from exactmtp.model.certificate import Optimal
from exactmtp.model.from_arrays import linprog_problem
from exactmtp.model.problem import Problem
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
    and `x0` changes nothing. A `callback` or any `integrality` is refused. Beside SciPy's fields the answer
    has `result`, with the certificate, conflict or ray.

    >>> answer = linprog([-1, -1], A_ub=[[3, 1], [1, 2]], b_ub=[1, 1])
    >>> answer.success, answer.fun, answer.x
    (True, Fraction(-3, 5), [Fraction(1, 5), Fraction(2, 5)])
    """
    if callback is not None:
        raise InputError("linprog takes no callback")
    if integrality is not None and any(flat(integrality)):
        raise InputError("integer variables are not supported; leave out `integrality` to relax them")
    problem = linprog_problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
    method = "auto" if str(method).lower() in _SCIPY_METHODS else method
    result = solve(problem, method=method, time_limit=(options or {}).get("time_limit"))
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
    if isinstance(result.certificate, Optimal):
        answer.update(_solution(problem, result.certificate))
    return answer


def first_equation(problem: Problem) -> int:
    """In a problem made from arrays the variables are the columns, the inequalities, then the equations."""
    return len(problem.column_names) + sum(name.startswith("ub") for name in problem.row_names)


def _solution(problem: Problem, optimal: Optimal) -> dict[str, Any]:
    n = len(problem.column_names)
    costs = problem.costs
    split = first_equation(problem)
    x = primal_point(problem, optimal.x.ordered(problem.column_names)).entries()
    v = dual_point(problem, optimal.y.ordered(problem.row_names)).entries()
    lines = [cost.affine() for cost in costs]
    prices = [to_fraction(line[0] - entry) for line, entry in zip(lines, v) if line is not None]
    room = [to_fraction(cost.upper - entry) for cost, entry in zip(costs, x)]
    zero = Fraction(0)
    return {
        "x": [to_fraction(entry) for entry in x[:n]],
        "slack": room[n:split],
        "con": room[split:],
        "ineqlin": Fields(residual=room[n:split], marginals=prices[n:split]),
        "eqlin": Fields(residual=room[split:], marginals=prices[split:]),
        "lower": Fields(
            residual=[to_fraction(entry - cost.lower) for cost, entry in zip(costs, x[:n])],
            marginals=[max(price, zero) for price in prices[:n]],
        ),
        "upper": Fields(residual=room[:n], marginals=[min(price, zero) for price in prices[:n]]),
    }
