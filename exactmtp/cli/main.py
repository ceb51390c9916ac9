"""The `exactmtp` command."""

from __future__ import annotations

import gc
import importlib
import os
import sys

import click

from exactmtp.cli.command import OwnProcess
from exactmtp.cli.head_start import HeadStart

_HOMES = {
    "verbs": ("solve", "certify", "check", "convert"),
    "sensitivity": ("sensitivity",),
    "parametric": ("parametric",),
    "research": ("circuits", "dual", "plot"),
    "regression": ("fuzz", "corpus", "batch"),
    "shrinking": ("shrink",),
}
_INTERRUPTED = 130


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _HOMES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        home = next((home for home, names in _HOMES.items() if cmd_name in names), None)
        return None if home is None else getattr(importlib.import_module(f"exactmtp.cli.{home}"), cmd_name)


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 proved or accepted, 1 refuted or invalid, 2 bad input, 3 undecided.",
)
@click.version_option(package_name="exactmtp")
def main() -> None:
    """Exact verification of linear, quadratic and monotropic programs."""


def run(head_start: HeadStart | None = None) -> None:
    """The whole program. It leaves without waiting for a float solver's thread or for a million frees."""
    gc.set_threshold(200_000, 50, 100)  # a model is many small objects and no cycles
    try:
        status = main(prog_name="exactmtp", standalone_mode=False, obj=OwnProcess(head_start)) or 0
    except SystemExit as leaving:
        status = leaving.code
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        status = _INTERRUPTED
    if "exactmtp.testing.trials" in sys.modules:  # other libraries were run, which may have to clean up
        sys.exit(status)
    os._exit(status if isinstance(status, int) else 2)  # click has flushed all that it printed
