"""Proofs of infeasibility and unboundedness: the easy half of the Combinatorial Separation Theorem.

C and D are orthogonal. If z is in one of them and z·x < 0 for all x in a box, the other has no point in it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress, count

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ZERO, Infinity, quote
from exactmtp.checker.bounds import Invalid, dual_point, ordered, primal_point, primal_value
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import EmptyDomain, Infeasible, Named, Unbounded
from exactmtp.model.problem import Problem


def check_infeasible(problem: Problem, claim: Infeasible) -> None:
    """v in D separates the domains C_j of the costs from C, so (P) has no feasible point."""
    v = dual_point(problem, ordered(claim.y, problem.row_names, "row"))
    domains = {j: problem.costs[j].domain for j in compress(count(), v.numerators)}
    if not _is_negative_on(problem, v, domains, "the Farkas vector needs a bound that {} does not have"):
        raise Invalid("the Farkas vector leads to no contradiction")


def check_empty_domain(problem: Problem, claim: EmptyDomain) -> None:
    """Check that one domain C_j is empty. The theorem assumes nonempty intervals, so this is a case apart."""
    if claim.is_row:
        kind, names, first = "row", problem.row_names, len(problem.column_names)
    else:
        kind, names, first = "column", problem.column_names, 0
    if claim.name not in names:
        raise Invalid(f"the model has no {kind} {quote(claim.name)}")
    j = first + names.index(claim.name)
    if not problem.costs[j].domain.is_empty:
        raise Invalid(f"the bounds of {problem.label(j)} do not contradict each other")


def check_unbounded(problem: Problem, claim: Unbounded) -> None:
    """Theorem 3: if (P) is feasible and (D) is not, then inf (P) = sup (D) = -∞."""
    # (P) is feasible, since `primal_value` raises for an infeasible point.
    primal_value(problem, ordered(claim.x, problem.column_names, "column"))
    # (D) is infeasible: no v in D lies in the domains D_j of the conjugates.
    check_ray(problem, claim.ray, [cost.conjugate().domain for cost in problem.proper_costs])


def check_ray(problem: Problem, direction: Named, slopes: Sequence[Interval]) -> None:
    """Check that the ray z in C has z·v < 0 for all v in the box of slopes, so that no such v is in D."""
    ray = ordered(direction, problem.column_names, "column")
    # With a quadratic term, v has a part Qt as well. For z·Qt to be 0 at every t, Qz must be 0.
    if problem.quadratic is not None and any(problem.quadratic.times(ray).numerators):
        raise Invalid("the quadratic term is not constant along the ray")
    if not _is_negative_on(problem, primal_point(problem, ray), slopes, "the ray is stopped by {}"):
        raise Invalid("the objective does not improve along the ray")


def _is_negative_on(
    problem: Problem, z: Vector, box: Sequence[Interval] | Mapping[int, Interval], if_endless: str
) -> bool:
    """Whether z·x < 0 for every x in the box. `if_endless` is the message if z·x has no upper bound."""
    supremum = ZERO  # times the denominator of z, which is positive
    is_reached = True
    for j, entry in compress(enumerate(z.numerators), z.numerators):
        interval = box[j]
        if entry > 0:
            end, is_open = interval.upper, interval.upper_open
        else:
            end, is_open = interval.lower, interval.lower_open
        if isinstance(end, Infinity):
            raise Invalid(if_endless.format(problem.label(j)))
        supremum += end * entry
        if is_open:
            is_reached = False
    return supremum < 0 if is_reached else supremum <= 0
