"""The entry point of the `exactmtp` command. It gives a failure to load the rest an exit status."""

import os
from contextlib import suppress

# The statuses of `command.Exit` and of Ctrl-C, for when that module cannot be imported.
_FAILED = 4
_INTERRUPTED = 130


def launch() -> None:
    try:
        from exactmtp.cli.main import run
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)
    except Exception as error:  # a broken installation, or too little memory to load it
        with suppress(OSError):
            os.write(2, f"error: exactmtp cannot start: {error!a}\n".encode())
        os._exit(_FAILED)
    run()
