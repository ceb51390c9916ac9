"""A status line for long runs, shown only on a terminal."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from exactmtp.base import limits
from exactmtp.base.numbers import printable

_QUIET_SECONDS = 1.0  # a run that is over by then shows nothing
_REDRAW_SECONDS = 0.2  # often enough that the clock seems to run evenly
_ERASE_LINE = "\r\x1b[K"


def clear_status_line() -> None:
    """Erase the line, as is needed when the process that drew it was killed."""
    if sys.stderr.isatty():
        with suppress(OSError):  # the terminal may have hung up
            print(end=_ERASE_LINE, file=sys.stderr, flush=True)


@contextmanager
def status_line() -> Iterator[None]:
    """A thread draws it, so that the clock runs on while a float solver has the main one."""
    if not sys.stderr.isatty():
        yield
        return
    stage = ""
    done = threading.Event()

    def note(new_stage: str) -> None:
        nonlocal stage
        stage = new_stage

    def draw() -> None:
        while True:
            if done.wait(_QUIET_SECONDS):
                return
            if stage:  # a command that names no stage draws its own progress
                break
        from tqdm import tqdm

        with tqdm(bar_format="[{elapsed}] {desc}", leave=False, dynamic_ncols=True) as line:
            while not done.wait(_REDRAW_SECONDS):
                line.set_description_str(printable(stage))

    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        with limits.progress(note):
            yield
    finally:
        done.set()
        painter.join()
