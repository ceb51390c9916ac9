"""What all commands share: options, output, and the meaning of exit statuses."""

from __future__ import annotations

import functools
import json
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, NamedTuple

import click

from exactmtp.base import limits
from exactmtp.base.errors import InputError, InputWarning, LimitReached
from exactmtp.cli.progress import status_line

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class Exit(IntEnum):
    PROVED = 0
    REFUTED = 1
    BAD_INPUT = 2
    UNDECIDED = 3


class Answer(NamedTuple):
    """Both forms of output are made on demand, as either may be dear."""

    status: Exit
    document: Callable[[], dict[str, Any] | str]
    report: Callable[[], Iterable[str]]


def options(*decorators: Decorator) -> Decorator:
    return lambda function: functools.reduce(
        lambda inner, outer: outer(inner), reversed(decorators), function
    )


model_argument = options(
    click.argument("model"),
    click.option(
        "--numbers",
        type=click.Choice(["exact", "double"]),
        default="exact",
        help="Read a decimal as the rational it spells (default), or as its nearest binary64.",
    ),
    click.option("--relax", is_flag=True, help="Treat integer variables as continuous."),
    click.option(
        "--sense", type=click.Choice(["min", "max"]), help="Override the sense that the file gives."
    ),
)
time_limit_option = click.option(
    "--time-limit", type=click.FloatRange(min=0), metavar="S", help="Say `undecided` after S seconds."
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


def answering(function: Callable[..., Answer], undecided_key: str = "status") -> Callable[..., None]:
    """Adds --json, applies --time-limit, and turns every expected failure into a message and a status."""

    @click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")
    @functools.wraps(function)
    def command(as_json: bool, time_limit: float | None = None, **arguments: Any) -> None:
        try:
            with warnings.catch_warnings(), status_line(), limits.time_limit(time_limit):
                warnings.simplefilter("always", InputWarning)
                warnings.showwarning = lambda message, *_: click.echo(f"warning: {message}", err=True)
                answer = function(**arguments)
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            answer = Answer(Exit.BAD_INPUT, {"error": str(error)}.copy, list)
        except (LimitReached, MemoryError) as limit:
            reason = str(limit) if isinstance(limit, LimitReached) else "memory ran out"
            document = {undecided_key: "undecided", "reason": reason}
            answer = Answer(Exit.UNDECIDED, document.copy, lambda: [f"undecided: {reason}"])
        encoding = sys.stdout.encoding or "utf-8"
        try:
            for line in [_json(answer.document())] if as_json else answer.report():
                click.echo(line.encode(encoding, "backslashreplace").decode(encoding))
        except BrokenPipeError:
            pass  # the reader has seen enough
        except OSError as error:
            click.echo(f"error: standard output: {error.strerror}", err=True)
            sys.exit(Exit.BAD_INPUT)
        sys.exit(answer.status)

    return command
