"""The findings on a claim that a model is infeasible or unbounded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ZERO, Infinity, approximate, extended
from exactmtp.certification.case import Case
from exactmtp.certification.findings import Finding, feasibility, refuted
from exactmtp.certification.residuals import measure
from exactmtp.certification.tolerances import FULL_REACH, largest_entry, largest_term
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.claims import check
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Infeasible, Named, Unbounded
from exactmtp.solvers.result import Result


def findings_on_status(case: Case, truth: Result) -> Iterator[Finding]:
    problem, claimed = case.problem, case.stated.status
    best_value = truth.upper if problem.sense == "min" else truth.lower
    if claimed == "unknown":
        yield Finding("undecided", "the solver made no claim")
    elif truth.status == "nonconvex":
        yield Finding("undecided", "the objective is not convex")
    elif truth.status in claimed.split("_or_"):
        yield from _witness(case, truth)
        if truth.status == "unbounded" and case.stated.w is not None:
            yield from _start_of_ray(case, case.stated.w)
        yield Finding("exact", f"the model is {truth.status}")
    elif truth.status in ("optimal", "epsilon_optimal"):
        goal = "optimum" if truth.attained else "infimum"
        yield refuted("wrong_status", f"the model has an {goal}, {approximate(extended(best_value))}")
    elif truth.status != "undecided":
        yield refuted("wrong_status", f"the model is {truth.status}, not {claimed}")
    elif claimed == "infeasible" and not isinstance(best_value, Infinity):
        yield refuted("wrong_status", "the model has a feasible point")
    else:
        yield Finding("undecided", f"the claim is not proved: {truth.reason}")


def _start_of_ray(case: Case, w: Vector) -> Iterator[Finding]:
    """Feasible points of an unbounded model come in every size, so here the claim's own terms count."""
    reaches = FULL_REACH, FULL_REACH
    yield from feasibility(
        measure(case.problem, w), case.tolerances.feastol, reaches, "is the start of a ray"
    )


def _witness(case: Case, truth: Result) -> Iterator[Finding]:
    """A Farkas vector or ray that comes with the right status is judged too."""
    problem, stated, proof = case.problem, case.stated, truth.certificate
    matrix, costs = problem.matrix, problem.proper_costs
    if isinstance(proof, Infeasible) and stated.y is not None:
        name, y = "Farkas vector", stated.y
        unit = largest_entry(y)
        exact = check(problem, Infeasible(Named.of(problem.row_names, y)))
        direction, box = dual_point(problem, y), [cost.domain for cost in costs]
        terms = [largest_term(column, y) for column in matrix.columns] + [ZERO] * matrix.height
    elif isinstance(proof, Unbounded) and stated.ray is not None:
        name, z = "ray", stated.ray
        unit = largest_entry(z)
        exact = check(problem, Unbounded(proof.x, Named.of(problem.column_names, z)))
        direction, box = primal_point(problem, z), [cost.conjugate().domain for cost in costs]
        terms = [ZERO] * matrix.width + [largest_term(row, z) for row in matrix.rows]
    else:
        return
    allowances = [case.tolerances.feastol * (unit + term) for term in terms]
    status = f"the model is {truth.status}"
    if exact:
        yield Finding("exact", f"{status}, and the {name} proves it")
    elif _nearly_separates(direction, box, allowances):
        yield Finding("within_tolerance", f"{status}; the {name} is right within tolerance")
    else:
        yield refuted("wrong_duals", f"{status}, but the {name} is wrong: {exact.reason}")


def _nearly_separates(direction: Vector, box: Sequence[Interval], allowances: Sequence[fmpq]) -> bool:
    """Whether direction·x < 0 all over the box, but for tolerably small entries that meet no bound."""
    largest = ZERO
    for entry, interval, allowance in zip(direction.entries(), box, allowances, strict=True):
        end = interval.upper if entry > 0 else interval.lower
        if not isinstance(end, Infinity):
            largest += entry * end
        elif abs(entry) > allowance:
            return False
    return largest < 0
