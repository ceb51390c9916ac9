"""From what a method found to a result. Every result passes through the checker here."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, magnitude
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.checker.claims import check
from exactmtp.functions.cost import Nowhere
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Convexity,
    EmptyDomain,
    Infeasible,
    Named,
    Nonconvex,
    Optimal,
    Unbounded,
)
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium, Farkas, Gap, Outcome
from exactmtp.solvers.result import Result, Status

_STATUSES: dict[type, Status] = {
    Optimal: "optimal",
    Infeasible: "infeasible",
    EmptyDomain: "infeasible",
    Unbounded: "unbounded",
    Bounds: "undecided",
    Nonconvex: "nonconvex",
}


def proved(problem: Problem, certificate: Certificate) -> Result:
    if not (answer := check(problem, certificate)):
        return _rejected(problem, answer.reason)
    return Result(problem, _STATUSES[type(certificate)], certificate)


def _rejected(problem: Problem, reason: str | None) -> Result:
    return Result(problem, "undecided", None, f"the checker rejected exactmtp's own answer, a bug: {reason}")


def contradictory_bounds(problem: Problem) -> Result | None:
    for j, cost in enumerate(problem.costs):
        if isinstance(cost, Nowhere):
            name = [*problem.column_names, *problem.row_names][j]
            return proved(problem, EmptyDomain(name, j >= len(problem.column_names)))
    return None


def answer(
    problem: Problem, outcome: Outcome, eps: fmpq = ZERO, convexity: Convexity | None = None
) -> Result:
    """Bounds that meet are `optimal`, bounds within `eps` are `epsilon_optimal`, and others `undecided`."""
    if isinstance(outcome, Gap) and outcome.w is None and outcome.y is None:
        return Result(problem, "undecided", None, outcome.reason)
    limits.announce("checking")
    try:
        certificate = certificate_of(problem, outcome, convexity, eps)
    except Invalid as failure:
        if problem.has_smooth_costs:
            return Result(problem, "undecided", None, "the values of the costs are too large to enclose")
        return _rejected(problem, str(failure))
    result = proved(problem, certificate)
    if isinstance(result.certificate, Bounds) and isinstance(outcome, Gap):
        if result.certificate.upper - result.certificate.lower <= eps:
            return replace(result, status="epsilon_optimal")
        return replace(result, reason=outcome.reason)
    return result


def certificate_of(problem: Problem, outcome: Outcome, convexity: Convexity | None, eps: fmpq) -> Certificate:
    """Not yet checked. Raises `Invalid` if a point is outside its domain."""
    point = getattr(outcome, "w", None)
    if point is None or not problem.has_smooth_costs:
        return _certificate(problem, outcome, convexity, eps)
    with precision(working_bits(eps, primal_value(problem, point))):
        return _certificate(problem, outcome, convexity, eps)


def _certificate(problem: Problem, outcome: Outcome, convexity: Convexity | None, eps: fmpq) -> Certificate:
    columns, rows, sign = problem.column_names, problem.row_names, problem.sign
    if isinstance(outcome, Farkas):
        return Infeasible(Named.of(rows, outcome.y.unit()))
    if not isinstance(outcome, Equilibrium | Gap):
        return Unbounded(Named.of(columns, outcome.w), Named.of(columns, outcome.direction.unit()))
    w, y = outcome.w, outcome.y
    x = None if w is None else Named.of(columns, w)
    prices = None if y is None else Named.of(rows, y if sign > 0 else y.negated())
    above = INF if w is None else primal_value(problem, w)
    gap = outcome if isinstance(outcome, Gap) else Gap(w, y, "")
    below = (
        above
        if isinstance(outcome, Equilibrium)
        else NEG_INF
        if y is None
        else dual_value(problem, y, gap.tangent or w)
    )
    if x is not None and prices is not None and isinstance(above, fmpq) and above == below:
        return Optimal(x, prices, sign * above, convexity)  # a gap of zero leaves Q·tangent = Q·w
    if problem.has_smooth_costs:
        below, above = -_rounded_up(-below, eps), _rounded_up(above, eps)
    lower, upper = (below, above) if sign > 0 else (-above, -below)
    if y is None:
        return Bounds(x, None, lower, upper)
    tangent, escape = (None if z is None else Named.of(columns, z) for z in (gap.tangent, gap.escape))
    return Bounds(
        x, prices, lower, upper, tangent, convexity, gap.attained if escape is None else False, escape
    )


def _rounded_up(bound: Extended, eps: fmpq) -> Extended:
    """Short, and with room to spare, as the checker's enclosures need not be the very same."""
    grid = fmpq(2) ** (magnitude(eps) - 12 if eps else -100)
    return bound if isinstance(bound, Infinity) else ((bound / grid).ceil() + 1) * grid
