"""A hard end for the command's process, for work that never looks at the clock.

One call into FLINT can hold the interpreter for minutes, so no thread or Python signal handler would get
to run. Instead the work goes on in a child process, which the system ends with an alarm, and the parent
is left to say so.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_LONGEST = 1e8  # seconds, which every system's timer takes
_SIGNALLED = 128  # plus the signal: the status that shells report for a process that it ended

_is_watched = False  # whether the alarm of this process is ours


def overruns(seconds: float) -> bool:
    """Returns False at once, in a child process that is to do the work and has `seconds` for it.

    The parent exits as the child does, unless the child ran out of time: then it returns True.
    Call this before any thread is started. Without `fork` nothing is watched.
    """
    global _is_watched
    if not hasattr(os, "fork"):
        return False
    lifeline, parents_end = os.pipe()
    # Ctrl-C reaches both processes, and `kill` only the parent. The child hears of either once, by SIGUSR1.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGUSR1, on_interrupt)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it came to us ignored, there would be no status
    try:
        child = os.fork()
    except OSError:  # no process is to be had, which leaves the ticks
        signal.signal(signal.SIGINT, on_interrupt)
        return False
    if child:
        signal.signal(signal.SIGINT, lambda *_: _interrupt(child))
        return _wait_for(child)
    os.close(parents_end)
    threading.Thread(target=_leave_with_parent, args=(lifeline,), daemon=True).start()
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST))
    _is_watched = True
    return False


def _interrupt(child: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(child, signal.SIGUSR1)


def _wait_for(child: int) -> bool:
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if status != -signal.SIGALRM:
        sys.exit(status if status >= 0 else _SIGNALLED - status)
    return True


def _leave_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)  # nothing is ever written, so this returns when the parent is gone
    os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def paused() -> Iterator[None]:
    """Stop the watchdog's clock, so that it leaves nothing half written.

    >>> with paused():
    ...     print("all of this, or none")
    all of this, or none
    """
    if not _is_watched:
        yield
        return
    seconds_left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, seconds_left)


def call_off() -> None:
    """The answer is ready, and is to be the only one."""
    if _is_watched:
        signal.setitimer(signal.ITIMER_REAL, 0)
