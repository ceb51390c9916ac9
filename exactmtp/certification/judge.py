"""The verdict on a claim, from its allowances and one proof. Nothing is solved here."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import to_fraction
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.no_optimum import on_status
from exactmtp.certification.optimality import Optimality
from exactmtp.certification.overturning import may_be_overturned
from exactmtp.certification.parts import gravest
from exactmtp.certification.rounding import is_fair
from exactmtp.certification.verdict import Verdict
from exactmtp.checker.bounds import primal_value
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import AsWritten, Named, WithNearby, point_of
from exactmtp.reports.reasons import Reason
from exactmtp.reports.results import in_words
from exactmtp.solvers.results.result import NearbyModel, Result

_STEPS = 64  # steps along a ray, each 16 times the last; a smooth cost may fall too slowly even for these


def judge(allowances: Allowances, proof: Result) -> Verdict:
    """Judge the claim by `proof`, which is about the model as written and may include a nearby model.

    Either model can accept a claim of optimality. Only the model as written can refute that claim, or confirm
    a claim of "infeasible" or "unbounded".
    """
    if allowances.claim.status != "optimal":
        return _of_a_status(allowances, proof)
    if proof.nearby is None or not is_fair(allowances, proof, proof.nearby):
        verdict = _of_the_model_alone(allowances, proof)
    else:
        verdict = _of_both_models(allowances, proof, proof.nearby)
    if verdict.better_point is None and verdict.fault is None and proof.problem.integers:
        return replace(verdict, better_point=_better_within_rounding(allowances, proof))
    return verdict


def _of_a_status(allowances: Allowances, proof: Result) -> Verdict:
    claimed, nearby = allowances.claim.status, proof.nearby
    word, finding, fault = gravest(on_status(allowances, proof))
    point = point_of(proof.certificate) if fault == "wrong_status" and claimed != "unbounded" else None
    if (word, claimed) == ("undecided", "infeasible") and nearby is not None:
        point = point_of(nearby.result.certificate)
        if point is not None:
            finding = Reason.FEASIBLE_WITHIN_ROUNDING(change=nearby.change, finding=finding)
    return Verdict(word, str(finding), proof, fault, certificate=proof.certificate, better_point=point)


def _of_the_model_alone(allowances: Allowances, proof: Result) -> Verdict:
    """A refutation that a nearby model could overturn becomes undecided, so that no two proofs disagree."""
    verdict = _in_one_model(allowances, proof)
    if not may_be_overturned(allowances, verdict):
        return verdict
    reason = Reason.MAY_BE_ROUNDING(finding=verdict.reason, why=proof.reason or Reason.NO_NEARBY_MODEL())
    return replace(verdict, verdict="undecided", fault=None, reason=str(reason))


def _of_both_models(allowances: Allowances, proof: Result, nearby: NearbyModel) -> Verdict:
    near = _in_nearby_model(allowances, proof, nearby)
    if near and proof.certificate is None:
        return near
    written = _in_one_model(allowances, proof)
    if written or near:
        return written or near
    both = near.certificate
    if isinstance(proof.certificate, AsWritten):
        both = WithNearby(proof.certificate, nearby.certificate)
    needs_both = may_be_overturned(allowances, written)
    if written.fault is None and not nearby.change:  # they are one model
        return written
    if written.fault is None or (needs_both and near.fault is None):
        why = proof.reason or in_words(proof)
        reason = str(Reason.ONLY_IN_NEARBY_MODEL(finding=near.reason, why=why)) if near.fault else near.reason
        return replace(near, verdict="undecided", fault=None, reason=reason, certificate=both)
    if not (nearby.change and _hides_the_fault(written, near)):
        return replace(written, certificate=both) if needs_both else written
    is_beaten_as_written = written.fault == near.fault == "poor_value" and written.better_point is not None
    reason = written.reason if is_beaten_as_written else near.reason
    return replace(
        near, reason=reason, better_point=written.better_point or near.better_point, certificate=both
    )


def _better_within_rounding(allowances: Allowances, proof: Result) -> Named | None:
    """A better point that is feasible only within rounding. It decides nothing, but is shown."""
    if proof.nearby is not None:
        return _in_one_model(allowances, proof.nearby.result).better_point
    return proof._near_miss_point and Named.of(proof.problem.column_names, proof._near_miss_point)


def _hides_the_fault(written: Verdict, near: Verdict) -> bool:
    """Whether the nearby model names the more useful fault, as when the model is infeasible by 1e-17."""
    if near.fault is None or written.fault == "infeasible_point":
        return False
    has_optimum = written.proved.status in ("optimal", "epsilon_optimal")
    if written.fault == "wrong_duals":
        return near.fault == "wrong_duals" and not has_optimum
    return not has_optimum or written.better_point is None  # rounding may have worsened the optimum


def _in_nearby_model(allowances: Allowances, proof: Result, nearby: NearbyModel) -> Verdict:
    verdict = _in_one_model(allowances, nearby.result)
    change, certificate = nearby.certificate.change, nearby.certificate
    finding = Reason.IN_NEARBY_MODEL(change=change, finding=verdict.reason)
    verdict = replace(verdict, proved=proof, nearby=nearby, certificate=certificate)
    if change > allowances.tolerances.data_tol and isinstance(proof.certificate, AsWritten):
        # Only its infeasibility allows so large a change, so that comes first, and is part of the proof.
        finding = Reason.INFEASIBLE_AS_WRITTEN(result=proof, finding=finding)
        verdict = replace(verdict, certificate=WithNearby(proof.certificate, certificate))
    elif verdict:
        finding = Reason.AND_AS_WRITTEN(finding=finding, result=proof)
    return replace(verdict, verdict="within_tolerance" if verdict else verdict.verdict, reason=str(finding))


def _in_one_model(allowances: Allowances, proof: Result) -> Verdict:
    claim = allowances.claim
    optimality = Optimality(allowances, proof)
    word, finding, fault = gravest(optimality.parts())
    verdict = Verdict(word, str(finding), proof, fault, certificate=proof.certificate)
    if claim.problem.integers:
        is_infeasible = fault == "infeasible_point" or proof.status == "infeasible"
        bound = proof.lower if claim.problem.sense == "min" else proof.upper
        verdict = replace(verdict, feasible=None if claim.w is None else not is_infeasible, bound=bound)
    if optimality.to_beat is not None:
        verdict = replace(verdict, better_point=_better_point(proof, optimality.to_beat))
    if claim.point is None or claim.point.value is None or optimality.value is None:
        return verdict
    verdict = replace(verdict, value=to_fraction(claim.problem.sign * claim.point.value))
    if proof.certificate is None:
        return verdict
    _, gap = optimality.distances(optimality.value)
    return replace(verdict, gap=to_fraction(gap), relative_gap=to_fraction(gap * (1 / allowances.value_size)))


def _better_point(proof: Result, to_beat: fmpq) -> Named | None:
    """The proof's own point. In an unbounded model, one so far along the ray that it is below `to_beat`."""
    problem, w, ray = proof.problem, proof.ordered("x"), proof.ordered("ray")
    if w is None:
        return None
    if ray is not None:
        step = ray.negated()
        for _ in range(_STEPS):
            if primal_value(problem, w) < to_beat:
                break
            w = w.minus(step)
            step = Vector([16 * entry for entry in step.numerators], step.denominator)
        else:
            return None
    return Named.of(problem.column_names, w)
