"""No output of a run may replace one of its inputs, or another of its outputs."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import IO, Any

import click

from exactmtp.base.errors import InputError
from exactmtp.formats.text import is_stream


class InputOption(click.Option):
    """An option whose FILE is read, not written."""


def guard(context: click.Context) -> None:
    """Refuse to overwrite an input. Arguments are inputs, and options that take a FILE are outputs."""
    inputs = _solver_files(context.params.get("solver"), context.params.get("command"))
    outputs = []
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        if not value:
            continue
        if isinstance(parameter, click.Argument | InputOption):
            inputs += value if isinstance(value, tuple) else [value]
        elif parameter.metavar == "FILE":
            outputs.append((parameter.opts[-1], value))
    require_apart(inputs, outputs)


def require_apart(inputs: Iterable[str], outputs: Iterable[tuple[str, str]]) -> None:
    """Each output is an option and its path. A link to a file counts as that file.

    >>> require_apart([], [("-a", "p"), ("-b", "./p")])
    Traceback (most recent call last):
    exactmtp.base.errors.InputError: ./p: -b would overwrite the output of -a; give another file
    """
    taken = {_behind(sys.stdin) if path == "-" else _identity(path): f"the input {path}" for path in inputs}
    redirected = {_behind(sys.stderr): "standard error", _behind(sys.stdout): "standard output"}
    for option, path in outputs:
        identity = None if path == "-" else _identity(path)
        if identity is None:
            continue
        victim = taken.get(identity)
        if not is_stream(path):  # a stream is added to, so outputs can share it
            victim = victim or redirected.get(identity)
            taken[identity] = f"the output of {option}"
        if victim is not None:
            raise InputError(f"{option} would overwrite {victim}; give another file", path)


def _solver_files(solver: str | None, command: str | None) -> list[str]:
    """The user's own script or module is an input too."""
    if solver is not None and ":" in solver:
        return [solver.partition(":")[0].replace(".", os.sep) + ".py"]
    if command is None:
        return []
    from exactmtp.adapters.command import split_words

    return [word for word in split_words(command) if os.path.isfile(word)]


def _identity(path: str) -> Hashable:
    try:
        return _of_status(os.stat(path))
    except OSError:  # it is yet to be made, perhaps at the end of a link
        return os.path.normcase(os.path.realpath(path))


def _behind(stream: IO[Any]) -> Hashable:
    with suppress(OSError, ValueError):
        return _of_status(os.fstat(stream.fileno()))
    return None


def _of_status(status: os.stat_result) -> Hashable:
    """None for a device or a pipe, which holds nothing to lose."""
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
