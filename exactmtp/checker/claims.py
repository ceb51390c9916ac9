"""Whether a certificate proves its claim about a problem."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, approximate, quote, to_fraction
from exactmtp.checker.bounds import (
    Invalid,
    dual_point,
    dual_value,
    ordered,
    primal_point,
    primal_value,
)
from exactmtp.checker.convexity import check_convexity, check_nonconvexity
from exactmtp.checker.nearby import changed_model, largest_change, numbered_changes
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Nonconvex,
    Optimal,
    Unbounded,
)
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.regrouping import regrouped


@dataclass(frozen=True)
class Check:
    """The checker's answer, true if the certificate is valid. If not, `reason` says where it fails.

    `change` is None for a proof about the model itself. Otherwise the proof is only about a nearby model,
    and this is the largest relative change that leads to it.
    """

    valid: bool
    reason: str | None = None
    change: Fraction | None = None

    def __bool__(self) -> bool:
        return self.valid


def check(problem: Problem, certificate: Certificate) -> Check:
    """Whether `certificate` proves its claim about `problem`. Nothing is solved or searched for.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
    >>> check(problem, exactmtp.solve(problem).certificate).valid
    True
    """
    require_problem(problem)
    try:
        if isinstance(certificate, Nearby):
            return Check(True, change=to_fraction(check_nearby(problem, certificate).size))
        _in_either_form(problem, certificate)
    except Invalid as failure:
        return Check(False, str(failure))
    return Check(True)


class NearbyFacts(NamedTuple):
    """What the checker found: the changed model, the size of the change, and the bounds that are proved."""

    model: Problem
    size: fmpq
    lower: Extended
    upper: Extended


def check_nearby(problem: Problem, nearby: Nearby) -> NearbyFacts:
    """Raises `Invalid` unless the certificate holds."""
    if not isinstance(nearby.certificate, Optimal | Bounds):
        raise Invalid("a nearby model must come with an optimum or with bounds")
    changes = numbered_changes(problem, nearby)
    size = largest_change(problem, changes, Scales.of(problem))
    if size > nearby.change:
        stated = approximate(nearby.change, 3)
        raise Invalid(f"the largest relative change is {approximate(size, 3)}, more than the {stated} stated")
    changed = changed_model(problem, changes)
    return NearbyFacts(changed, size, *_in_either_form(changed, nearby.certificate))


def _in_either_form(problem: Problem, certificate: Certificate) -> tuple[Extended, Extended]:
    """Regrouping leaves the objective the same function, so a proof for either form is one for both."""
    other_form = regrouped(problem)
    if other_form is not problem:
        with suppress(Invalid):
            return _claim(other_form, certificate)
    return _claim(problem, certificate)


def _claim(problem: Problem, certificate: Certificate) -> tuple[Extended, Extended]:
    """The bounds on the optimum that are proved, for the two claims that are about bounds."""
    _integrality(problem, certificate)
    match certificate:
        case Optimal(x, y, objective, convexity):
            return _bounds(problem, Bounds(x, y, objective, objective, None, convexity))
        case Bounds():
            proved = _bounds(problem, certificate)
            _attainment(problem, certificate)
            return proved
        case Infeasible(y):
            _infeasible(problem, ordered(y, problem.row_names, "row"))
        case EmptyDomain(name, is_row):
            _empty(problem, name, is_row)
        case Unbounded(x, ray):
            primal_value(problem, ordered(x, problem.column_names, "column"))
            _recedes(problem, ray, [cost.conjugate().domain for cost in problem.proper_costs])
        case Nonconvex(direction):
            check_nonconvexity(problem, ordered(direction, problem.column_names, "column"))
        case _:
            raise Invalid("this is not a certificate")
    return NEG_INF, INF


def _integrality(problem: Problem, certificate: Certificate) -> None:
    """Dual proofs hold for integer points too, and a rational ray from one meets ever more of them."""
    if not problem.integers:
        return
    if getattr(certificate, "attained", None) is not None:
        raise Invalid("Theorem 4 says nothing about attainment with integer variables")
    named = getattr(certificate, "x", None)
    if named is not None:
        w = ordered(named, problem.column_names, "column")
        for j in sorted(problem.integers):
            if w.entry(j).q != 1:
                raise Invalid(f"x is not an integer at {problem.label(j)}")


def _prices(problem: Problem, claim: Bounds, named: Named) -> tuple[Vector, Vector | None]:
    """y in the terms of the function minimised, and the point of its tangent."""
    y, point = ordered(named, problem.row_names, "row"), claim.x if claim.tangent is None else claim.tangent
    tangent = None if point is None else ordered(point, problem.column_names, "column")
    return y if problem.sense == "min" else y.negated(), tangent


def _bounds(problem: Problem, claim: Bounds) -> tuple[Extended, Extended]:
    above: Extended = INF
    below: Extended = NEG_INF
    # A claim is as fine as its last digit.
    ends = [end for end in (claim.lower, claim.upper) if not isinstance(end, Infinity)]
    last_digit = min((fmpq(1, end.q) for end in ends), default=fmpq(1))
    with precision(working_bits(last_digit, *ends)):
        if claim.x is not None:
            above = primal_value(problem, ordered(claim.x, problem.column_names, "column"))
        if claim.y is not None:
            below = dual_value(problem, *_prices(problem, claim, claim.y))
            check_convexity(problem, claim.convexity)
    lower, upper = (below, above) if problem.sense == "min" else (-above, -below)
    for side, proved, miss in ("lower", lower, lower < claim.lower), ("upper", upper, upper > claim.upper):
        if miss:
            by = approximate(abs(proved - getattr(claim, side)), 3)
            raise Invalid(f"the {side} bound proved is {approximate(proved)}, which misses the claim by {by}")
    return lower, upper


def _attainment(problem: Problem, claim: Bounds) -> None:
    """By Theorem 4, a feasible problem has an optimum exactly if its dual is regularly feasible."""
    if (claim.attained is False) != (claim.escape is not None):
        raise Invalid("an infimum that is not attained, and no other, comes with an escape")
    if claim.attained is None:
        return
    if claim.x is None or claim.y is None:
        raise Invalid("a claim on attainment needs both x and y")
    regular = [cost.conjugate().regular_domain for cost in problem.proper_costs]
    if claim.escape is not None:
        _recedes(problem, claim.escape, regular)
        return
    for j, v in enumerate(dual_point(problem, *_prices(problem, claim, claim.y)).entries()):
        if v not in regular[j]:
            raise Invalid(f"y is not regularly feasible at {problem.label(j)}")


def _separates(problem: Problem, z: Vector, box: Sequence[Interval], stopped: str, level: str) -> None:
    """z·x < 0 for every x in the box."""
    largest, reached = ZERO, True
    for j, (interval, entry) in enumerate(zip(box, z.numerators, strict=True)):
        if entry:
            end, is_open = (
                (interval.upper, interval.upper_open) if entry > 0 else (interval.lower, interval.lower_open)
            )
            if isinstance(end, Infinity):
                raise Invalid(stopped.format(problem.label(j)))
            largest, reached = largest + end * entry, reached and not is_open
    if largest > 0 or (largest == 0 and reached):
        raise Invalid(level)


def _infeasible(problem: Problem, y: Vector) -> None:
    """v·x is 0 for every x in C, so no x in C lies in a box on which v·x < 0."""
    failures = (
        "the Farkas vector needs a bound that {} does not have",
        "the Farkas vector leads to no contradiction",
    )
    _separates(problem, dual_point(problem, y), [cost.domain for cost in problem.costs], *failures)


def _empty(problem: Problem, name: str, is_row: bool) -> None:
    names, first = (problem.row_names, len(problem.column_names)) if is_row else (problem.column_names, 0)
    if name not in names:
        raise Invalid(f"the model has no {'row' if is_row else 'column'} {quote(name)}")
    j = first + names.index(name)
    if not problem.costs[j].domain.is_empty:
        raise Invalid(f"the bounds of {problem.label(j)} do not contradict each other")


def _recedes(problem: Problem, direction: Named, slopes: Sequence[Interval]) -> None:
    """z in C has z·v < 0 all over a box of slopes, so no v in D lies in that box."""
    ray = ordered(direction, problem.column_names, "column")
    if problem.quadratic is not None and any(problem.quadratic.times(ray).numerators):
        raise Invalid("the quadratic term is not constant along the ray")
    failures = "the ray is stopped by {}", "the objective does not improve along the ray"
    _separates(problem, primal_point(problem, ray), slopes, *failures)
