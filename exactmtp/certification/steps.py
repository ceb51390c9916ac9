"""The one loop that judges. Each step yields what is proved so far, until a verdict is final."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from exactmtp.base.errors import LimitReached
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.judge import judge
from exactmtp.certification.verdict import Verdict
from exactmtp.solvers.proofs import no_proof, with_point
from exactmtp.solvers.results.result import Result

# "vectors" solves nothing. "floats" never solves a large model exactly. "usual" does so when the verdict
# needs it, and "exact" always does.
Effort = Literal["vectors", "floats", "usual", "exact"]


class Step(NamedTuple):
    result: Result
    is_final: Callable[[Verdict], bool] = lambda _: True
    truth: Result | None = None  # the result of solving the model as written, once that is known


class Decision(NamedTuple):
    verdict: Verdict
    truth: Result | None


def is_accepted(verdict: Verdict) -> bool:
    return bool(verdict)


def is_refuted(verdict: Verdict) -> bool:
    return verdict.fault is not None


def is_decided(verdict: Verdict) -> bool:
    return verdict.verdict != "undecided"


def is_beaten(verdict: Verdict) -> bool:
    return verdict.fault == "poor_value"


def first_final(allowances: Allowances, steps: Iterable[Step]) -> Decision:
    """The last step is final, whatever its verdict."""
    step = Step(no_proof(allowances.claim.problem))
    try:
        for step in steps:
            verdict = judge(allowances, step.result)
            if step.is_final(verdict):
                break
    except LimitReached as limit:
        verdict = _at_limit(allowances, step.result, str(limit))
        return Decision(verdict, step.truth or (None if verdict.fault else verdict.proved))
    return Decision(verdict, step.truth)


def _at_limit(allowances: Allowances, result: Result, limit: str) -> Verdict:
    if result.status == "undecided":
        result = replace(with_point(result, allowances.claim.w, allowances.smooth_gap), reason=limit)
    return judge(allowances, result)
