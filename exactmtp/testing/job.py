"""One model of a batch. It runs in a spawned process, which is safe under any executor."""

from __future__ import annotations

import time
import warnings
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

from exactmtp.base import limits
from exactmtp.base.child import Child
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import extended
from exactmtp.base.options import on_command_line
from exactmtp.base.serving import Crashed
from exactmtp.formats.models import read
from exactmtp.solvers.solve import solve
from exactmtp.testing.subjects import Solver
from exactmtp.testing.trials import Bench

Record = dict[str, Any]

_GRACE = 10  # seconds beyond the limits before the process is killed
_LIMITS_WITH_A_SOLVER = 3  # one time limit for the solver, and two for reading and judging

_called_off: set[str] = set()  # the batches of this process that have ended


class Job(NamedTuple):
    model: str
    solver: Solver | None
    time_limit: float | None
    tolerance: str
    batch_id: str
    is_command: bool = False  # whether its messages name flags


def call_off(batch_id: str) -> None:
    """Ends the jobs of this batch that threads of this process are running."""
    _called_off.add(batch_id)


def run(job: Job) -> Record:
    began = time.monotonic()
    seconds = _seconds(job)
    try:
        with Child(partial(_work, job), "spawn", lambda: job.batch_id not in _called_off) as child:
            record: Record = child(seconds=None if seconds is None else seconds + _GRACE)
    except TimeoutError:
        record = {"outcome": "undecided", "reason": "the time limit was reached"}
    except InputError as error:
        record = {"outcome": "bad_input", "reason": str(error)}
    except Crashed as crash:  # the solver under test has a process of its own, so this is no crash of it
        cause = crash.of_our_own()
        outcome = "undecided" if isinstance(cause, LimitReached) else "error"
        record = {"outcome": outcome, "reason": str(cause)}
    return {"model": job.model} | record | {"seconds": round(time.monotonic() - began, 3)}


def _seconds(job: Job) -> float | None:
    """With a solver there is its run, and then our judging of it."""
    if job.time_limit is None or job.solver is None:
        return job.time_limit
    return _LIMITS_WITH_A_SOLVER * job.time_limit


def _work(job: Job) -> Record:
    wording = on_command_line() if job.is_command else nullcontext()
    try:
        with wording, warnings.catch_warnings(action="ignore"), limits.time_limit(_seconds(job)):
            problem = read(job.model, integers=True)
            if job.solver is not None:
                with Bench(job.solver, job.time_limit, job.tolerance) as bench:
                    trial = bench(problem)
                return {"outcome": trial.outcome, "reason": trial.reason}
            result = solve(problem)
    except LimitReached as limit:
        return {"outcome": "undecided", "reason": str(limit)}
    except MemoryError:
        return {"outcome": "undecided", "reason": "memory ran out"}
    value = {} if result.objective is None else {"objective": str(extended(result.objective))}
    return {"outcome": result.status, "reason": result.reason or ""} | value
