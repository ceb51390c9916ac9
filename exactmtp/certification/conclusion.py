"""The one verdict that the rulings on all the proofs add up to."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from exactmtp.base.numbers import Extended, approximate, extended, to_fraction
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.judge import judge
from exactmtp.certification.verdict import Verdict
from exactmtp.solvers.result import Result


class Ruling(NamedTuple):
    verdict: Verdict
    proof: Proof  # the one that the verdict's reason and figures come from
    truth: Result | None = None  # all that is known about the model as written, if it was solved


@dataclass
class Record:
    """What has come of a case so far."""

    as_written: list[Ruling] = field(default_factory=list)  # that of the exact solve comes first
    nearby: list[Ruling] = field(default_factory=list)
    truth: Result | None = None
    limit: str | None = None  # that stopped the work

    def add(self, ruling: Ruling, is_truth: bool) -> None:
        if is_truth:
            self.truth = ruling.proof.result
            self.as_written.insert(0, ruling)
        elif ruling.proof.nearby is None:
            self.as_written.append(ruling)
        else:
            self.nearby.append(ruling)

    @property
    def acceptance(self) -> Ruling | None:
        return next((ruling for ruling in [*self.as_written, *self.nearby] if ruling.verdict), None)

    @property
    def refutation(self) -> Ruling | None:
        """Only a proof about the model as written can refute."""
        return next((ruling for ruling in self.as_written if ruling.verdict.fault), None)

    @property
    def nearby_fault(self) -> Ruling | None:
        """The last, and so the sharpest, ruling that finds fault even in a nearby model."""
        return next((ruling for ruling in reversed(self.nearby) if ruling.verdict.fault), None)


def conclusion(case: Case, record: Record) -> Ruling:
    if not record.as_written and record.acceptance is None:  # a violated bound refutes without any proof
        nothing = Proof(Result(case.problem, "undecided", None, record.limit or "no proof was found"))
        record.add(Ruling(judge(case, nothing), nothing), is_truth=False)
    if record.acceptance is not None:
        ruling = record.acceptance
    elif record.refutation is not None:
        ruling = _refuted(case, record, record.refutation)
    else:
        ruling = _undecided(record)
    verdict, truth = ruling.verdict, record.truth
    if verdict.nearby is not None and truth is not None and truth.status != "undecided":
        verdict = verdict.amended(reason=f"{verdict.reason}; as written, {_in_words(truth)}")
    return Ruling(verdict, ruling.proof, truth)


def _refuted(case: Case, record: Record, refutation: Ruling) -> Ruling:
    """The fault to report is the one that the user must mend, which rounding may hide."""
    is_solved = record.truth is not None and record.truth.status != "undecided"
    is_doubtful = may_be_rounding(case, refutation.verdict, record.truth or refutation.proof.result)
    if record.nearby_fault is not None and (is_doubtful or not is_solved):
        verdict = record.nearby_fault.verdict.amended(certificate=refutation.verdict.certificate)
        if refutation.verdict.fault == "infeasible_point":  # which needs no nearby model to be seen
            verdict = verdict.amended(reason=refutation.verdict.reason, fault="infeasible_point")
        return Ruling(verdict, record.nearby_fault.proof)
    if is_doubtful and record.limit is not None and case.tolerances.data_tol:
        reason = f"as written, {refutation.verdict.reason}; rounding may be the cause, but {record.limit}"
        return _left_open(refutation, reason)
    return refutation


def _undecided(record: Record) -> Ruling:
    narrowest = min([*record.as_written, *record.nearby], key=_width)
    if narrowest.verdict.fault is None:
        return narrowest
    truth = record.as_written[0].proof.result
    why = record.limit or truth.reason or _in_words(truth)
    return _left_open(
        narrowest, f"{narrowest.verdict.reason}; but that is not proved for the model itself: {why}"
    )


def may_be_rounding(case: Case, verdict: Verdict, truth: Result | None) -> bool:
    """Whether the model as written shows one of the effects that rounding its data can have."""
    if truth is None:
        return False
    if truth.status in ("infeasible", "unbounded", "nonconvex"):
        return True
    if verdict.fault != "poor_value" or verdict.value is None or verdict.relative_gap is None:
        return False
    beats_optimum = (
        verdict.value < truth.lower if truth.problem.sense == "min" else verdict.value > truth.upper
    )
    return beats_optimum and verdict.relative_gap > to_fraction(case.tolerances.eps)


def _width(ruling: Ruling) -> Extended:
    result = ruling.proof.result
    return extended(result.upper - result.lower)


def _left_open(ruling: Ruling, reason: str) -> Ruling:
    return Ruling(ruling.verdict.amended(verdict="undecided", fault=None, reason=reason), ruling.proof)


def _in_words(truth: Result) -> str:
    if truth.status == "nonconvex":
        return "the objective is not convex"
    if truth.status in ("infeasible", "unbounded"):
        return f"the model is {truth.status}"
    return f"the optimum is {approximate(extended(truth.upper))}"
