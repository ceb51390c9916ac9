"""Advice on what to fix. A likely mistake is undone in a copy of the claim, and named if that copy holds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, rational
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.judge import judge
from exactmtp.certification.optimality import Optimality
from exactmtp.certification.order import decide
from exactmtp.certification.sizes import constant_of
from exactmtp.certification.steps import Effort
from exactmtp.certification.tolerances import DEFAULT
from exactmtp.certification.verdict import Verdict
from exactmtp.model.sense import with_sense
from exactmtp.reports.reasons import Finding, Reason

_BEYOND_NOISE = 100  # a claim must fail by this many times its allowances before a mistake is blamed
_LARGEST_ROUNDING = fmpq(1, 10**5)  # about a hundred roundings of a float32
_TRIES = 5  # how many ever smaller values of data_tol are tried


def advice(allowances: Allowances, verdict: Verdict, effort: Effort) -> Iterator[Finding]:
    """What to add to the reason of a verdict."""
    claim, fault = allowances.claim, verdict.fault
    if claim.status != "optimal" or fault == "infeasible_point":
        return
    if claim.problem.integers and fault is None:
        yield from _on_gap(allowances, verdict)
    if verdict:
        return
    effort = "vectors" if effort == "vectors" else "floats"
    bare = replace(claim, y=None, reduced_costs=None, objective=None)
    is_bare = claim.y is None and claim.objective is None
    is_point_right = claim.w is not None and not is_bare and _holds(bare, allowances, verdict)
    is_gross = cache(lambda: not _holds(claim, _coarse(allowances), verdict))
    if fault is not None and is_point_right:
        yield Reason.POINT_IS_RIGHT()
    if fault == "wrong_duals" and is_gross():
        yield from _on_signs(allowances, verdict)
    if fault == "poor_value" and claim.objective is not None and is_gross():
        yield from _on_constant(allowances, verdict)
    if is_point_right:
        return
    if effort != "vectors" and _is_optimal_for_other_sense(bare, allowances, verdict) and is_gross():
        yield Reason.SENSE_LOST(sense="max" if claim.problem.sense == "min" else "min")
    elif not claim.problem.integers and (effort == "vectors" or _may_be_rounding(verdict)):
        yield from _on_rounding(allowances, effort)
    if verdict.verdict == "undecided" and effort == "vectors" and verdict.backward_error:
        yield Reason.BACKWARD_ERROR(error=verdict.backward_error)


def _on_gap(allowances: Allowances, verdict: Verdict) -> Iterator[Finding]:
    """A better point that does not refute the claim, and the gap that an unfinished search has proved."""
    optimality = Optimality(allowances, verdict.nearby.result if verdict.nearby else verdict.proved)
    numbers, least = optimality.numbers, optimality.least
    if verdict and optimality.to_beat is not None:
        yield Reason.BETTER_WITHIN_GAP(gap=allowances.tolerances.mip_gap)
    elif verdict.better_point is not None and verdict.proved.near_miss is not None:
        yield Reason.NEAR_MISS(result=verdict.proved)
    elif verdict and verdict.better_point is not None:
        yield Reason.BETTER_WITHIN_ROUNDING()
    if verdict or not numbers or not isinstance(least, fmpq):
        return
    if all(number.value for number in numbers):
        gap = max((number.value - least) / abs(number.value) for number in numbers)
        laxer, finding = allowances.tolerances._replace(mip_gap=gap), Reason.WIDER_GAP(gap=gap)
    else:  # a relative gap cannot help a value of 0
        gap = max(number.value - least for number in numbers)
        laxer, finding = allowances.tolerances._replace(abs_eps=gap), Reason.WIDER_ALLOWANCE(gap=gap)
    if gap > 0 and judge(replace(allowances, tolerances=laxer), verdict.proved):
        yield finding


def _holds(claim: ExactClaim, allowances: Allowances, verdict: Verdict) -> bool:
    """Whether the verdict's own proof accepts this claim."""
    return bool(judge(replace(allowances, claim=claim), verdict.proved))


