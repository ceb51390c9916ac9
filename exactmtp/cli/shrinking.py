"""shrink. It imports the testing tools only when it runs."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import click

import exactmtp
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import printable
from exactmtp.cli.command import Answer, Exit, answering, model_argument
from exactmtp.cli.progress import clear_status_line
from exactmtp.cli.regression import required_solver, solver_options

if TYPE_CHECKING:
    from exactmtp.model.problem import Problem
    from exactmtp.testing.reduction import Shrunk

_TERMINATED = 128 + signal.SIGTERM  # as a shell reports it
_WITHOUT_FAULT = {
    "correct": "the solver is right on this model",
    "tolerance": "the solver is right on this model, up to the tolerance",
    "gave_up": "the solver gave up on this model, which is not a fault",
    "undecided": "undecided",
}


@click.command()
@model_argument
@solver_options(60.0)
@click.option("-o", "--output", required=True, metavar="FILE", help="The smallest failing model so far.")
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
    """Cut MODEL down to a small one on which a solver has the same fault."""
    chosen = required_solver(solver, command)
    if _is_the_input(model, output):
        raise InputError("this is the model itself; give another file to write", output)
    problem = exactmtp.read(model, **reading)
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


def _is_the_input(model: str, output: str) -> bool:
    """Also through a link, or as the file that standard input comes from."""
    with suppress(OSError, ValueError):
        source = os.fstat(sys.stdin.fileno()) if model == "-" else os.stat(model)
        return os.path.samestat(source, os.stat(output))
    return False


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
            click.echo(f"{found.outcome} with {self.size}", err=True)


@contextmanager
def _reporting() -> Iterator[_Progress]:
    """Says what an interruption leaves. SIGTERM unwinds as Ctrl-C does, which ends the solver's process."""
    progress = _Progress()
    can_handle = threading.current_thread() is threading.main_thread()
    if can_handle:
        previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
    try:
        yield progress
    except (KeyboardInterrupt, SystemExit):
        if progress.latest is not None:
            clear_status_line()
            click.echo("\n".join([f"stopped at {progress.size}", *_details(progress.latest)]), err=True)
        raise
    finally:
        if can_handle:
            signal.signal(signal.SIGTERM, previous)
