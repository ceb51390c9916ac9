"""One model of a batch. `run` starts this module as a process, so it is safe under any executor."""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
import time
import warnings
from typing import Any, NamedTuple

from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import extended
from exactmtp.formats.models import read
from exactmtp.solvers.solve import solve
from exactmtp.testing.subjects import Solver
from exactmtp.testing.trials import Bench

Record = dict[str, Any]

_GRACE = 10  # seconds beyond the limits before the process is killed


class Job(NamedTuple):
    model: str
    solver: Solver | None
    time_limit: float | None
    tolerance: str


def run(job: Job) -> Record:
    began = time.monotonic()
    patience = None if job.time_limit is None else (1 if job.solver is None else 3) * job.time_limit + _GRACE
    paths = {"PYTHONPATH": os.pathsep.join(sys.path)}  # to find the solver where the caller did
    try:
        command = [sys.executable, "-m", __name__]
        done = subprocess.run(
            command, input=pickle.dumps(job), capture_output=True, timeout=patience, env=os.environ | paths
        )
        record: Record = {"outcome": "crash", "reason": f"the process ended with status {done.returncode}"}
        if done.returncode == 0:
            record = json.loads(done.stdout.splitlines()[-1])
    except subprocess.TimeoutExpired:
        record = {"outcome": "undecided", "reason": "the time limit was reached"}
    return {"model": job.model} | record | {"seconds": round(time.monotonic() - began, 3)}


def _work(job: Job) -> Record:
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            limits.time_limit(job.time_limit and job.time_limit * (1 if job.solver is None else 3)),
        ):
            problem = read(job.model)
            if job.solver is not None:
                with Bench(job.solver, job.time_limit, job.tolerance) as bench:
                    trial = bench(problem)
                return {"outcome": trial.outcome, "reason": trial.reason}
            result = solve(problem)
    except InputError as error:
        return {"outcome": "bad_input", "reason": str(error)}
    except LimitReached as limit:
        return {"outcome": "undecided", "reason": str(limit)}
    value = {} if result.objective is None else {"objective": str(extended(result.objective))}
    return {"outcome": result.status, "reason": result.reason or ""} | value


if __name__ == "__main__":
    print("\n" + json.dumps(_work(pickle.load(sys.stdin.buffer))))
