"""The steps from an adapter to a verdict, which every adapter's `certify` shares."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from exactmtp.adapters.unread import unread_result
from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.garbage import collecting_seldom
from exactmtp.certification.certify import certify
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.result import Result


def certify_answer(
    read: Callable[[], tuple[Problem, Claim]],
    options: Mapping[str, Any],
    judge: Callable[..., Verdict] = certify,
) -> Verdict:
    """Read a tool's answer, and judge it with the `options` of `exactmtp.certify`.

    `read` is the adapter's `read_answer` with its arguments bound, so that the time limit covers it.
    An adapter passes its own `judge` if one call of `certify` is not enough.
    """
    with collecting_seldom(), limits.time_limit(options.get("time_limit")):
        try:
            problem, claim = read()
        except LimitReached as limit:
            return _undecided(unread_result(limit))
        problem = problem.changed(_is_live=True)
        try:
            return judge(problem, claim, **options)
        except LimitReached as limit:  # a judge may have more to read, such as the file of a proof
            return _undecided(Result(problem, "undecided", None, str(limit)))


def _undecided(result: Result) -> Verdict:
    return Verdict("undecided", str(result.reason), result)
