"""shrink. It imports the testing tools only when it runs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

import exactmtp
from exactmtp.base.numbers import printable
from exactmtp.cli.command import Answer, Exit, answering, model_argument
from exactmtp.cli.progress import clear_status_line
from exactmtp.cli.regression import required_solver, solver_options
from exactmtp.cli.streams import say

if TYPE_CHECKING:
    from exactmtp.model.problem import Problem
    from exactmtp.testing.reduction import Shrunk

_WITHOUT_FAULT = {
    "correct": "the solver is right on this model",
    "tolerance": "the solver is right on this model, up to the tolerance",
    "gave_up": "the solver gave up on this model, which is not a fault",
    "undecided": "undecided",
}


@click.command()
@model_argument
@solver_options(60.0)
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="Where to save the smallest failing model."
)
@click.option(
    "--total-time", type=click.FloatRange(min=0), metavar="S", help="Stop shrinking after S seconds."
)
@answering
def shrink(
    model: str,
    solver: str | None,
    command: str | None,
    seconds: float,
    tolerance: str,
    output: str,
    total_time: float | None,
    **reading: Any,
) -> Answer:
    """Reduce a model on which a solver fails to a small one.

    The solver fails on the small model in the same way as on MODEL. Give --solver or --command.
    """
    chosen = required_solver(solver, command)
    problem = exactmtp.read(model, integers=True, **reading)
    with _reporting() as progress:
        found = exactmtp.shrink(
            problem,
            chosen,
            output=output,
            time_limit=seconds,
            tolerance=tolerance,
            total_time=total_time,
            on_progress=progress.show,
        )
    document = {key: value for key, value in found._asdict().items() if key != "problem"}
    if found.problem is None:
        status = Exit.UNDECIDED if found.outcome == "undecided" else Exit.PROVED
        lines = [f"{_WITHOUT_FAULT[found.outcome]}; nothing was written", f"  {printable(found.reason)}"]
        return Answer(status, document.copy, lines.copy)
    document |= {"rows": len(found.problem.row_names), "columns": len(found.problem.column_names)}
    lines = [f"{found.outcome}: shrunk from {_size(problem)} to {_size(found.problem)}", *_details(found)]
    return Answer(Exit.REFUTED, document.copy, lines.copy)


def _size(problem: Problem) -> str:
    return f"{len(problem.row_names):,} row(s) and {len(problem.column_names):,} column(s)"


def _details(found: Shrunk) -> list[str]:
    lines = [found.reason, f"written to {found.model}; this shows the fault:", f"{found.command}"]
    lines += [f"note: {note}" for note in found.notes]
    return [f"  {printable(line)}" for line in lines]


class _Progress:
    """A line on standard error for each new size."""

    def __init__(self) -> None:
        self.latest: Shrunk | None = None
        self.size = ""

    def show(self, found: Shrunk) -> None:
        self.latest = found
        if found.problem is not None and _size(found.problem) != self.size:
            self.size = _size(found.problem)
            clear_status_line()
            say(f"{found.outcome} with {self.size}")


@contextmanager
def _reporting() -> Iterator[_Progress]:
    """After an interruption, says how far the model was reduced and where it is saved."""
    progress = _Progress()
    try:
        yield progress
    except KeyboardInterrupt:
        if progress.latest is not None:
            clear_status_line()
            say(f"stopped at {progress.size}", *_details(progress.latest))
        raise
