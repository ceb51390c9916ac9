"""A claim held against one proof."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from flint import fmpq

from exactmtp.base.later import Later
from exactmtp.base.numbers import INF, Extended, approximate, to_fraction
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.findings import Finding, gravest
from exactmtp.certification.no_optimum import findings_on_status
from exactmtp.certification.optimality import Optimality
from exactmtp.certification.residuals import Violation, linear_value
from exactmtp.certification.stated import Stated
from exactmtp.certification.verdict import Verdict


def judge(case: Case, proof: Proof) -> Verdict:
    """A verdict from a nearby proof is about the nearby model. Only an acceptance carries over as it is."""
    if case.stated.status != "optimal":
        return _verdict(case, proof, gravest(findings_on_status(case, proof.result)))
    optimality = Optimality(case, proof)
    verdict = _verdict(case, proof, gravest(optimality.findings()))
    if case.w is None:
        return verdict
    verdict = verdict.amended(violations=Later(partial(_violations, case, optimality.reaches[1].x)))
    if optimality.value is None:
        return verdict
    verdict = verdict.amended(value=Later(partial(_value, case, optimality.value)))
    if proof.result.certificate is None:
        return verdict
    gap = optimality.distances(optimality.value)[1]
    relative_gap = gap / optimality.least_size if isinstance(gap, fmpq) and optimality.least_size else INF
    return verdict.amended(gap=to_fraction(gap), relative_gap=to_fraction(relative_gap))


def _violations(case: Case, reach: Extended) -> list[Violation]:
    return [] if case.point is None else case.point.violations(reach)


def _value(case: Case, stand_in: fmpq) -> Fraction:
    """The objective at the point in the model as written, wherever that is finite."""
    value = None if case.w is None else linear_value(case.problem, case.w)
    if value is None:
        value = stand_in if case.point is None or case.point.value is None else case.point.value
    return to_fraction(case.problem.sign * value)


def _verdict(case: Case, proof: Proof, finding: Finding) -> Verdict:
    word, reason, fault = finding
    if word in ("exact", "within_tolerance"):
        reason += "".join(f"; {part}" for part in _unjudged(case.stated))
    if proof.nearby is None:
        return Verdict(word, reason, proof.result, fault, [], certificate=proof.result.certificate)
    change = approximate(proof.nearby.certificate.change, 2)
    return Verdict(
        "within_tolerance" if word == "exact" else word,
        f"for a nearby model, changed by at most {change} (relative), {reason}",
        proof.result,
        fault,
        [],
        nearby=proof.nearby,
        certificate=proof.nearby.certificate,
    )


def _unjudged(stated: Stated) -> Iterator[str]:
    if stated.reduced_costs is not None and stated.y is None:
        yield "reduced costs without y are not judged"
    if stated.places is not None and not stated.is_basic_solution:
        yield "the basis only served as a start"
