"""The `exactmtp` command."""

from __future__ import annotations

import importlib
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from exactmtp.base import stopping
from exactmtp.cli import streams
from exactmtp.cli.command import OWN_PROCESS, Exit, failure, lost_output

# The commands, by the module of exactmtp.cli that holds them.
_MODULES = {
    "solving": ("solve", "certify", "check", "convert"),
    "sensitivity": ("sensitivity",),
    "parametric": ("parametric",),
    "research": ("circuits", "dual", "plot"),
    "regression": ("fuzz", "replay", "corpus", "batch"),
    "shrinking": ("shrink",),
}


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """click would exit 1 when nobody reads the end of --help."""
    try:
        yield
    except BrokenPipeError:
        raise click.exceptions.Exit(Exit.PROVED) from None


class _Commands(click.Group):
    """Imports only the command that is run."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reader_may_leave():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _reader_may_leave():
            return super().invoke(ctx)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _MODULES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module_name, names in _MODULES.items():
            if cmd_name in names:
                module = importlib.import_module(f"exactmtp.cli.{module_name}")
                command: click.Command = getattr(module, cmd_name)
                return command
        return None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Run 'exactmtp COMMAND --help' for a command's options.\n\n"
    "Exit status: 0 proved or accepted, 1 refuted or invalid, 2 bad input, 3 undecided, 4 internal error.",
)
@click.version_option(package_name="exactmtp")
def main() -> None:
    """Verify solvers' answers to LPs, convex QPs and integer models, in exact arithmetic."""


def run() -> None:
    """The whole program. It exits without waiting for a float solver's thread or freeing each object."""
    streams.prepare()
    stopping.handle_with(stopping.unwind)
    try:
        status = _status()
        stopping.handle_with(signal.SIG_IGN)  # there is nothing left to stop
    except (click.Abort, KeyboardInterrupt):
        streams.say("interrupted")
        status = stopping.SIGNALLED + signal.SIGINT
    if stopping.received:  # also if a library has turned the interruption into another error
        status = stopping.SIGNALLED + stopping.received[0]
    streams.finish()
    if "exactmtp.testing.trials" in sys.modules:  # other libraries were run, which may have to clean up
        sys.exit(status)
    os._exit(status)


def _status() -> int:
    try:
        return main(prog_name="exactmtp", standalone_mode=False, obj=OWN_PROCESS) or 0
    except SystemExit as leaving:
        return leaving.code if isinstance(leaving.code, int) else Exit.FAILED
    except click.ClickException as error:
        message = io.StringIO()
        error.show(message)
        streams.say(*message.getvalue().rstrip("\n").split("\n"))
        return Exit.BAD_INPUT
    except click.Abort:
        raise
    except OSError as error:  # the commands catch their own, so this is from --help or --version
        return lost_output(error)
    except Exception as error:
        return failure(error).status
