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
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import EmptyDomain, Infeasible, Named, Unbounded
from exactmtp.model.regrouping import regrouped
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
    problem = regrouped(case.problem)  # a cost's own square may be what makes Q flat along a ray
    stated, feastol, proof = case.stated, case.tolerances.feastol, truth.certificate
    matrix, costs = problem.matrix, problem.proper_costs
    if isinstance(proof, Infeasible) and stated.y is not None:
        name, y = "Farkas vector", stated.y
        unit = largest_entry(y)
        exact = check(problem, Infeasible(Named.of(problem.row_names, y)))
        direction, box = dual_point(problem, y), [cost.domain for cost in costs]
        terms = [largest_term(column, y) for column in matrix.columns] + [ZERO] * matrix.height
        is_flat = True
    elif isinstance(proof, Unbounded) and stated.ray is not None:
        name, z = "ray", stated.ray
        unit = largest_entry(z)
        exact = check(problem, Unbounded(proof.x, Named.of(problem.column_names, z)))
        direction, box = primal_point(problem, z), [cost.conjugate().domain for cost in costs]
        terms = [ZERO] * matrix.width + [largest_term(row, z) for row in matrix.rows]
        is_flat = _is_nearly_flat(problem.quadratic, z, feastol * unit)
    else:
        if isinstance(proof, EmptyDomain) and stated.y is not None:
            yield Finding(
                "exact", "the model is infeasible by its bounds alone; the Farkas vector is not judged"
            )
        return
    status = f"the model is {truth.status}"
    if exact:
        yield Finding("exact", f"{status}, and the {name} proves it")
    elif is_flat and _nearly_separates(direction, box, unit, terms, feastol):
        yield Finding("within_tolerance", f"{status}; the {name} is right within tolerance")
    else:
        yield refuted("wrong_duals", f"{status}, but the {name} is wrong: {exact.reason}")


def _is_nearly_flat(quadratic: Matrix | None, z: Vector, leeway: fmpq) -> bool:
    """Whether Qz is nearly 0. Each row of Q is its own measure, so scaling the objective changes nothing."""
    if quadratic is None:
        return True
    steepest = [max(map(abs, line.values()), default=ZERO) for line in quadratic.columns]
    return all(abs(bend) <= leeway * most for bend, most in zip(quadratic.times(z).entries(), steepest))


def _nearly_separates(
    direction: Vector, box: Sequence[Interval], unit: fmpq, terms: Sequence[fmpq], feastol: fmpq
) -> bool:
    """Whether direction·x < 0 all over the box, but for tolerably small entries that stand in the way."""
    supremum = ZERO
    is_reached = True
    for entry, interval, term in zip(direction.entries(), box, terms, strict=True):
        if entry > 0:
            end, is_open = interval.upper, interval.upper_open
        else:
            end, is_open = interval.lower, interval.lower_open
        if isinstance(end, Infinity):
            if abs(entry) > feastol * (unit + term):
                return False
        elif abs(entry) <= feastol * term:  # what is left where terms cancel, which a far bound would magnify
            supremum += min(ZERO, entry * end)
        else:
            supremum += entry * end
            is_reached = is_reached and not is_open
    return supremum < 0 if is_reached else supremum <= 0
