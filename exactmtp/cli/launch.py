"""The entry point of the `exactmtp` command. It acts before anything heavy is imported."""

import os
import sys
from contextlib import suppress

from exactmtp.cli.head_start import HeadStart

# The statuses of `command.Exit` and of Ctrl-C, for when that module cannot be imported.
_FAILED = 4
_INTERRUPTED = 130


def launch() -> None:
    try:
        has_streams = None not in (sys.stdin, sys.stdout, sys.stderr)  # or its pipe would take their place
        head_start = HeadStart.begin(sys.argv[1:]) if has_streams else None
        from exactmtp.cli.main import run
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)
    except Exception as error:  # a broken installation, or too little memory to load it
        with suppress(OSError):
            os.write(2, f"error: exactmtp cannot start: {error!a}\n".encode())
        os._exit(_FAILED)
    run(head_start)
