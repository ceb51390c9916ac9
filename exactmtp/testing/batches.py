"""`batch`: many models at once, on any executor, with a journal from which an interrupted run resumes."""

from __future__ import annotations

import os
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from pathlib import Path

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Number, rational
from exactmtp.base.options import is_command
from exactmtp.formats.models import EXTENSIONS
from exactmtp.formats.text import blaming, extension
from exactmtp.testing import fingerprint
from exactmtp.testing.job import Job, Record, call_off, run
from exactmtp.testing.journal import add_to_journal, read_journal
from exactmtp.testing.subjects import Solver
from exactmtp.testing.trials import TOLERANCE

Place = str | os.PathLike[str]


def model_files(places: Place | Iterable[Place]) -> list[str]:
    """Files as given, and the models directly in each folder."""
    if isinstance(places, str | os.PathLike):
        places = [places]
    found: list[str] = []
    for place in map(Path, places):
        with blaming(place):
            models = [place]
            if place.is_dir():
                models = sorted(file for file in place.iterdir() if extension(file) in EXTENSIONS)
            if not models or not place.exists():
                raise InputError("there is no model here")
        found += map(str, models)
    return list(dict.fromkeys(found))


def batch(
    models: Place | Iterable[Place],
    *,
    solver: Solver | None = None,
    executor: Executor | None = None,
    jobs: int = 1,
    time_limit: float | None = None,
    tolerance: Number = TOLERANCE,
    journal: Place | None = None,
    on_result: Callable[[Record], object] | None = None,
) -> list[Record]:
    """Solve many model files exactly, or judge a solver on each of them.

    Args:
        models: A model file or a folder of them, or a list of such paths.
        solver: The solver to judge: a name, a `Command` or a function that can be imported. Without a solver,
            each model is solved exactly.
        executor: A `concurrent.futures` executor to run the models on, such as a cluster's.
        jobs: How many models run at once, if there is no `executor`.
        time_limit: The seconds allowed for each model.
        tolerance: The relative error up to which a wrong answer is not a failure.
        journal: A JSON Lines file to which each record is appended. A model is skipped if the file already
            has its record for the same solver, settings and contents.
        on_result: A function that is called with each record as soon as it is known.

    Returns:
        A record for each model: a dict with the keys `model`, `outcome`, `reason` and `seconds`.

    Examples:
        >>> from exactmtp.testing import corpus
        >>> [record["outcome"] for record in batch(corpus()[0].path, solver="exactmtp")]
        ['correct']
    """
    exact_tolerance = str(rational(tolerance))
    settings = f"{fingerprint.of_solver(solver)} {time_limit} {exact_tolerance}"
    keys = {model: fingerprint.of_job(model, settings) for model in model_files(models)}
    earlier = {} if journal is None else read_journal(Path(journal))
    records = {model: earlier[key] for model, key in keys.items() if key in earlier}
    report = on_result or (lambda _: None)
    for record in records.values():
        report(record)
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(jobs))
        batch_id = uuid.uuid4().hex
        stack.callback(call_off, batch_id)  # or an interrupted run would wait for its solvers
        pending = [model for model in keys if model not in records]
        futures: dict[Future[Record], str] = {}
        stack.callback(lambda: [future.cancel() for future in futures])
        for model in pending:
            job = Job(model, solver, time_limit, exact_tolerance, batch_id, is_command())
            futures[pool.submit(run, job)] = model
        for future in as_completed(futures):
            model = futures[future]
            record = _result(future, model)
            # What failed is tried again by a later run, and so is a model that has changed meanwhile.
            if record["outcome"] != "error" and fingerprint.of_job(model, settings) == keys[model]:
                record["key"] = keys[model]
                if journal is not None:
                    add_to_journal(Path(journal), record)
            records[model] = record
            report(record)
    return [records[model] for model in keys]


def _result(future: Future[Record], model: str) -> Record:
    try:
        return future.result()
    except CancelledError:
        reason = "the job was cancelled, as happens when a scheduler dies"
    except Exception as error:
        reason = f"the job could not be run: {error!r}"
    return {"model": model, "outcome": "error", "reason": reason, "seconds": 0}
