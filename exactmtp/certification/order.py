"""The order in which proofs are tried, the cheapest first. For integer models, see `integers`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from flint import fmpq

from exactmtp.base.numbers import extended
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.judge import judge
from exactmtp.certification.rounding import bound_tolerance
from exactmtp.certification.steps import (
    Decision,
    Effort,
    Step,
    first_final,
    is_accepted,
    is_beaten,
    is_refuted,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.scales import Scales
from exactmtp.functions.cost import Cost
from exactmtp.solvers import proofs
from exactmtp.solvers.results.result import Result

_FULL_DOUBLE = range(45, 54)  # bits of a numerator


def decide(allowances: Allowances, effort: Effort) -> Decision:
    claim = allowances.claim
    if claim.problem.integers:
        from exactmtp.certification.integers import decide_with_integers  # which loads NumPy

        return decide_with_integers(allowances, effort)
    if claim.status != "optimal":
        steps = _for_a_status(allowances, effort)
    elif claim.w is None or proofs.is_cheap(claim):
        steps = _for_a_small_model(allowances, effort)
    else:
        steps = _for_a_large_model(allowances, effort)
    verdict, truth = first_final(allowances, steps)

    # An exact solve that the verdict did not need comes last, so that a limit on it cannot cost the verdict.
    if truth is None and (effort == "exact" or (effort == "usual" and _may_be_exact(claim, verdict))):
        truth = _solved(allowances, effort)
        if truth.status != "undecided":
            verdict = judge(allowances, proofs.joined(truth, verdict.proved))
    return Decision(verdict, truth)


def _for_a_status(allowances: Allowances, effort: Effort) -> Iterator[Step]:
    """A conflict, a ray or a single point may settle it, and is far cheaper than an optimum."""
    claim = allowances.claim
    if effort != "vectors" and claim.status != "unknown" and not proofs.is_cheap(claim):
        result = proofs.status_result(claim, allowances.smooth_gap)
        if result.status in ("infeasible", "unbounded"):
            yield Step(result, truth=result)
        yield Step(result, is_refuted)
    truth = _solved(allowances, effort)
    yield Step(truth, truth=truth)


def _for_a_small_model(allowances: Allowances, effort: Effort) -> Iterator[Step]:
    """The model as written comes first. If the claim is not accepted there, a nearby model is tried."""
    yield from _after_an_exact_solve(allowances, effort, _solved(allowances, effort))


def _after_an_exact_solve(allowances: Allowances, effort: Effort, truth: Result) -> Iterator[Step]:
    tolerance = bound_tolerance(allowances, truth)
    yield Step(truth, lambda verdict: bool(verdict) or proofs.is_hopeless(truth, tolerance), truth)
    yield from _for_a_large_model(allowances, effort, truth)


def _for_a_large_model(allowances: Allowances, effort: Effort, truth: Result | None = None) -> Iterator[Step]:
    """Nearby models come first, and the exact solve last, unless its result is already in `truth`."""
    claim, data_tol, gap = allowances.claim, allowances.tolerances.data_tol, allowances.smooth_gap
    result = truth or proofs.no_proof(claim.problem)

    # 1. A violated bound refutes with no proof. If the model is plainly infeasible, that is reported too.
    if allowances.worst_miss is not None:
        if truth is None and effort in ("usual", "exact"):
            truth = proofs.plain_conflict(claim.problem)
        yield Step(truth or result, truth=truth)

    # 2. Nearby models, whose proofs have short numbers.
    for_bounds = bound_tolerance(allowances, result)
    may_solve = effort != "vectors" and data_tol > 0
    nearby_models = proofs.NearbyModels(claim, data_tol, for_bounds, gap, may_solve)
    for nearby in nearby_models:
        result = proofs.with_nearby(result, nearby)
        yield Step(result, is_accepted, truth)
    if effort == "floats":
        yield Step(result, truth=truth)
    if truth is None:
        yield Step(result, partial(_is_settled, allowances))

    # 3. A feasible point near our own float optimum may beat the claim. That needs no convexity.
    if nearby_models.float_optimum is not None and result.status in ("undecided", "nonconvex"):
        for feasible in proofs.feasible_results(claim.problem, nearby_models.float_optimum, gap):
            result = proofs.joined(feasible, result)
            yield Step(result, is_beaten, truth)

    # 4. The model as written.
    if truth is None:
        truth = _solved(allowances, effort)
        if (
            bound_tolerance(allowances, truth) > for_bounds
        ):  # it is infeasible, so its bounds may move further
            yield from _after_an_exact_solve(allowances, effort, truth)
        result = proofs.joined(truth, result)

    # 5. Without convexity no optimum can be proved, but a step downhill may still beat the claim.
    if truth.status == "nonconvex" and claim.w is not None and effort != "vectors":
        for feasible in proofs.downhill_results(truth, claim.w, gap):
            yield Step(proofs.joined(feasible, result), is_beaten, truth)
        result = proofs.joined(truth, result)
    result = proofs.with_point(result, claim.w, gap)
    yield Step(proofs.as_its_own_nearby_model(result), truth=truth)


def _solved(allowances: Allowances, effort: Effort) -> Result:
    """All that can be proved about the model as written with this effort."""
    solve = proofs.unsolved_result if effort == "vectors" else proofs.exact_result
    return solve(allowances.claim, allowances.smooth_gap)


def _is_settled(allowances: Allowances, verdict: Verdict) -> bool:
    """Wrong duals are the fault to name only once the point's value is known to be right."""
    if verdict.fault is None or verdict.gap is None:
        return False
    return verdict.fault != "wrong_duals" or extended(verdict.gap) <= allowances.value


def _may_be_exact(claim: ExactClaim, verdict: Verdict) -> bool:
    """Whether only an exact solve can tell `exact` from `within_tolerance`."""
    point = claim.point
    if verdict.verdict != "within_tolerance" or claim.problem.has_smooth_costs:
        return False
    if claim.y is not None:  # exactly optimal duals would have closed the gap
        return False
    if point is None or point.misses or point.value is None or claim.objective not in (None, point.value):
        return False
    if any(_is_rounded(x, cost) for x, cost in zip(point.w.entries(), claim.problem.costs)):
        return False
    least, most = (verdict.nearby.result if verdict.nearby else verdict.proved).minimised_bounds
    # A nearby optimum says little about the last digits of the true one, hence the margin.
    return point.value <= most + (most - least) + proofs.DATA_TOL * Scales.of(claim.problem).objective


def _is_rounded(x: fmpq, cost: Cost) -> bool:
    """Whether x looks like the result of float arithmetic: a double with all its bits, and no bound."""
    is_dyadic = x.q & (x.q - 1) == 0
    return bool(
        is_dyadic and x.q > 1 and x.p.bit_length() in _FULL_DOUBLE and x not in (cost.lower, cost.upper)
    )
