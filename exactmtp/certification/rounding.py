"""Which nearby models a verdict may rest on, and how far their bounds may move."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.numbers import ZERO
from exactmtp.certification.allowances import Allowances
from exactmtp.solvers import proofs
from exactmtp.solvers.results.result import NearbyModel, Result


def bound_tolerance(allowances: Allowances, written: Result) -> fmpq:
    """How far a nearby model's bounds may move, given what is proved about the model as written.

    That is `data_tol`, unless the model would then still be infeasible. In that case it is `feastol`, because
    no float solver can see a smaller conflict.
    """
    asked = allowances.tolerances
    if written.status != "infeasible" or allowances.claim.w is None or asked.infeasibility <= asked.data_tol:
        return asked.data_tol
    # Where a small part of `data_tol` can end the conflict, a nearby model is easily found within it.
    is_rounding = not written.problem.integers and not proofs.is_hopeless(written, asked.data_tol / 16)
    return asked.data_tol if is_rounding else asked.infeasibility


def widening(allowances: Allowances, written: Result) -> fmpq:
    """How far all the bounds of an integer model move outward, so that rounding favours no point.

    Beyond `data_tol`, the bounds move only about as far as the claimed point violates them.
    """
    claim, data_tol = allowances.claim, allowances.tolerances.data_tol
    most = bound_tolerance(allowances, written)
    if claim.w is None or most == data_tol:
        return data_tol
    return min(most, max(data_tol, proofs.widening_for(claim.problem, claim.w)))


def is_fair(allowances: Allowances, written: Result, nearby: NearbyModel) -> bool:
    """Whether all bounds moved alike. Moving only those that the claim needs could hide a better point."""
    problem = allowances.claim.problem
    if not problem.integers:
        return True
    changed = nearby.result.problem
    return any(proofs.is_widened(problem, changed, width) for width in (ZERO, widening(allowances, written)))
