"""The entry point of the `exactmtp` command. It acts before anything heavy is imported."""

import sys

from exactmtp.cli.head_start import HeadStart


def launch() -> None:
    head_start = HeadStart.begin(sys.argv[1:])
    from exactmtp.cli.main import run

    run(head_start)
