"""What all commands share: options, output, and the meaning of exit statuses."""

from __future__ import annotations

import errno
import functools
import json
import math
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NamedTuple

import click

from exactmtp.base import limits, stopping
from exactmtp.base.child import Child
from exactmtp.base.errors import InputError, InputWarning, LimitReached, WorkFailed
from exactmtp.base.options import on_command_line
from exactmtp.base.serving import Crashed
from exactmtp.cli import overwriting, streams
from exactmtp.cli.progress import clear_status_line, status_line
from exactmtp.reports.layout import Report, lines_of

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
_Output = tuple[int, list[str]]  # the exit status, and the lines for standard output

# Past the time limit, what has been found may still be checked and printed for the longer of these.
_GRACE_SECONDS = 3
_GRACE_SHARE = 0.1  # of the limit

OWN_PROCESS = "own process"  # click's `obj` when we are the program, and not called from within another


class Exit(IntEnum):
    PROVED = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    FAILED = 4  # an error in exactmtp or its environment; it says nothing about the model or the solver


class Answer(NamedTuple):
    """An exit status, with functions that build the JSON and the text. Either may be expensive."""

    status: Exit
    document: Callable[[], dict[str, Any] | str]
    report: Callable[[], Report]


def options(*decorators: Decorator) -> Decorator:
    """Combines several decorators into one, as if they were written one above the other."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


model_argument = options(
    click.argument("model"),
    click.option(
        "--numbers",
        type=click.Choice(["exact", "double"]),
        default="exact",
        help="Read each decimal exactly as written (default), or as the nearest double.",
    ),
    click.option("--relax", is_flag=True, help="Treat integer variables as continuous."),
    click.option(
        "--sense", type=click.Choice(["min", "max"]), help="Override the objective sense in the file."
    ),
)
time_limit_option = click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="S", help="Answer 'undecided' after S seconds."
)


@contextmanager
def noting(category: type[Warning]) -> Iterator[list[str]]:
    """Collects the warnings of one category. They are still shown."""
    noted: list[str] = []
    show = warnings.showwarning

    def note_and_show(message: Warning | str, *details: Any) -> None:
        if isinstance(message, category):
            noted.append(str(message))
        show(message, *details)

    with warnings.catch_warnings():
        warnings.showwarning = note_and_show  # type: ignore[assignment]
        yield noted


def _json(document: dict[str, Any] | str) -> str:
    return document if isinstance(document, str) else json.dumps(document)


def _undecided(key: str, reason: str) -> Answer:
    document = {key: "undecided", "reason": reason}
    return Answer(Exit.UNDECIDED, document.copy, lambda: [f"undecided: {reason}"])


def _output(answer: Answer, as_json: bool) -> _Output:
    """All lines are made before any is printed, so that a limit never leaves half a report."""
    return answer.status, [_json(answer.document())] if as_json else list(lines_of(answer.report()))


def _watched(work: Callable[[], _Output], time_limit: float | None) -> _Output:
    """Runs the work in a child process, so that we can still answer if it overruns or is killed."""
    if click.get_current_context().obj != OWN_PROCESS or not hasattr(os, "fork"):
        return work()
    seconds = None
    if time_limit is not None and not math.isnan(time_limit):
        seconds = time_limit + max(_GRACE_SECONDS, _GRACE_SHARE * time_limit)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it is ignored, the child's status cannot be read
    with Child(work, "foreground") as child:
        try:
            child.start()
        except (OSError, RuntimeError, WorkFailed):  # without a child, only `tick` enforces the limit
            return work()
        try:
            output: _Output = child(seconds=seconds)
            return output
        except TimeoutError:
            if stopping.received:
                raise KeyboardInterrupt from None
            cause: Exception = LimitReached("the time limit was reached")
        except Crashed as crash:
            cause = crash.of_our_own()
    clear_status_line()
    raise cause


def _answer_of(function: Callable[..., Answer], arguments: dict[str, Any]) -> Answer:
    try:
        return function(**arguments)
    except SystemExit as leaving:
        raise WorkFailed(f"a library tried to end the run with {leaving.code!r}") from None


def failure(error: Exception, undecided_key: str = "status") -> Answer:
    """The answer for work that raised an exception. An error also goes to standard error at once."""
    if isinstance(error, LimitReached):
        return _undecided(undecided_key, str(error))
    if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
        return _undecided(undecided_key, "memory ran out")
    status = Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILED
    message = str(error)
    if not isinstance(error, InputError | WorkFailed):
        message = f"internal error, {type(error).__name__}: {error} (EXACTMTP_TRACEBACK=1 shows where)"
        if os.environ.get("EXACTMTP_TRACEBACK"):
            streams.say(*"".join(traceback.format_exception(error)).splitlines())
    streams.say(f"error: {message}")
    return Answer(status, {"error": message}.copy, list)


def lost_output(error: OSError) -> Exit:
    streams.say(f"error: standard output: {error.strerror}")
    return Exit.BAD_INPUT


def answering(function: Callable[..., Answer], undecided_key: str = "status") -> Callable[..., None]:
    """Adds --json, applies --time-limit, guards the inputs, and gives each failure a message and a status."""

    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
    @functools.wraps(function)
    @on_command_line()
    def command(as_json: bool, time_limit: float | None = None, **arguments: Any) -> None:
        def work() -> _Output:
            try:
                with warnings.catch_warnings(), status_line():
                    warnings.simplefilter("always", InputWarning)
                    warnings.showwarning = lambda message, *_: streams.say(f"warning: {message}")
                    with limits.time_limit(time_limit):
                        answer = _answer_of(function, arguments)
                    limits.announce("writing the report")
                    return _output(answer, as_json)
            except Exception as error:
                return _output(failure(error, undecided_key), as_json)

        try:
            overwriting.guard(click.get_current_context())
            status, lines = _watched(work, time_limit)
        except Exception as error:
            status, lines = _output(failure(error, undecided_key), as_json)
        try:
            streams.show(lines)
        except OSError as error:
            sys.exit(lost_output(error))
        sys.exit(status)

    return command
