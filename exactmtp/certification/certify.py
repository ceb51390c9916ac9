"""`certify`: prove as much about the model as it takes to judge a claim."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from functools import partial

from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import Number
from exactmtp.certification.advice import advice
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.details import Details
from exactmtp.certification.exact_claim import exact_claim
from exactmtp.certification.judge import judge
from exactmtp.certification.order import decide
from exactmtp.certification.rounding import bound_tolerance
from exactmtp.certification.steps import Effort
from exactmtp.certification.tolerances import Tolerances
from exactmtp.certification.verdict import Verdict
from exactmtp.formats.certificates import read_certificate
from exactmtp.model.certificate import Certificate
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.sense import with_sense
from exactmtp.solvers.proofs import given_result, no_proof
from exactmtp.solvers.results.result import Result, Status


def certify(
    problem: Problem,
    claim: Claim,
    *,
    duals: bool = True,
    solve: bool = True,
    proof: Certificate | str | os.PathLike[str] | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
    effort: Effort = "usual",
    **tolerances: Number | None,
) -> Verdict:
    """Judge a claim about a `Problem`. `exactmtp.certify` describes the options."""
    require_problem(problem)
    problem = with_sense(problem, sense)
    asked = Tolerances.of(claim.mip_gap if isinstance(claim, Claim) else None, **tolerances)
    certificate = read_certificate(proof) if isinstance(proof, str | os.PathLike) else proof
    if not solve or certificate is not None:
        effort = "vectors"
    with limits.time_limit(time_limit):
        try:
            allowances = Allowances(exact_claim(problem, claim, duals, asked.feastol), asked)
            verdict = verdict_on(allowances, effort, certificate, time_limit)
        except LimitReached as limit:  # the claim itself is too long to measure
            return Verdict("undecided", str(limit), no_proof(problem, str(limit)))
        clauses = [verdict.reason]
        with suppress(LimitReached):
            clauses += map(str, advice(allowances, verdict, effort))
    return replace(verdict, reason="; ".join([*clauses, *allowances.claim.notes]))


def verdict_on(
    allowances: Allowances,
    effort: Effort,
    certificate: Certificate | None = None,
    time_limit: float | None = None,
) -> Verdict:
    """The verdict on `allowances.claim`, without advice. `time_limit` applies to a later exact solve."""
    claim = allowances.claim
    if certificate is not None:
        proof = given_result(
            claim.problem, certificate, allowances.tolerances.data_tol, partial(bound_tolerance, allowances)
        )
        verdict = judge(allowances, proof)
        truth: Result | None = replace(proof, nearby=None)
    else:
        verdict, truth = decide(allowances, effort)
    if verdict.nearby is None and verdict.proved.nearby is not None and not verdict.proved.nearby.change:
        verdict = replace(verdict, proved=replace(verdict.proved, nearby=None))
    if verdict and verdict.proved.status == "undecided":
        verdict = replace(verdict, proved=_as_enough(verdict))
    return replace(verdict, details=Details(allowances, truth, effort != "vectors", time_limit))


def _as_enough(accepted: Verdict) -> Result:
    """The proof of an accepted claim, without the reason that says a search was cut short."""
    status: Status = "epsilon_optimal" if accepted.nearby is None else "undecided"
    return replace(accepted.proved, status=status, reason=None)
