"""OR-Tools' MathOpt."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.protocol_buffers import refuse_other_fields
from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    USE_A_PENALTY,
    USE_BINARIES,
    USE_ONE_OBJECTIVE,
    USE_OTHER_OR_TOOLS,
    constraint_named,
    unsupported,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem, type_name
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INFEASIBLE_OR_UNBOUNDED": "infeasible_or_unbounded",
}
# The fields of a model that we read. Whatever else it holds is refused, also if a later version adds it.
_READ = (
    "name",
    "variables",
    "objective",
    "linear_constraints",
    "linear_constraint_matrix",
    "indicator_constraints",
)
_OF_AN_INDICATOR = ("name", "indicator_id", "activate_on_zero", "expression", "lower_bound", "upper_bound")
_OF_THE_ROWS = ("ids", "names", "lower_bounds", "upper_bounds")
_OF_THE_COLUMNS = (*_OF_THE_ROWS, "integers")
_OF_THE_OBJECTIVE = (
    "name",
    "maximize",
    "offset",
    "linear_coefficients",
    "quadratic_coefficients",
    "priority",
)


def certify(model: Any, result: Any = None, **options: Any) -> Verdict:
    """Certify the answer to a model of OR-Tools' MathOpt.

    Args:
        model: A `mathopt.Model`.
        result: What `mathopt.solve` returned for it.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> from ortools.math_opt.python import mathopt
        >>> model = mathopt.Model()
        >>> model.maximize(3 * model.add_variable(lb=0, ub=4, name="x"))
        >>> certify(model, mathopt.solve(model, mathopt.SolverType.GLOP)).verdict
        'exact'
    """
    return certify_answer(partial(read_answer, model, result), options)


def read_answer(model: Any, result: Any) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    if not hasattr(result, "termination"):
        raise InputError("a MathOpt model needs what `mathopt.solve` returned: certify(model, result)")
    return problem, _claim(model, result)


def problem_of(model: Any) -> Problem:
    """The model, from its protocol buffer, which holds every digit."""
    if not hasattr(model, "export_model"):
        raise unsupported(f"a {type_name(model)}", USE_OTHER_OR_TOOLS, MODEL)
    stored = model.export_model()
    for field, parts in stored.ListFields():
        if field.name not in _READ:
            raise _refusal(field.name, parts)
    columns = stored.variables
    rows = stored.linear_constraints
    objective = stored.objective
    refuse_other_fields(columns, _OF_THE_COLUMNS, "the variables")
    refuse_other_fields(rows, _OF_THE_ROWS, "the constraints")
    refuse_other_fields(objective, _OF_THE_OBJECTIVE, OBJECTIVE)
    builder = Builder("max" if objective.maximize else "min", name=stored.name)
    for column in zip(
        columns.ids, _names(columns), columns.lower_bounds, columns.upper_bounds, columns.integers
    ):
        builder.add_column(*column)
    terms: dict[int, list[tuple[int, float]]] = {row: [] for row in rows.ids}
    for row, key, coefficient in ticking(_entries(stored.linear_constraint_matrix)):
        terms[row].append((key, coefficient))
    for row, name, lower, upper in zip(rows.ids, _names(rows), rows.lower_bounds, rows.upper_bounds):
        builder.add_row(name, terms[row], lower, upper)
    for key, indicator in sorted(stored.indicator_constraints.items()):
        _add_indicator(builder, indicator.name or f"indicator{key}", indicator)
    slopes = objective.linear_coefficients
    builder.add_objective(zip(slopes.ids, slopes.values), objective.offset)
    for first, second, coefficient in _entries(objective.quadratic_coefficients):
        builder.add_product(first, second, coefficient)
    return builder.problem()


def _add_indicator(builder: Builder, name: str, indicator: Any) -> None:
    place = constraint_named(name)
    refuse_other_fields(indicator, _OF_AN_INDICATOR, place)
    if not indicator.HasField("indicator_id"):
        raise unsupported("an indicator without its binary variable", "give it one, or delete it", place)
    terms = zip(indicator.expression.ids, indicator.expression.values)
    value = 0 if indicator.activate_on_zero else 1
    builder.add_indicator(
        name, indicator.indicator_id, value, terms, indicator.lower_bound, indicator.upper_bound
    )


def _names(group: Any) -> list[str]:
    return list(group.names) or [""] * len(group.ids)


def _entries(matrix: Any) -> Iterable[tuple[int, int, float]]:
    return zip(matrix.row_ids, matrix.column_ids, matrix.coefficients)


def _refusal(field: str, parts: Any) -> InputError:
    """`parts` is what the model holds in a field that we do not read."""
    found = f"the kind {field.removesuffix('s').replace('_', ' ')}"
    if not field.endswith("_constraints"):
        return unsupported(found, USE_ONE_OBJECTIVE if "objective" in field else "leave it out", MODEL)
    instead = USE_BINARIES if field.startswith("sos") else USE_A_PENALTY
    return unsupported(found, instead, constraint_named(parts[min(parts)].name))


def _claim(model: Any, result: Any) -> Claim:
    status = _STATUSES.get(result.termination.reason.name, "unknown")
    best = result.solutions[0] if result.solutions else None
    has_point = best is not None and best.primal_solution is not None
    if has_point and status in ("optimal", "unknown"):
        claim = _claim_of_solution(model, best, status)
    else:
        claim = noted(Claim(status), notes.NO_VALUES, best is not None)
    claim = noted(claim, notes.NO_FARKAS_VECTOR, bool(result.dual_rays))
    return noted(claim, notes.NO_RAY, bool(result.primal_rays))


def _claim_of_solution(model: Any, solution: Any, status: Status) -> Claim:
    primal = solution.primal_solution
    dual = solution.dual_solution
    x = _in_order(primal.variable_values, model.variables())
    if x is None:
        raise InputError(
            "the result's variables are not the model's: it is filtered, or from another solve; "
            "solve the model as it is now, with no filter"
        )
    y = reduced = None
    if dual is not None and (status == "unknown" or dual.feasibility_status.name == "FEASIBLE"):
        y = _in_order(dual.dual_values, model.linear_constraints())
        reduced = _in_order(dual.reduced_costs, model.variables())
    claim = solver_claim(status, x=x, y=y, reduced_costs=reduced, objective=primal.objective_value)
    if dual is not None:
        claim = noted(claim, notes.NO_DUALS, y is None and bool(dual.dual_values))
        claim = noted(claim, notes.NO_REDUCED_COSTS, reduced is None and bool(dual.reduced_costs))
    return noted(claim, notes.NO_BASIS, solution.basis is not None)


def _in_order(values: Mapping[Any, float], keys: Iterable[Any]) -> list[float] | None:
    """The values in the order of the keys' ids, or None if the keys differ, as in a filtered result."""
    ordered = sorted(keys, key=lambda key: key.id)
    return [values[key] for key in ordered] if values.keys() == set(ordered) else None
