"""Standard output and error, which may be closed, full, a terminal, or in a legacy encoding."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress

import click

from exactmtp.formats.text import harmless


def prepare() -> None:
    """Opens the null device for any closed stream. Otherwise the next file would take its descriptor."""
    # Output is opened for reading, so that an answer which nobody can get is still an error.
    stand_ins = [("stdin", os.O_RDONLY, "r"), ("stdout", os.O_RDONLY, "w"), ("stderr", os.O_WRONLY, "w")]
    for name, access, mode in stand_ins:
        if getattr(sys, name) is None:
            descriptor = os.open(os.devnull, access)
            os.set_inheritable(descriptor, True)
            setattr(sys, name, os.fdopen(descriptor, mode, encoding="utf-8"))
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(*lines: str) -> None:
    """A message on standard error. If it cannot be written, the answer still stands."""
    with suppress(OSError):
        for line in lines:
            click.echo(harmless(line).replace("\n", r"\n"), err=True)


def show(lines: Iterable[str]) -> None:
    """The answer, on standard output. Raises `OSError` if it is lost."""
    encoding = sys.stdout.encoding or "utf-8"
    with suppress(BrokenPipeError):  # the reader has seen enough
        for line in lines:
            click.echo(harmless(line).encode(encoding, "backslashreplace").decode(encoding))


def finish() -> None:
    """Drops what cannot be written. Python would try it again as it exits, and change the status."""
    for stream in sys.stdout, sys.stderr:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
