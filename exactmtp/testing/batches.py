"""`batch`: many models at once, on any executor, with a journal from which an interrupted run resumes."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from pathlib import Path

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Number, rational
from exactmtp.formats.models import EXTENSIONS
from exactmtp.formats.text import blaming, extension
from exactmtp.testing.job import Job, Record, run
from exactmtp.testing.subjects import Solver, subject
from exactmtp.testing.trials import TOLERANCE

Place = str | os.PathLike[str]


def model_files(places: Place | Iterable[Place]) -> list[str]:
    """Files as given, and the models directly in each folder."""
    found: list[str] = []
    for place in map(Path, [places] if isinstance(places, str | os.PathLike) else places):
        with blaming(place):
            models = (
                sorted(p for p in place.iterdir() if extension(p) in EXTENSIONS)
                if place.is_dir()
                else [place]
            )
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
    """Solve each model, or judge `solver` on it. Each record has `model`, `outcome`, `reason` and `seconds`.

    Records are added to the JSON Lines file `journal` as they come. One that is there already, for the same
    file and settings, is not worked out again.
    """
    settings = f"{solver and subject(solver).arguments} {time_limit} {tolerance}"
    try:
        pickle.dumps(solver)
    except (pickle.PicklingError, AttributeError):
        raise InputError(
            "in a batch, the solver must be a name, a Command or a function that can be imported"
        ) from None
    keys = {model: _key(model, settings) for model in model_files(models)}
    earlier = {} if journal is None else _recorded(Path(journal))
    records = {model: earlier[key] for model, key in keys.items() if key in earlier}
    report = on_result or (lambda _: None)
    for record in records.values():
        report(record)
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(jobs))
        pending = (
            Job(model, solver, time_limit, str(rational(tolerance))) for model in keys if model not in records
        )
        futures = {pool.submit(run, job): job.model for job in pending}
        stack.callback(lambda: [future.cancel() for future in futures])
        for future in as_completed(futures):
            model = futures[future]
            if (error := future.exception()) is not None:  # the executor's fault, so a later run tries again
                records[model] = {"model": model, "outcome": "crash", "reason": repr(error), "seconds": 0}
            else:
                records[model] = future.result() | {"key": keys[model]}
                if journal is not None:
                    _append(Path(journal), records[model])
            report(records[model])
    return [records[model] for model in keys]


def _key(model: str, settings: str) -> str:
    digest = hashlib.sha256(os.fsencode(f"{model} {settings}"))
    with suppress(OSError):  # the job will say what is wrong with the file
        digest.update(Path(model).read_bytes())
    return digest.hexdigest()[:24]


def _recorded(journal: Path) -> dict[str, Record]:
    """A last line that an interruption cut short is dropped; any other that is not ours is an error."""
    records = {}
    with blaming(journal), open(journal, "a+b") as file:
        file.seek(0)
        *lines, unfinished = file.read().split(b"\n")
        for number, line in enumerate(lines, 1):
            try:
                record = json.loads(line)
                records[record["key"]] = {
                    key: record[key] for key in ("model", "outcome", "reason", "seconds", *record)
                }
            except (ValueError, KeyError, TypeError):
                raise InputError("this is not the journal of a batch", line=number) from None
        if not b'{"model": '.startswith(unfinished[:10]):
            raise InputError("this is not the journal of a batch", line=len(lines) + 1)
        if unfinished:
            file.truncate(file.tell() - len(unfinished))
    return records


def _append(journal: Path, record: Record) -> None:
    with blaming(journal), open(journal, "a", encoding="ascii") as file:
        file.write(json.dumps(record) + "\n")
