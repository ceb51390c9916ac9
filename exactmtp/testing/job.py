"""One model of a batch. `run` starts this module as a process, so it is safe under any executor."""

from __future__ import annotations

import json
import math
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from contextlib import nullcontext
from typing import Any, NamedTuple

from exactmtp.base import limits, watchdog
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import extended
from exactmtp.base.options import on_command_line
from exactmtp.formats.models import read
from exactmtp.solvers.solve import solve
from exactmtp.testing.subjects import Solver
from exactmtp.testing.trials import Bench

Record = dict[str, Any]

_GRACE = 10  # seconds beyond the limits before the process is killed
_LIMITS_WITH_A_SOLVER = 3  # one time limit for the solver, and two for reading and judging
_POLL_SECONDS = 0.2  # between looks at whether a job is still wanted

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
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]  # -P leaves out the working folder
    with tempfile.TemporaryFile() as request:
        pickle.dump(job, request)
        request.seek(0)
        process = subprocess.Popen(command, stdin=request, stdout=pipe, stderr=pipe, env=_environment())
    with process:
        try:
            record = _await_record(process, job)
        finally:
            process.kill()
    return {"model": job.model} | record | {"seconds": round(time.monotonic() - began, 3)}


def _environment() -> dict[str, str]:
    """The solver is found where the caller found it, but in the working folder only after all libraries."""
    here = os.path.realpath(os.getcwd())
    folders = sorted(map(os.path.realpath, sys.path), key=lambda folder: folder == here)
    return os.environ | {"PYTHONPATH": os.pathsep.join(folders)}


def _seconds(job: Job) -> float | None:
    """With a solver there is its run, and then our judging of it."""
    if job.time_limit is None or job.solver is None:
        return job.time_limit
    return _LIMITS_WITH_A_SOLVER * job.time_limit


def _await_record(process: subprocess.Popen[bytes], job: Job) -> Record:
    seconds = _seconds(job)
    deadline = math.inf if seconds is None else time.monotonic() + seconds + _GRACE
    while job.batch_id not in _called_off and time.monotonic() < deadline:
        try:
            output, complaints = process.communicate(timeout=_POLL_SECONDS)
        except subprocess.TimeoutExpired:
            continue
        if process.returncode == 0:
            record: Record = json.loads(output.splitlines()[-1])
            return record
        # The solver under test has a process of its own, so this is no crash of it.
        cause = watchdog.cause_of_death(process.returncode)
        last_words = complaints.decode(errors="replace").strip().rpartition("\n")[2]
        outcome = "undecided" if isinstance(cause, LimitReached) else "error"
        return {"outcome": outcome, "reason": f"{cause}. {last_words}".strip()}
    return {"outcome": "undecided", "reason": "the time limit was reached"}


def _leave_with(caller: int) -> None:
    while os.getppid() == caller:
        time.sleep(_POLL_SECONDS)
    os._exit(1)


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
    except InputError as error:
        return {"outcome": "bad_input", "reason": str(error)}
    except LimitReached as limit:
        return {"outcome": "undecided", "reason": str(limit)}
    except MemoryError:
        return {"outcome": "undecided", "reason": "memory ran out"}
    value = {} if result.objective is None else {"objective": str(extended(result.objective))}
    return {"outcome": result.status, "reason": result.reason or ""} | value


if __name__ == "__main__":
    if os.name == "posix":
        threading.Thread(target=_leave_with, args=(int(sys.argv[1]),), daemon=True).start()
    print("\n" + json.dumps(_work(pickle.load(sys.stdin.buffer))))
