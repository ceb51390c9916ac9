"""`shrink`: a user's model on which a solver is wrong, cut down to one that can go in a bug report."""

from __future__ import annotations

import os
import shlex
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from exactmtp.api.models import from_model
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.numbers import Number, rational
from exactmtp.formats.indicators import refuse_indicators
from exactmtp.formats.models import EXTENSIONS, read, write
from exactmtp.formats.numerals import spell
from exactmtp.formats.text import blaming, extension
from exactmtp.model.problem import Problem
from exactmtp.testing.float_model import in_short_decimals
from exactmtp.testing.shrinking import DECIMAL_ROUNDINGS, Shrinker
from exactmtp.testing.subjects import Solver, has_name
from exactmtp.testing.trials import FAULTS, TOLERANCE, Bench, Trial

TIME_LIMIT = 60.0  # longer than that of `fuzz`, because a user's model may be large


class Shrunk(NamedTuple):
    """What `shrink` found.

    Attributes:
        outcome: The solver's outcome on `problem`, or on your whole model if nothing failed.
        reason: The same in a sentence, with the numbers.
        problem: The smallest failing model, or None if nothing failed.
        model: The file in which it is saved, if `shrink` was given `output`.
        command: A command line that reproduces the fault, if the solver can be named on one.
        attempts: How many edited models were tried.
        notes: Remarks on the run, such as that its time ran out.
    """

    outcome: str
    reason: str
    problem: Problem | None = None
    model: str | None = None
    command: str | None = None
    attempts: int = 0
    notes: tuple[str, ...] = ()


def shrink(
    problem: Any,
    solver: Solver,
    *,
    output: str | os.PathLike[str] | None = None,
    time_limit: float = TIME_LIMIT,
    tolerance: Number = TOLERANCE,
    total_time: float | None = None,
    on_progress: Callable[[Shrunk], object] | None = None,
) -> Shrunk:
    """Reduce a model on which a solver is wrong to a small one with the same kind of fault.

    Args:
        problem: A `Problem`, or a modelling tool's model. It is not changed.
        solver: The name of a solver, a `Command`, or a function that takes a `Problem`.
        output: A model file. Each smaller model replaces it, so an interruption loses nothing.
        time_limit: The seconds allowed for each run of the solver.
        tolerance: The relative error up to which a wrong answer is not a fault.
        total_time: The seconds allowed for all the work.
        on_progress: A function that is called with a `Shrunk` for each smaller model.

    Returns:
        A `Shrunk`, whose `problem` is the smallest failing model that was found.

    Examples:
        >>> from exactmtp.testing.generators import generate
        >>> def always_zero(problem):
        ...     return [0] * len(problem.column_names)
        >>> found = shrink(generate("cycling", 0).problem, always_zero)
        >>> found.outcome, len(found.problem.row_names), len(found.problem.column_names)
        ('poor_value', 1, 1)
    """
    problem = from_model(problem)
    refuse_indicators(problem, "a shrunk model")
    if not (isinstance(time_limit, int | float) and time_limit > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    if output is not None:
        _require_model_path(output)
    with Bench(solver, time_limit, tolerance) as bench, tempfile.TemporaryDirectory() as scratch:
        model = None if output is None else os.fspath(output)
        command = None
        if model is not None and has_name(solver):
            settings = f"--time-limit {time_limit:g} --tolerance {spell(rational(tolerance))}"
            argument = os.path.join(os.curdir, model) if model.startswith("-") else model
            command = f"exactmtp batch {shlex.quote(argument)} {bench.subject.arguments} {settings}"
        search = _Search(bench, scratch, model, command, on_progress)
        try:
            with limits.time_limit(total_time):
                return search.run(problem)
        except LimitReached as limit:
            if search.smallest is None:
                return Shrunk("undecided", str(limit))
            return search.noted(f"{limit}, so a smaller model may exist")


def _require_model_path(output: str | os.PathLike[str]) -> None:
    """Checked first, because the solver's first run may be long."""
    with blaming(output):
        if extension(output) not in EXTENSIONS:
            raise InputError(f"the extension tells the format, and must be one of {', '.join(EXTENSIONS)}")
        if not Path(output).parent.is_dir():
            raise InputError("there is no such folder")


class _Search:
    """One run of `shrink`. Each model is judged as read back from a file, so the saved one fails too."""

    def __init__(
        self,
        bench: Bench,
        scratch: str,
        model: str | None,
        command: str | None,
        on_progress: Callable[[Shrunk], object] | None,
    ) -> None:
        self.smallest: Shrunk | None = None
        self._bench = bench
        self._draft = None if model is None else Path(scratch, "model" + extension(model))
        self._model = model
        self._command = command
        self._on_progress = on_progress
        self._attempts = 0
        self._kind: tuple[object, ...] = ()

    def run(self, problem: Problem) -> Shrunk:
        limits.tick("running the solver on the whole model")
        first = self._judged(problem)
        if first.outcome == "unsupported":
            raise InputError(f"the solver does not take this model: {first.reason}")
        if first.outcome not in FAULTS:
            return Shrunk(first.outcome, first.reason)
        self._kind = first.kind
        start = self._kept_if_failing(self._read_back(first.problem))
        if start is None:
            return Shrunk("undecided", f"a second run did not show the fault of the first: {first.reason}")
        best = Shrinker(start, self._retry, DECIMAL_ROUNDINGS).run()
        self._bench.restart()
        if self._judged(best.problem).kind != self._kind:
            return self.noted("a new process did not show the fault: it depends on chance or on earlier runs")
        return self.noted()

    def noted(self, *notes: str) -> Shrunk:
        smallest = self.smallest or Shrunk("undecided", "no fault was confirmed")
        return smallest._replace(attempts=self._attempts, notes=notes)

    def _retry(self, candidate: Problem) -> Trial | None:
        self._attempts += 1
        size = f"{candidate.matrix.height:,} rows and {candidate.matrix.width:,} columns"
        limits.tick(f"attempt {self._attempts:,}: {size}")
        try:
            saved = self._read_back(candidate)
        except InputError:
            return None  # the format, or binary64, cannot hold this edit
        return self._kept_if_failing(saved)

    def _kept_if_failing(self, problem: Problem) -> Trial | None:
        trial = self._judged(problem)
        if trial.kind != self._kind:
            return None
        if self._model is not None:
            write(problem, self._model)
        self.smallest = Shrunk(
            trial.outcome, trial.reason, problem, self._model, self._command, self._attempts
        )
        if self._on_progress is not None:
            self._on_progress(self.smallest)
        return trial._replace(problem=problem)  # further edits start from the short decimals

    def _judged(self, problem: Problem) -> Trial:
        with limits.progress(lambda _: None):  # the stages of each exact solve would hide ours
            trial = self._bench(problem)
        limits.tick()  # a trial that the total time cut short says nothing about the solver
        return trial

    def _read_back(self, problem: Problem) -> Problem:
        if not self._bench.subject.is_exact:
            problem = in_short_decimals(problem)
        if self._draft is None:
            return problem.changed(helpers=None)  # as in a file, they become columns like any other
        try:
            with warnings.catch_warnings(action="ignore"), limits.progress(lambda _: None):
                write(problem, self._draft)
                return read(self._draft, integers=True)
        except InputError as error:
            raise InputError(error.cause, self._model) from None
