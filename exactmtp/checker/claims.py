"""Whether a certificate proves its claim about a problem."""

from __future__ import annotations

from dataclasses import dataclass

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, approximate, quote
from exactmtp.checker.bounds import (
    Invalid,
    dual_point,
    dual_value,
    ordered,
    primal_point,
    primal_value,
    quadratic_term,
)
from exactmtp.checker.convexity import check_convexity
from exactmtp.functions.cost import Nowhere
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    EmptyDomain,
    Infeasible,
    Nonconvex,
    Optimal,
    Unbounded,
)
from exactmtp.model.problem import Problem, require_problem


@dataclass(frozen=True)
class Check:
    """The checker's answer, true if the certificate is valid. If not, `reason` says where it fails."""

    valid: bool
    reason: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def check(problem: Problem, certificate: Certificate) -> Check:
    require_problem(problem)
    try:
        match certificate:
            case Optimal(x, y, objective, convexity):
                _bounds(problem, Bounds(x, y, objective, objective, None, convexity))
            case Bounds():
                _bounds(problem, certificate)
            case Infeasible(y):
                _infeasible(problem, ordered(y, problem.row_names, "row"))
            case EmptyDomain(name, is_row):
                _empty(problem, name, is_row)
            case Unbounded(x, ray):
                primal_value(problem, ordered(x, problem.column_names, "column"))
                _descends_for_ever(problem, ordered(ray, problem.column_names, "column"))
            case Nonconvex(direction):
                if not quadratic_term(problem, ordered(direction, problem.column_names, "column")) < 0:
                    raise Invalid("the quadratic term is convex along the direction")
            case _:
                raise Invalid("this is not a certificate")
    except Invalid as failure:
        return Check(False, str(failure))
    return Check(True)


def _bounds(problem: Problem, claim: Bounds) -> None:
    above: Extended = INF
    below: Extended = NEG_INF
    if claim.x is not None:
        above = primal_value(problem, ordered(claim.x, problem.column_names, "column"))
    if claim.y is not None:
        y = ordered(claim.y, problem.row_names, "row")
        point = claim.x if claim.tangent is None else claim.tangent
        tangent = None if point is None else ordered(point, problem.column_names, "column")
        below = dual_value(problem, y if problem.sense == "min" else y.negated(), tangent)
        check_convexity(problem, claim.convexity)
    lower, upper = (below, above) if problem.sense == "min" else (-above, -below)
    for side, proved, miss in ("lower", lower, lower < claim.lower), ("upper", upper, upper > claim.upper):
        if miss:
            by = approximate(abs(proved - getattr(claim, side)), 3)
            raise Invalid(f"the {side} bound proved is {approximate(proved)}, which misses the claim by {by}")


def _infeasible(problem: Problem, y: Vector) -> None:
    """v·x is 0 for every x in C, so no x in C lies in a box on which v·x < 0."""
    largest: Extended = ZERO
    for j, (cost, v) in enumerate(zip(problem.costs, dual_point(problem, y).numerators, strict=True)):
        if v:
            largest += (cost.upper if v > 0 else cost.lower) * v
            if largest is INF:
                raise Invalid(f"the Farkas vector needs a bound that {problem.label(j)} does not have")
    if not largest < 0:
        raise Invalid("the Farkas vector leads to no contradiction")


def _empty(problem: Problem, name: str, is_row: bool) -> None:
    names, first = (problem.row_names, len(problem.column_names)) if is_row else (problem.column_names, 0)
    if name not in names:
        raise Invalid(f"the model has no {'row' if is_row else 'column'} {quote(name)}")
    j = first + names.index(name)
    if not problem.costs[j].domain.is_empty:
        raise Invalid(f"the bounds of {problem.label(j)} do not contradict each other")


def _descends_for_ever(problem: Problem, ray: Vector) -> None:
    """Far along z, f_j rises at the rate of an end of D_j, and nowhere faster."""
    if problem.quadratic is not None and any(problem.quadratic.times(ray).numerators):
        raise Invalid("the quadratic term is not constant along the ray")
    rate: Extended = ZERO
    for j, (cost, z) in enumerate(zip(problem.costs, primal_point(problem, ray).numerators, strict=True)):
        if z:
            slopes = cost if isinstance(cost, Nowhere) else cost.conjugate()
            rate += (slopes.upper if z > 0 else slopes.lower) * z
            if rate is INF:
                raise Invalid(f"the ray is stopped by {problem.label(j)}")
    if not rate < 0:
        raise Invalid("the objective does not improve along the ray")
