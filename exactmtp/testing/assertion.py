"""`assert_certified`, for use in any test framework."""

from __future__ import annotations

from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.base.limits import time_limit
from exactmtp.base.numbers import Number
from exactmtp.certification.certify import certify
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.sense import with_sense
from exactmtp.testing.allowances import certify_like_a_float_solver
from exactmtp.testing.cases import Case
from exactmtp.testing.subjects import as_claim
from exactmtp.testing.trials import FAULTS, assess_with_verdict

# The tolerance of the `exactmtp` marker, while pytest runs the test that has the marker.
marked_tolerance: ContextVar[Number | None] = ContextVar("marked_tolerance", default=None)

_HARNESS_OPTIONS = {"duals", "sense", "time_limit"}  # the options of `certify` that change no allowance


def assert_certified(
    judged: Problem | Case | Verdict, answer: Any = None, *, tolerance: Number | None = None, **options: Any
) -> Verdict:
    """Fail a test, with the full report, unless a solver's answer is accepted.

    An answer that `certify` refutes still passes if it meets the absolute tolerances at which float solvers
    stop. That does not apply with the options `abs_eps`, `abs_feastol`, `proof` or `solve=False`.

    Args:
        judged: A `Problem`, a case of the corpus, or a `Verdict` from an adapter.
        answer: The values of an optimal x, a status or a `Claim`. A `Verdict` needs no answer.
        tolerance: If given, every outcome passes that `fuzz` would not call a failure at this tolerance. That
            includes giving up.
        **options: The options of `exactmtp.certify`. Only `duals`, `sense` and `time_limit` can be combined
            with `tolerance`.

    Returns:
        The verdict. It does not take `tolerance` into account, so it may be `refuted` although the test
        passes.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> assert_certified(problem, [2]).verdict
        'exact'
        >>> assert_certified(problem, [2.0001], tolerance=1e-4).fault
        'poor_value'
    """
    __tracebackhide__ = True
    if isinstance(judged, Verdict):
        if tolerance is not None:
            raise InputError("a verdict is judged already; with tolerance, give the problem and the answer")
        verdict, passes = judged, bool(judged)
    else:
        problem = judged.problem if isinstance(judged, Case) else judged
        if tolerance is None and options.keys() <= _HARNESS_OPTIONS:
            tolerance = marked_tolerance.get()
        if tolerance is None:
            verdict = _certified(problem, as_claim(answer), options)
            passes = bool(verdict)
        else:
            verdict, passes = _assessed(problem, as_claim(answer), tolerance, options)
    if not passes:
        hint = [f"{judged.name} traps: {judged.traps}"] if isinstance(judged, Case) else []
        raise AssertionError("\n".join([str(verdict), *hint]))
    return verdict


def _certified(problem: Problem, claim: Claim, options: dict[str, Any]) -> Verdict:
    verdict = certify(problem, claim, **options)
    # The looser allowances would override the user's absolute tolerances, and they need a solve.
    is_strict = any(options.get(name) is not None for name in ("abs_eps", "abs_feastol", "proof"))
    if verdict or is_strict or not options.get("solve", True):
        return verdict
    tolerances = {name: options[name] for name in ("eps", "feastol", "dual_tol", "mip_gap") & options.keys()}
    with time_limit(options.get("time_limit")):
        return certify_like_a_float_solver(*_as_asked(problem, claim, options), **tolerances) or verdict


def _assessed(
    problem: Problem, claim: Claim, tolerance: Number, options: dict[str, Any]
) -> tuple[Verdict, bool]:
    """The verdict, and whether the harness calls the answer no failure."""
    require_problem(problem)
    if others := options.keys() - _HARNESS_OPTIONS:
        raise InputError(f"give tolerance or {min(others)}, not both")
    with time_limit(options.get("time_limit")):
        trial, verdict = assess_with_verdict(*_as_asked(problem, claim, options), tolerance)
    return verdict, trial.outcome not in FAULTS


def _as_asked(problem: Problem, claim: Claim, options: dict[str, Any]) -> tuple[Problem, Claim]:
    if not options.get("duals", True):
        claim = replace(claim, y=None, reduced_costs=None, ray=None)
    return with_sense(problem, options.get("sense")), claim
