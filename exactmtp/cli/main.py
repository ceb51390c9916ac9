"""The `exactmtp` command."""

import click

from exactmtp.cli import regression, research, verbs


@click.group(
    commands=[
        verbs.solve,
        verbs.certify,
        verbs.check,
        verbs.convert,
        research.circuits,
        research.dual,
        research.plot,
        regression.fuzz,
        regression.corpus,
        regression.batch,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 proved or accepted, 1 refuted or invalid, 2 bad input, 3 undecided.",
)
@click.version_option(package_name="exactmtp")
def main() -> None:
    """Exact verification of linear, quadratic and monotropic programs."""
