"""Builds a `Result` from what a method found. Every result passes through the checker here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, magnitude
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.checker.claims import NearbyFacts, check_own
from exactmtp.functions.cost import Nowhere
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Convexity,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Nonconvex,
    Optimal,
    Tree,
    Unbounded,
)
from exactmtp.model.problem import Problem
from exactmtp.reports.results import tree_status
from exactmtp.solvers.results.outcome import Equilibrium, Farkas, Gap, Outcome
from exactmtp.solvers.results.result import NearbyModel, Result, Status

_STATUSES: dict[type, Status] = {
    Optimal: "optimal",
    Infeasible: "infeasible",
    EmptyDomain: "infeasible",
    Unbounded: "unbounded",
    Bounds: "undecided",
    Nonconvex: "nonconvex",
}

BUG = "the checker rejected exactmtp's own answer, a bug"
_GRID_BITS = 12  # reported bounds are rounded this many bits below eps, which hardly widens the gap
_FINEST_GRID_BITS = 100  # where no eps is given


def proved(problem: Problem, certificate: Certificate) -> Result:
    """The result that our own certificate proves, or `undecided` if the checker rejects it."""
    return checked_result(problem, certificate, None, BUG)


def checked_result(
    problem: Problem, certificate: Certificate, if_open: str | None, if_invalid: str
) -> Result:
    """`if_open` is the reason if only bounds are proved, and `if_invalid` if the checker rejects."""
    checked = check_own(problem, certificate)
    if not checked:
        return Result(problem, "undecided", None, f"{if_invalid}: {checked.reason}")
    status = status_of(certificate)
    return Result(problem, status, certificate, if_open if status == "undecided" else None)


def status_of(certificate: Certificate) -> Status:
    return tree_status(certificate) if isinstance(certificate, Tree) else _STATUSES[type(certificate)]


def nearby_model(nearby: Nearby, facts: NearbyFacts, gap: fmpq = ZERO) -> NearbyModel:
    """Uses the change and the bounds that the checker found. Irrational bounds are rounded near `gap`."""
    changed, size, lower, upper = facts
    proof = nearby.certificate
    if isinstance(proof, Bounds | Tree):
        if changed.has_smooth_costs:
            lower, upper = (
                max(proof.lower, -_rounded_up(-lower, gap)),
                min(proof.upper, _rounded_up(upper, gap)),
            )
        proof = replace(proof, lower=lower, upper=upper)
    if isinstance(proof, Bounds) and isinstance(lower, fmpq) and lower == upper and proof.tangent is None:
        proof = Optimal(proof.x, proof.y, lower, proof.convexity) if proof.x and proof.y else proof
    status = status_of(proof)
    result = Result(changed, status, proof, "the proof leaves this gap" if status == "undecided" else None)
    return NearbyModel(replace(nearby, change=size, certificate=proof), result)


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
        return Result(problem, "undecided", None, f"{BUG}: {failure}")
    result = proved(problem, certificate)
    if isinstance(result.certificate, Bounds) and isinstance(outcome, Gap):
        if result.certificate.upper - result.certificate.lower <= eps:
            return replace(result, status="epsilon_optimal")
        return replace(result, reason=outcome.reason)
    return result


def certificate_of(problem: Problem, outcome: Outcome, convexity: Convexity | None, eps: fmpq) -> Certificate:
    """The certificate for an outcome, not yet checked. Raises `Invalid` if a point is infeasible."""
    point = None if isinstance(outcome, Farkas) else outcome.w
    if point is None or not problem.has_smooth_costs:
        return _certificate(problem, outcome, convexity, eps)
    with precision(working_bits(eps, primal_value(problem, point))):
        return _certificate(problem, outcome, convexity, eps)


def _certificate(problem: Problem, outcome: Outcome, convexity: Convexity | None, eps: fmpq) -> Certificate:
    columns, rows = problem.column_names, problem.row_names
    if isinstance(outcome, Farkas):
        return Infeasible(Named.of(rows, outcome.y.unit()))
    if not isinstance(outcome, Equilibrium | Gap):
        return Unbounded(Named.of(columns, outcome.w), Named.of(columns, outcome.direction.unit()))
    x = _named(columns, outcome.w)
    prices = _prices(problem, outcome.y)
    below, above = _values(problem, outcome)
    if x is not None and prices is not None and isinstance(above, fmpq) and above == below:
        return Optimal(x, prices, problem.sign * above, convexity)  # a gap of zero leaves Q·tangent = Q·w
    if problem.has_smooth_costs:
        below = -_rounded_up(-below, eps)
        above = _rounded_up(above, eps)
    lower, upper = (below, above) if problem.sign > 0 else (-above, -below)
    if prices is None:
        return Bounds(x, None, lower, upper)
    gap = outcome if isinstance(outcome, Gap) else Gap(outcome.w, outcome.y, "")
    tangent = _named(columns, gap.tangent)
    escape = _named(columns, gap.escape)
    attained = gap.attained if escape is None else False
    return Bounds(x, prices, lower, upper, tangent, convexity, attained, escape)


def _named(names: Sequence[str], vector: Vector | None) -> Named | None:
    return None if vector is None else Named.of(names, vector)


def _prices(problem: Problem, y: Vector | None) -> Named | None:
    """The shadow prices in the user's sense."""
    if y is None:
        return None
    return Named.of(problem.row_names, y if problem.sign > 0 else y.negated())


def _values(problem: Problem, outcome: Equilibrium | Gap) -> tuple[Extended, Extended]:
    """Lower and upper bounds on the minimum. For an equilibrium both are its value, to be checked."""
    above = INF if outcome.w is None else primal_value(problem, outcome.w)
    if isinstance(outcome, Equilibrium):
        return above, above
    if outcome.y is None:
        return NEG_INF, above
    return dual_value(problem, outcome.y, outcome.tangent or outcome.w), above


def _rounded_up(bound: Extended, eps: fmpq) -> Extended:
    """A short number a little above `bound`. The margin allows for the checker's own enclosures."""
    exponent = magnitude(eps) - _GRID_BITS if eps else -_FINEST_GRID_BITS
    grid = fmpq(2) ** exponent
    return bound if isinstance(bound, Infinity) else ((bound / grid).ceil() + 1) * grid
