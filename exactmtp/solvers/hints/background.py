"""Float solvers run aside, so that time limits, Ctrl-C and other work go on meanwhile."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from exactmtp.base.errors import LimitReached
from exactmtp.base.limits import seconds_left, tick

T = TypeVar("T")

_POLL_SECONDS = 0.05  # between looks at the clock; short enough for Ctrl-C to feel immediate


def on_thread(work: Callable[[], object], meanwhile: Callable[[], object]) -> None:
    """For work that releases the interpreter's lock. If the wait is cut short, it is left to finish."""
    errors: list[Exception] = []

    def run() -> None:
        try:
            work()
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=run)
    thread.start()
    meanwhile()
    while thread.is_alive():
        thread.join(_POLL_SECONDS)
        tick()
    if errors:
        raise errors[0]


def within_time(work: Callable[[], T]) -> T:
    """For long work that cannot be interrupted: under a time limit it runs in a fork, where there is one."""
    from multiprocessing import current_process

    from exactmtp.base.isolation import Crashed, Isolated

    can_fork = sys.platform == "linux" and not current_process().daemon
    while True:
        seconds = seconds_left()
        if seconds is None or not can_fork:
            return work()
        tick()
        try:
            with Isolated(lambda _: work()) as isolated:
                result: T = isolated(None, seconds)
                return result
        except TimeoutError:
            continue  # to the tick, which raises
        except Crashed as crash:  # the fork met the time limit itself, or was ended for want of memory
            tick()
            raise LimitReached(f"the float solver gave no answer: {crash}") from None
