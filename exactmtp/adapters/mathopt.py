"""OR-Tools' MathOpt."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from exactmtp.adapters.builder import Builder
from exactmtp.base.errors import InputError
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem

_STATUSES: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INFEASIBLE_OR_UNBOUNDED": "infeasible_or_unbounded",
}
# The fields of a model that we read. Whatever else it holds is refused, also if a later version adds it.
_READ = ("name", "variables", "objective", "linear_constraints", "linear_constraint_matrix")


def certify(model: Any, result: Any = None, **options: Any) -> Verdict:
    """Judge `result`, which `mathopt.solve` returned for `model`. `options` are those of `exactmtp.certify`.

    >>> from ortools.math_opt.python import mathopt
    >>> model = mathopt.Model()
    >>> model.maximize(3 * model.add_variable(lb=0, ub=4, name="x"))
    >>> certify(model, mathopt.solve(model, mathopt.SolverType.GLOP)).verdict
    'exact'
    """
    problem = problem_of(model)
    if not hasattr(result, "termination"):
        raise InputError("a MathOpt model needs what `mathopt.solve` returned: certify(model, result)")
    return judge(problem, _claim(model, result, with_duals=not problem.integers), **options)


def problem_of(model: Any) -> Problem:
    """The model, from its protocol buffer, which holds every digit."""
    if not hasattr(model, "export_model"):
        raise InputError("of OR-Tools, only a pywraplp Solver and a MathOpt Model are taken")
    stored = model.export_model()
    for field, _ in stored.ListFields():
        if field.name not in _READ:
            raise InputError(f"{field.name.replace('_', ' ')} are not supported")
    columns = stored.variables
    rows = stored.linear_constraints
    objective = stored.objective
    builder = Builder("max" if objective.maximize else "min", name=stored.name)
    for column in zip(
        columns.ids, _names(columns), columns.lower_bounds, columns.upper_bounds, columns.integers
    ):
        builder.add_column(*column)
    terms: dict[int, list[tuple[int, float]]] = {row: [] for row in rows.ids}
    for row, key, coefficient in _entries(stored.linear_constraint_matrix):
        terms[row].append((key, coefficient))
    for row, name, lower, upper in zip(rows.ids, _names(rows), rows.lower_bounds, rows.upper_bounds):
        builder.add_row(name, terms[row], lower, upper)
    slopes = objective.linear_coefficients
    builder.add_objective(zip(slopes.ids, slopes.values), objective.offset)
    for first, second, coefficient in _entries(objective.quadratic_coefficients):
        builder.add_product(first, second, coefficient)
    return builder.problem()


def _names(group: Any) -> list[str]:
    return list(group.names) or [""] * len(group.ids)


def _entries(matrix: Any) -> Iterable[tuple[int, int, float]]:
    return zip(matrix.row_ids, matrix.column_ids, matrix.coefficients)


def _claim(model: Any, result: Any, with_duals: bool) -> Claim:
    status = _STATUSES.get(result.termination.reason.name, "unknown")
    if status != "optimal":
        return Claim(status)
    best = result.solutions[0]
    x = _in_order(best.primal_solution.variable_values, model.variables())
    if x is None:
        raise InputError("the result's variables are not the model's: it is filtered, or from another solve")
    y = reduced = None
    if with_duals and result.has_dual_feasible_solution():
        y = _in_order(best.dual_solution.dual_values, model.linear_constraints())
        reduced = _in_order(best.dual_solution.reduced_costs, model.variables())
    if y is None:
        reduced = None
    return Claim(x=x, y=y, reduced_costs=reduced, objective=best.primal_solution.objective_value)


def _in_order(values: Mapping[Any, float], keys: Iterable[Any]) -> list[float] | None:
    """None unless there is a value for exactly these keys. What a filter left out need not be zero."""
    ordered = sorted(keys, key=lambda key: key.id)
    return [values[key] for key in ordered] if values.keys() == set(ordered) else None
