"""A failure that `fuzz` found, and its folder, which can go into a bug report as it is."""

from __future__ import annotations

import itertools
import json
import os
import shlex
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from exactmtp.base.errors import InputError, Unsupported
from exactmtp.formats.certificates import write_certificate
from exactmtp.formats.models import write
from exactmtp.formats.solutions.json_claim import write_claim
from exactmtp.formats.text import blaming, write_text
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve
from exactmtp.testing.case_script import case_script
from exactmtp.testing.trials import Trial


class Failure(NamedTuple):
    """One kind of failure that `fuzz` found, with the smallest problem that shows it.

    Attributes:
        outcome: What went wrong, such as "wrong_status" or "crash".
        reason: The same in a sentence, with the numbers.
        cases: How many of the generated problems failed in this way.
        family: The family of the problem that was shrunk.
        problem: The shrunk problem.
        model: The file in which it is saved, if `fuzz` was given `out`.
        command: A command line that reproduces the failure from that file.
        earlier: The problems that the same process must solve first for the failure to show.
        repeats: Whether the failure showed again in a new process.
    """

    outcome: str
    reason: str
    cases: int
    family: str
    problem: Problem
    model: str | None = None
    command: str | None = None
    earlier: tuple[Problem, ...] = ()
    repeats: bool = True


def describe(failure: Failure) -> dict[str, object]:
    size = {"columns": len(failure.problem.column_names), "rows": len(failure.problem.row_names)}
    fields = {key: value for key, value in failure._asdict().items() if key != "problem"}
    return fields | {"earlier": len(failure.earlier)} | size


def saved(
    failure: Failure,
    trial: Trial,
    original: Problem,
    place: Path,
    arguments: str,
    versions: Mapping[str, str],
) -> Failure:
    """Fills a new folder at `place`. `arguments` name the solver and its settings on a command line."""
    folder = _new_folder(place)
    _written(original, folder / "original")
    earlier = [_written(model, folder / f"earlier-{k}") for k, model in enumerate(failure.earlier, 1)]
    model = _written(trial.problem, folder / "model")
    if trial.claim is not None:
        write_claim(trial.problem, trial.claim, folder / "answer.json")
    truth = solve(trial.problem) if trial.truth is None else trial.truth
    if truth.certificate is not None:
        write_certificate(truth.certificate, folder / "certificate.json")
    with suppress(Unsupported):  # arrays cannot hold every cost that the exact solver takes
        write_text(folder / "case.py", case_script(trial, failure.earlier, versions))
    if trial.traceback:
        write_text(folder / "traceback.txt", trial.traceback)
    write_text(folder / "versions.json", json.dumps(versions, indent=1) + "\n")
    paths = [os.path.join(os.curdir, path) if path.startswith("-") else path for path in [*earlier, model]]
    command = f"exactmtp {'replay' if earlier else 'batch'} {shlex.join(paths)} {arguments}"
    failure = failure._replace(model=model, command=command)
    write_text(folder / "failure.json", json.dumps(describe(failure), indent=1) + "\n")
    return failure


def _new_folder(place: Path) -> Path:
    """Create a folder with an unused name. mkdir is atomic, so runs at the same time never share one."""
    with blaming(place):
        place.parent.mkdir(parents=True, exist_ok=True)
        folder = place
        runs = itertools.count(2)
        while True:
            try:
                folder.mkdir()
            except FileExistsError:
                folder = place.with_name(f"{place.name}-run{next(runs)}")
            else:
                return folder


def _written(problem: Problem, stem: Path) -> str:
    path = f"{stem}.mps"
    try:
        write(problem, path)
    except InputError:  # MPS cannot hold every problem
        path = f"{stem}.json"
        write(problem, path)
    return path
