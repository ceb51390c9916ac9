"""OR-Tools' `pywraplp.Solver`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.protocol_buffers import refuse_other_fields
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.refusals import (
    MODEL,
    USE_BINARIES,
    USE_OTHER_OR_TOOLS,
    constraint_named,
    unsupported,
    variable_named,
)
from exactmtp.certification.certify import certify as judge
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.problem import Problem, type_name
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "MPSOLVER_OPTIMAL": "optimal",
    "MPSOLVER_INFEASIBLE": "infeasible",
    "MPSOLVER_UNBOUNDED": "unbounded",
}
# The fields that we read, and those that only steer the search. Any other is refused.
_OF_A_MODEL = {
    "name",
    "variable",
    "constraint",
    "general_constraint",
    "maximize",
    "objective_offset",
    "solution_hint",
    "annotation",
}
_OF_A_COLUMN = {
    "name",
    "lower_bound",
    "upper_bound",
    "objective_coefficient",
    "is_integer",
    "branching_priority",
}
_OF_A_ROW = {"name", "lower_bound", "upper_bound", "var_index", "coefficient", "is_lazy"}
_KEEP_A_BASIS = ("Glop", "Clp")  # the others cannot be asked for one without logging an error


def certify(solver: Any, **options: Any) -> Verdict:
    """Certify the answer of an OR-Tools `pywraplp.Solver`.

    Args:
        solver: The solver after `Solve`, with its model unchanged.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> from ortools.linear_solver import pywraplp
        >>> solver = pywraplp.Solver.CreateSolver("GLOP")
        >>> x = solver.NumVar(0, 4, "x")
        >>> solver.Maximize(3 * x)
        >>> status = solver.Solve()
        >>> certify(solver).verdict
        'exact'
    """
    return certify_answer(partial(read_answer, solver), options, _certify_with_caveat)


def read_answer(solver: Any) -> tuple[Problem, Claim]:
    problem = problem_of(solver)
    return problem, _claim(solver, with_duals=not problem.integers)


def _certify_with_caveat(problem: Problem, claim: Claim, **options: Any) -> Verdict:
    """Certify, and if INFEASIBLE is refuted, add that pywraplp uses the word loosely."""
    verdict = judge(problem, claim, **options)
    if claim.status == "infeasible" and verdict.verdict == "refuted":
        return replace(verdict, reason=f"{verdict.reason} ({notes.PYWRAPLP_AMBIGUOUS})")
    return verdict


def problem_of(solver: Any) -> Problem:
    """The model, from the solver's protocol buffer. Unlike its MPS file, that holds every digit."""
    if not hasattr(solver, "ExportModelToProto"):
        raise unsupported(f"a {type_name(solver)}", USE_OTHER_OR_TOOLS, MODEL)
    model = _messages().MPModelProto()
    solver.ExportModelToProto(model)
    refuse_other_fields(model, _OF_A_MODEL, MODEL)
    builder = Builder("max" if model.maximize else "min", name=model.name)
    for j, column in enumerate(model.variable):
        refuse_other_fields(column, _OF_A_COLUMN, variable_named(column.name))
        builder.add_column(j, column.name, column.lower_bound, column.upper_bound, column.is_integer)
    for row in model.constraint:
        refuse_other_fields(row, _OF_A_ROW, constraint_named(row.name))
        builder.add_row(row.name, zip(row.var_index, row.coefficient), row.lower_bound, row.upper_bound)
    for k, general in enumerate(model.general_constraint):
        _add_indicator(builder, general.name or f"indicator{k}", general)
    slopes = [column.objective_coefficient for column in model.variable]
    builder.add_objective(enumerate(slopes), model.objective_offset)
    return builder.problem()


def _add_indicator(builder: Builder, name: str, general: Any) -> None:
    """Add an indicator, the only general constraint that a solver keeps from `LoadModelFromProto`."""
    kind = general.WhichOneof("general_constraint")
    if kind != "indicator_constraint":
        raise unsupported(f"the kind {kind}", USE_BINARIES, constraint_named(name))
    indicator = general.indicator_constraint
    row = indicator.constraint
    refuse_other_fields(row, _OF_A_ROW, constraint_named(name))
    terms = zip(row.var_index, row.coefficient)
    builder.add_indicator(
        name, indicator.var_index, indicator.var_value, terms, row.lower_bound, row.upper_bound
    )


def _messages() -> Any:
    return require("ortools.linear_solver.linear_solver_pb2", "ortools")


def _claim(solver: Any, with_duals: bool) -> Claim:
    messages = _messages()
    answer = messages.MPSolutionResponse()
    solver.FillSolutionResponseProto(answer)
    word = messages.MPSolverResponseStatus.Name(answer.status)
    status = _STATUSES.get(word, "unknown")
    if word not in ("MPSOLVER_OPTIMAL", "MPSOLVER_FEASIBLE"):
        return Claim(status)
    # After an edit the status stays, but all values read as zero and there are no activities.
    if len(solver.ComputeConstraintActivities()) != solver.NumConstraints():
        raise InputError("the model has been changed since it was solved; solve it again")
    x = list(answer.variable_value)
    if not with_duals or solver.IsMip():
        return solver_claim(status, x=x, objective=answer.objective_value)
    y = list(answer.dual_value)
    reduced = list(answer.reduced_cost)
    claim = solver_claim(status, x=x, y=y, reduced_costs=reduced, objective=answer.objective_value)
    return noted(claim, notes.NO_BASIS, solver.SolverVersion().startswith(_KEEP_A_BASIS))