def _coarse(allowances: Allowances) -> Allowances:
    """Allowances that any float noise passes, however small the user's tolerances are."""
    asked = allowances.tolerances
    eps = max(DEFAULT, allowances.value / allowances.value_size)
    feastol = _BEYOND_NOISE * max(DEFAULT, asked.feastol)
    coarse = asked._replace(eps=_BEYOND_NOISE * eps, feastol=feastol, dual_tol=max(feastol, asked.dual_tol))
    return replace(allowances, tolerances=coarse._replace(abs_eps=None))


def _on_signs(allowances: Allowances, verdict: Verdict) -> Iterator[Finding]:
    claim = allowances.claim
    y, reduced = claim.y and claim.y.negated(), claim.reduced_costs and claim.reduced_costs.negated()
    slips = {
        Reason.ALL_SIGNS_FLIPPED: replace(claim, y=y, reduced_costs=reduced),
        Reason.ROW_SIGNS_FLIPPED: replace(claim, y=y),
        Reason.COLUMN_SIGNS_FLIPPED: replace(claim, reduced_costs=reduced),
    }
    for slip, mended in slips.items():
        if _holds(mended, allowances, verdict):
            yield slip()
            return


def _on_constant(allowances: Allowances, verdict: Verdict) -> Iterator[Finding]:
    claim = allowances.claim
    constant = constant_of(claim.problem)
    if claim.objective is None or not constant:
        return
    for times, slip in (
        (1, Reason.CONSTANT_LEFT_OUT),
        (2, Reason.CONSTANT_NEGATED),
        (-1, Reason.CONSTANT_DOUBLED),
    ):
        if _holds(replace(claim, objective=claim.objective + times * constant), allowances, verdict):
            yield slip(constant=claim.problem.sign * constant)
            return


def _is_optimal_for_other_sense(bare: ExactClaim, allowances: Allowances, verdict: Verdict) -> bool:
    problem = bare.problem
    if problem._is_live or bare.w is None or (problem.quadratic is None and verdict.fault is None):
        return False
    if problem.quadratic is not None and not _is_nonconvex(verdict):
        return False
    try:
        flipped = with_sense(problem, "max" if problem.sense == "min" else "min")
    except InputError:  # its costs are curved, so only one sense is convex
        return False
    claim = replace(bare, problem=flipped, start_y=None, basis=None)
    return bool(decide(replace(allowances, claim=claim), "floats").verdict)


def _is_nonconvex(verdict: Verdict) -> bool:
    truth = None if verdict.details is None else verdict.details.truth
    return truth is not None and truth.status == "nonconvex"


def _may_be_rounding(verdict: Verdict) -> bool:
    """Whether the model as written shows an effect that rounding can have: no optimum, or one that jumped."""
    if verdict.proved.status in ("infeasible", "unbounded", "nonconvex"):
        return True
    return verdict.fault == "poor_value" and verdict.better_point is None


def _on_rounding(allowances: Allowances, effort: Effort) -> Iterator[Finding]:
    """Looks for the least power of ten that, as data_tol, has the claim accepted."""
    asked, tolerance, found = allowances.tolerances, _LARGEST_ROUNDING, None
    for _ in range(_TRIES):
        if tolerance <= asked.data_tol:
            break
        laxer = replace(allowances, tolerances=asked._replace(data_tol=tolerance))
        verdict = decide(laxer, effort).verdict
        if not verdict or verdict.nearby is None:
            break
        change = rational(verdict.nearby.change)
        found = Reason.NEEDS_MORE_ROUNDING(change=change, tolerance=tolerance)
        tolerance = min(tolerance / 10, _power_of_ten_above(change))
    if found is not None:
        yield found


def _power_of_ten_above(number: fmpq) -> fmpq:
    power = ONE
    while power / 10 >= number:
        power /= 10
    return power
