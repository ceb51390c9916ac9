"""`assert_certified`, for use in any test framework."""

from __future__ import annotations

from typing import Any

from exactmtp.certification.certify import certify
from exactmtp.certification.report import certify_report
from exactmtp.certification.verdict import Verdict
from exactmtp.model.problem import Problem
from exactmtp.testing.cases import Case
from exactmtp.testing.subjects import as_claim


def assert_certified(judged: Problem | Case | Verdict, answer: Any = None, **options: Any) -> Verdict:
    """Fail, with the full report, unless the answer to a problem or corpus case is accepted.

    The answer is a `Claim`, a status or an optimal x. An adapter's `Verdict` needs none.
    """
    __tracebackhide__ = True
    if isinstance(judged, Verdict):
        verdict = judged
    else:
        verdict = certify(judged.problem if isinstance(judged, Case) else judged, as_claim(answer), **options)
    if not verdict:
        hint = [f"{judged.name} traps: {judged.traps}"] if isinstance(judged, Case) else []
        raise AssertionError("\n".join([*certify_report(verdict), *hint]))
    return verdict
