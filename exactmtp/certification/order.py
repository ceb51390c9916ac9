"""The order in which proofs are tried, the cheapest first, and the verdict that they add up to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import Extended, approximate, extended, to_fraction
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.judge import judge
from exactmtp.certification.proofs import Prover
from exactmtp.certification.verdict import Verdict
from exactmtp.model.network import arcs_of
from exactmtp.solvers.nearby.search import DATA_TOL
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import is_small

# "vectors" solves nothing. "floats" never solves a large model exactly. "usual" does so when the verdict
# needs it, and "exact" always does.
Effort = Literal["vectors", "floats", "usual", "exact"]
Step = Callable[[], Iterator[Proof]]

_NO_OPTIMUM = ("infeasible", "unbounded")
_UNSOLVED = ("nonconvex", "undecided")


class Ruling(NamedTuple):
    verdict: Verdict
    proof: Proof  # the one that the verdict's reason and figures come from
    truth: Result | None  # all that is known about the model as written, if it was solved


def steps(case: Case, prover: Prover, effort: Effort) -> list[Step]:
    """The claim's own vectors, then the same refined, then a solve. A small model is solved at once."""
    if case.stated.status != "optimal":
        return [prover.witnesses if effort == "vectors" else prover.exact_solve]
    if effort == "vectors":
        if is_small(case.problem):
            return [prover.witnesses, prover.own_vectors]
        return [prover.own_vectors, prover.witnesses]
    nearby: list[Step] = [prover.own_vectors]
    if case.tolerances.data_tol:
        nearby += [prover.refined_vectors, prover.float_solve]
    if is_small(case.problem) or case.w is None or _is_feasible_flow(case):
        return [prover.exact_solve, *nearby, prover.feasible_point]
    if effort == "floats":
        return nearby
    return [*nearby, prover.exact_solve, prover.feasible_point]


def _is_feasible_flow(case: Case) -> bool:
    """Its potentials take no solve."""
    return arcs_of(case.problem) is not None and case.point is not None and not case.point.misses


def rule(case: Case, effort: Effort) -> Ruling:
    prover = Prover(case)
    pending = steps(case, prover, effort)
    rulings: list[Ruling] = []
    truth, limit = None, None
    try:
        while pending:
            step = pending.pop(0)
            if step == prover.feasible_point and truth is not None and truth.status not in _UNSOLVED:
                break
            for proof in step():
                if step in (prover.exact_solve, prover.witnesses):
                    truth = proof.result
                rulings.append(Ruling(judge(case, proof), proof, truth))
                if rulings[-1].verdict:
                    wants_truth = effort == "exact" or _may_be_exact(case, rulings[-1])
                    pending = [prover.exact_solve] if wants_truth and prover.exact_solve in pending else []
                    break
            if truth is not None and prover.search.is_hopeless(truth):
                break
    except LimitReached as reached:
        limit = str(reached)
    return _conclusion(case, rulings, truth, limit)


def _may_be_exact(case: Case, ruling: Ruling) -> bool:
    """Whether only an exact solve can tell `exact` from `within_tolerance`."""
    stated, proved = case.stated, ruling.proof.result
    if ruling.verdict.verdict == "exact" or case.problem.has_smooth_costs:
        return False
    if stated.y is not None:  # exactly optimal duals would have closed the gap
        return False
    point = case.point
    if point is None or point.misses or point.value is None or stated.objective not in (None, point.value):
        return False
    least, most = sorted(extended(end) * case.problem.sign for end in (proved.lower, proved.upper))
    # A nearby optimum says little about the last digits of the true one, hence the margin.
    return point.value <= most + (most - least) + DATA_TOL * case.scales.objective


def _conclusion(case: Case, rulings: list[Ruling], truth: Result | None, limit: str | None) -> Ruling:
    as_written = [ruling for ruling in rulings if ruling.proof.nearby is None]
    as_written.sort(key=lambda ruling: ruling.proof.result is not truth)  # the exact solve says it best
    nearby = [ruling for ruling in rulings if ruling.proof.nearby is not None]
    accepted = [ruling for ruling in [*as_written, *nearby] if ruling.verdict]
    if accepted:
        return _with_truth(accepted[0], truth)
    nothing = Proof(truth or Result(case.problem, "undecided", None, limit or "no proof was found"))
    as_written = as_written or [Ruling(judge(case, nothing), nothing, truth)]
    refuted = [ruling for ruling in as_written if ruling.verdict.fault]
    if not refuted:
        narrowest = min([*as_written[:1], *rulings], key=_width)
        if narrowest.verdict.fault:  # only for a nearby model, which proves nothing
            why = limit or nothing.result.reason or f"the model as written is {nothing.result.status}"
            reason = f"{narrowest.verdict.reason}; but that is not proved for the model itself: {why}"
            return _left_open(narrowest, reason, truth)
        return _with_truth(narrowest, truth)
    refutation = refuted[0]
    if not may_be_rounding(case, refutation.verdict, truth):
        return refutation._replace(truth=truth)
    for ruling in reversed(nearby):
        if ruling.verdict.fault:  # that is the fault that the user must mend
            verdict = ruling.verdict.amended(certificate=refutation.verdict.certificate)
            return _with_truth(ruling._replace(verdict=verdict), truth)
    if limit is not None and case.tolerances.data_tol:
        reason = f"as written, {refutation.verdict.reason}; rounding may be the cause, but {limit}"
        return _left_open(refutation, reason, truth)
    return refutation._replace(truth=truth)


def _width(ruling: Ruling) -> Extended:
    result = ruling.proof.result
    return extended(result.upper - result.lower)


def may_be_rounding(case: Case, verdict: Verdict, truth: Result | None) -> bool:
    """Whether the model as written shows one of the effects that rounding its data can have."""
    if truth is None:
        return False
    if truth.status in (*_NO_OPTIMUM, "nonconvex"):
        return True
    if verdict.fault != "poor_value":
        return False
    if verdict.value is None or not (verdict.relative_gap or 0) > to_fraction(case.tolerances.eps):
        return False
    return verdict.value < truth.lower if truth.problem.sense == "min" else verdict.value > truth.upper


def _left_open(ruling: Ruling, reason: str, truth: Result | None) -> Ruling:
    return Ruling(ruling.verdict.amended(verdict="undecided", fault=None, reason=reason), ruling.proof, truth)


def _with_truth(ruling: Ruling, truth: Result | None) -> Ruling:
    """A reason about a nearby model ends with what is true of the model as written, if that is known."""
    verdict = ruling.verdict
    if verdict.nearby is not None and truth is not None and truth.status != "undecided":
        verdict = verdict.amended(reason=f"{verdict.reason}; as written, {_in_words(truth)}")
    return Ruling(verdict, ruling.proof, truth)


def _in_words(truth: Result) -> str:
    if truth.status == "nonconvex":
        return "the objective is not convex"
    if truth.status in _NO_OPTIMUM:
        return f"the model is {truth.status}"
    return f"the optimum is {approximate(extended(truth.upper))}"
