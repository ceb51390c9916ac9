"""Runs one solver on one problem, and names the outcome."""

from __future__ import annotations

import re
import sys
import warnings
from typing import Any, NamedTuple

from exactmtp.base import child, limits
from exactmtp.base.errors import InputError, Unsupported, WorkFailed
from exactmtp.base.numbers import Infinity, Number, rational
from exactmtp.base.serving import Crashed
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs import no_proof
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.testing.allowances import certify_like_a_float_solver
from exactmtp.testing.float_model import float_model
from exactmtp.testing.subjects import Solver, as_claim, subject
from exactmtp.testing.tolerance import excuse

FAULTS = ("wrong_status", "infeasible_point", "poor_value", "wrong_duals", "crash", "timeout")
PASSES = ("correct", "tolerance")
TOLERANCE = "1e-4"  # well above the tolerances by which float solvers stop, so that only real faults count

_UNCONFIRMED = "it ran in a fork of a process with threads, which may be the cause, and {}"


class Trial(NamedTuple):
    """`outcome` is one of FAULTS, or "correct", "tolerance", "gave_up", "unsupported" or "undecided"."""

    problem: Problem  # as the solver saw it
    outcome: str
    reason: str
    claim: Claim | None = None
    truth: Result | None = None  # about the problem itself, where the claim is refuted
    traceback: str | None = None  # of a crash in which the solver raised an exception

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
    return assess_with_verdict(problem, claim, tolerance)[0]


def assess_with_verdict(problem: Problem, claim: Claim, tolerance: Number) -> tuple[Trial, Verdict]:
    """The outcome of a claim, and its verdict at the default tolerances. Every testing tool uses this."""
    if claim.status == "unknown":
        reason = "the solver made no claim"
        return Trial(problem, "gave_up", reason, claim), Verdict(
            "undecided", reason, no_proof(problem, reason)
        )
    verdict = certify_like_a_float_solver(problem, claim, mip_gap=0)
    if verdict.fault is None:
        return Trial(problem, "correct" if verdict else "undecided", verdict.reason, claim), verdict
    slack = rational(tolerance, "the tolerance")
    truth = _truth(problem, verdict)
    why = excuse(problem, claim, verdict, truth, slack) if slack > 0 else None
    if why:
        return Trial(problem, "tolerance", f"{verdict.reason}; but {why}", claim, truth), verdict
    return Trial(problem, verdict.fault, verdict.reason, claim, truth), verdict


class _Quietly:
    def __init__(self, solver: Solver) -> None:
        self._solver = solver
        self.subject = subject(solver)

    def __reduce__(self) -> tuple[Any, ...]:
        """A spawned process looks the solver up as we did, in the working folder too."""
        return _Quietly, (self._solver,)

    def __call__(self, problem: Problem) -> Claim:
        with warnings.catch_warnings(action="ignore"):
            return as_claim(self.subject.function(problem))


def _end_highs_threads() -> None:
    """Stop the thread pool that HiGHS starts while we judge. A fork would wait for its missing threads."""
    for name in "highspy._core", "scipy.optimize._highspy._core":  # SciPy has a copy of its own
        if name in sys.modules:
            sys.modules[name]._Highs.resetGlobalScheduler(True)


class Bench:
    """Holds the solver in a process of its own, with a time limit for each problem."""

    def __init__(self, solver: Solver, time_limit: float | None, tolerance: Number = TOLERANCE) -> None:
        self._function = _Quietly(solver)
        self.subject = self._function.subject
        self._seconds = time_limit
        self._tolerance = rational(tolerance, "the tolerance")
        self._child = child.Child(self._function, "fork" if child.CAN_FORK else "spawn")
        self._confirmed: set[tuple[object, ...]] = set()  # the kinds of failure that are not due to forking

    def __enter__(self) -> Bench:
        return self

    def __exit__(self, *_: object) -> None:
        self.restart()

    def restart(self) -> None:
        """Ends the solver's process. The next problem gets a new one."""
        self._child.close()

    def __call__(self, problem: Problem) -> Trial:
        trial = self._trial(problem)
        is_doubtful = trial.outcome in ("crash", "timeout") and self._child.lacks_threads
        return self._second_opinion(trial) if is_doubtful and trial.kind not in self._confirmed else trial

    def _second_opinion(self, first: Trial) -> Trial:
        """Try a crash or a timeout again in a spawned process.

        A fork inherits the locks of the caller's threads but not the threads, which can itself cause a hang.
        """
        forked, self._child = self._child, child.Child(self._function, "spawn")
        has_raised = forked.is_running  # and so has named the cause itself
        forked.close()
        try:
            second = self._trial(first.problem)
        except (InputError, WorkFailed) as error:
            if not has_raised:
                first = first._replace(reason=f"{first.reason}; {_UNCONFIRMED.format(error)}")
        else:
            if second.outcome not in ("crash", "timeout"):
                return second  # and there are no more forks
            self._confirmed.add(first.kind)
        self._child.close()
        self._child = forked  # which is far quicker to replace after each failure
        return first

    def _trial(self, problem: Problem) -> Trial:
        _end_highs_threads()
        self._child.start(self._wait())
        try:
            problem = problem if self.subject.is_exact else float_model(problem)
            return assess(problem, self._child(problem, seconds=self._wait()), self._tolerance)
        except Unsupported as error:
            return Trial(problem, "unsupported", error.cause)
        except TimeoutError:
            limits.tick()  # if our own time ran out first, the solver is not to blame
            return Trial(problem, "timeout", f"there was no answer in {self._seconds:g} s")
        except Crashed as error:
            return Trial(problem, "crash", str(error), traceback=error.traceback)
        except InputError as error:
            return Trial(problem, "crash", f"its answer is malformed: {error}")

    def _wait(self) -> float | None:
        waits = [seconds for seconds in (self._seconds, limits.seconds_left()) if seconds is not None]
        return min(waits, default=None)
