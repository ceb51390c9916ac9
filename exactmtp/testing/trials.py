"""One solver on one problem, and what to call the outcome."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactmtp.base import limits
from exactmtp.base.errors import InputError, Unsupported
from exactmtp.base.isolation import Crashed, Isolated
from exactmtp.base.numbers import Infinity, Number, rational
from exactmtp.certification.tolerances import DEFAULT
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.testing.allowances import certify_like_a_float_solver
from exactmtp.testing.float_model import float_model
from exactmtp.testing.subjects import Solver, as_claim, subject
from exactmtp.testing.tolerance import excuse

FAULTS = ("wrong_status", "infeasible_point", "poor_value", "wrong_duals", "crash", "timeout")
TOLERANCE = "1e-4"  # well above the tolerances by which float solvers stop, so that only real faults count


class Trial(NamedTuple):
    """`outcome` is one of FAULTS, or "correct", "tolerance", "gave_up", "unsupported" or "undecided"."""

    problem: Problem  # as the solver saw it
    outcome: str
    reason: str
    claim: Claim | None = None
    truth: Result | None = None  # about the problem itself, where the claim is refuted

    @property
    def kind(self) -> tuple[object, ...]:
        """What shrinking keeps: the outcome, with the claimed and true status, or the way of crashing."""
        if self.claim is not None and self.truth is not None:
            return self.outcome, self.claim.status, _status(self.truth)
        if self.outcome == "crash":
            # The rest of the message may hold names and sizes, which change with the model.
            exception = self.reason.partition(":")[0]
            exit_status = re.findall(r"with status (-?\d+)", self.reason)
            return self.outcome, exception, *exit_status
        return (self.outcome,)


def _status(truth: Result) -> str:
    """A large integer model may be left with a point and a bound. It has an optimum like a small one."""
    is_bracketed = not any(isinstance(end, Infinity) for end in truth.minimised_bounds)
    return "optimal" if truth.status == "undecided" and is_bracketed else truth.status


def _truth(problem: Problem, verdict: Verdict) -> Result:
    """With integers, `verdict.result` is the relaxation's, and the verdict may have needed no branching."""
    if not problem.integers:
        return verdict.result
    is_enough = _status(verdict.proved) != "undecided" or problem.has_smooth_costs
    return verdict.proved if is_enough else solve(problem)


def assess(problem: Problem, claim: Claim, tolerance: Number = TOLERANCE) -> Trial:
    if claim.status == "unknown":
        return Trial(problem, "gave_up", "the solver made no claim", claim)
    verdict = certify_like_a_float_solver(problem, claim, eps=DEFAULT)  # naming eps allows no wider MIP gap
    if verdict.fault is None:
        return Trial(problem, "correct" if verdict else "undecided", verdict.reason, claim)
    slack = rational(tolerance, "the tolerance")
    truth = _truth(problem, verdict)
    why = excuse(problem, claim, verdict, truth, slack) if slack > 0 else None
    if why:
        return Trial(problem, "tolerance", f"{verdict.reason}; but {why}", claim, truth)
    return Trial(problem, verdict.fault, verdict.reason, claim, truth)


@dataclass(frozen=True)
class _Quietly:
    function: Callable[[Problem], Any]

    def __call__(self, problem: Problem) -> Claim:
        with warnings.catch_warnings(action="ignore"):
            return as_claim(self.function(problem))


def _end_highs_threads() -> None:
    """A fork inherits HiGHS's pool without its threads, and its next integer solve would wait for ever."""
    for name in "highspy._core", "scipy.optimize._highspy._core":  # SciPy has a copy of its own
        if name in sys.modules:
            sys.modules[name]._Highs.resetGlobalScheduler(True)


class Bench:
    """Holds the solver in a process of its own, with a time limit for each problem."""

    def __init__(self, solver: Solver, time_limit: float | None, tolerance: Number = TOLERANCE) -> None:
        self.subject = subject(solver)
        self._seconds = time_limit
        self._tolerance = rational(tolerance, "the tolerance")
        self._run = Isolated(_Quietly(self.subject.function))

    def __enter__(self) -> Bench:
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()

    def restart(self) -> None:
        """Ends the solver's process. The next problem gets a new one."""
        self._run.__exit__()

    def __call__(self, problem: Problem) -> Trial:
        try:
            problem = problem if self.subject.is_exact else float_model(problem)
            _end_highs_threads()
            waits = [seconds for seconds in (self._seconds, limits.seconds_left()) if seconds is not None]
            return assess(problem, self._run(problem, min(waits, default=None)), self._tolerance)
        except Unsupported as error:
            return Trial(problem, "unsupported", error.cause)
        except TimeoutError:
            limits.tick()  # if our own time ran out first, the solver is not to blame
            return Trial(problem, "timeout", f"there was no answer in {self._seconds:g} s")
        except Crashed as error:
            return Trial(problem, "crash", str(error))
        except InputError as error:
            return Trial(problem, "crash", f"its answer is malformed: {error}")
