"""The entry point of the `exactmtp` command. It gives a failure to load the rest an exit status."""

import gc
import os
from contextlib import suppress

# The statuses of `command.Exit` and of Ctrl-C, for when that module cannot be imported.
_FAILED = 4
_INTERRUPTED = 130

_GC_THRESHOLDS = (200_000, 50, 100)  # collect seldom: a model is many small objects and no cycles


def launch() -> None:
    gc.set_threshold(*_GC_THRESHOLDS)  # before the imports, which also leave little to collect
    try:
        from exactmtp.cli.main import run
    except KeyboardInterrupt:
        os._exit(_INTERRUPTED)
    except Exception as error:  # a broken installation, or too little memory to load it
        with suppress(OSError):
            os.write(2, f"error: exactmtp cannot start: {error!a}\n".encode())
        os._exit(_FAILED)
    run()
