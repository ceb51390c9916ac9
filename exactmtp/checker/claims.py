"""The checker's entry point, which passes each kind of certificate to the function that verifies it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, Extended, Number, approximate, rational, to_fraction
from exactmtp.checker.bounds import Invalid, ordered, primal_value
from exactmtp.checker.branching import check_tree
from exactmtp.checker.convexity import check_nonconvexity
from exactmtp.checker.nearby import changed_model, check_no_point_is_lost, largest_change, numbered_changes
from exactmtp.checker.optimum import check_bounds
from exactmtp.checker.scales import Scales
from exactmtp.checker.separation import check_empty_domain, check_infeasible, check_unbounded
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    EmptyDomain,
    Infeasible,
    Nearby,
    Nonconvex,
    Optimal,
    Tree,
    Unbounded,
    WithNearby,
)
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.regrouping import regrouped


@dataclass(frozen=True)
class Check:
    """The result of `check`. It is true if the certificate is `valid`. Otherwise `reason` says what fails.

    `change` is None for a proof about the model as written. For a proof that is only about a nearby model,
    it is the largest relative change that was made to the model's numbers.

    Examples:
        >>> from exactmtp import from_dict, solve
        >>> proof = solve(from_dict({"columns": {"a": {"lower": 2, "cost": "x"}}})).certificate
        >>> check(from_dict({"columns": {"a": {"lower": 3, "cost": "x"}}}), proof)
        Check(valid=False, reason="x violates the bounds of column 'a'", change=None)
    """

    valid: bool
    reason: str | None = None
    change: Fraction | None = None

    def __bool__(self) -> bool:
        return self.valid


def check(problem: Problem, certificate: Certificate, *, data_tol: Number | None = None) -> Check:
    """Check that `certificate` proves its statement about `problem`, exactly and without solving anything.

    `data_tol` is the largest relative change that a proof about a nearby model may make. By default a change
    of any size is valid, so look at the result's `change`. Numbers too long for memory raise `ExactMtpError`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> check(problem, exactmtp.solve(problem).certificate).valid
        True
    """
    require_problem(problem)
    most = INF if data_tol is None else rational(data_tol, "data_tol")
    if most < 0:
        raise InputError("data_tol must not be negative")
    return check_own(problem.afresh(), certificate, most)


def check_own(problem: Problem, certificate: Certificate, most: Extended = INF) -> Check:
    """`check` for exactmtp's own answers. It may reuse a matrix's last product, made for the same point."""
    try:
        if isinstance(certificate, Nearby):
            facts = check_nearby(problem, certificate, most)
            return Check(True, change=to_fraction(facts.size))
        if isinstance(certificate, WithNearby):
            check_nearby(problem, certificate.nearby, most)
            certificate = certificate.certificate
        proved_ends(problem, certificate)
    except Invalid as failure:
        return Check(False, str(failure))
    return Check(True)


class NearbyFacts(NamedTuple):
    """What the checker found: the changed model, the size of the change, and the bounds that are proved."""

    model: Problem
    size: fmpq
    lower: Extended
    upper: Extended


def check_nearby(problem: Problem, nearby: Nearby, data_tol: Extended = INF) -> NearbyFacts:
    """Raises `Invalid` unless the certificate holds."""
    if not isinstance(nearby.certificate, Optimal | Bounds | Tree):
        raise Invalid("a nearby model must come with an optimum or with bounds")
    changes = numbered_changes(problem, nearby)
    size = largest_change(problem, changes, Scales.of(problem))
    for most, source in (nearby.change, "stated"), (data_tol, "allowed"):
        if size > most:
            limit = f"{approximate(most, 3)} {source}"
            raise Invalid(f"the largest relative change is {approximate(size, 3)}, more than the {limit}")
    changed = changed_model(problem, changes)
    if isinstance(nearby.certificate, Tree):
        check_no_point_is_lost(problem, changed)
    lower, upper = proved_ends(changed, nearby.certificate)
    return NearbyFacts(changed, size, lower, upper)


def proved_ends(problem: Problem, certificate: Certificate) -> tuple[Extended, Extended]:
    """Raises `Invalid` unless the certificate holds for the problem, either as given or `regrouped`."""
    other_form = regrouped(problem)
    if other_form is not problem:
        with suppress(Invalid):
            return _claim(other_form, certificate)
    return _claim(problem, certificate)


def _claim(problem: Problem, certificate: Certificate) -> tuple[Extended, Extended]:
    """Verify the claim. Returns the proved bounds on the optimum, or ±∞ for a claim of another kind."""
    if problem.integers:
        _check_integers(problem, certificate)
    match certificate:
        case Optimal(x, y, objective, convexity):
            # Theorem 2 and (3.18): x and v are optimal if their bounds meet.
            return check_bounds(problem, Bounds(x, y, objective, objective, convexity=convexity))
        case Bounds():
            return check_bounds(problem, certificate)
        case Tree():
            return check_tree(problem, certificate)
        case Infeasible():
            check_infeasible(problem, certificate)
        case EmptyDomain():
            check_empty_domain(problem, certificate)
        case Unbounded():
            check_unbounded(problem, certificate)
        case Nonconvex(direction):
            check_nonconvexity(problem, ordered(direction, problem.column_names, "column"))
        case _:
            raise Invalid("this is not a certificate")
    return NEG_INF, INF


def _check_integers(problem: Problem, certificate: Certificate) -> None:
    """Check that x is integral. Dual bounds stay valid, and a rational ray from x keeps meeting integers."""
    if isinstance(certificate, Bounds) and certificate.attained is not None:
        raise Invalid("Theorem 4 says nothing about attainment with integer variables")
    if not isinstance(certificate, Optimal | Bounds | Unbounded | Tree) or certificate.x is None:
        return
    w = ordered(certificate.x, problem.column_names, "column")
    for j in sorted(problem.integers):
        if w.entry(j).q != 1:
            raise Invalid(f"x is not an integer at {problem.label(j)}")
    # Dual proofs leave indicators out, which only relaxes the model. A point and its ray must obey them.
    if problem._indicators and isinstance(certificate, Unbounded):
        check_unbounded(problem._enforced_at(w), certificate)
    elif problem._indicators:
        primal_value(problem._enforced_at(w), w)
