"""A parent for the command's process, for work that never looks at the clock or that dies without a word.

One call into FLINT can hold the interpreter for minutes, so no thread or Python signal handler would get
to run, and it aborts the process when memory runs out. So the work goes on in a child process, which the
system ends with an alarm, and the parent is left to say what became of it.
"""

from __future__ import annotations

import mmap
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from exactmtp.base import stopping
from exactmtp.base.errors import ExactMtpError, LimitReached, WorkFailed

_LONGEST = 1e8  # seconds, which every system's timer takes
_CLEANING_SECONDS = 5  # that a child has to obey a request to stop
# FLINT and GMP abort when they are refused memory, and the system kills a process that takes too much.
_OUT_OF_MEMORY = ("SIGABRT", "SIGKILL")

_has_answered: mmap.mmap | None = None  # in a watched child, one byte that it shares with its parent


def watch(seconds: float | None) -> None:
    """Returns at once, in a child process that is to do the work and has `seconds` for it.

    The parent exits as the child does. If that ended without an answer, the parent raises the reason.
    Call this before any thread is started. Without `fork` nothing is watched.
    """
    global _has_answered
    if not hasattr(os, "fork"):
        return
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # if it came to us ignored, there would be no status
    try:
        has_answered = mmap.mmap(-1, 1)
        lifeline, parents_end = os.pipe()
        child = os.fork()
    except OSError:  # no process is to be had, which leaves the ticks
        return
    if child:
        status = _wait_for(child)
        if has_answered[0] and status >= 0:
            sys.exit(status)
        if stopping.received:
            sys.exit(stopping.SIGNALLED + stopping.received[0])
        raise cause_of_death(status)
    _has_answered = has_answered
    os.close(parents_end)
    threading.Thread(target=_leave_with_parent, args=(lifeline,), daemon=True).start()
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    if seconds is not None:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, _LONGEST))


def cause_of_death(status: int) -> ExactMtpError:
    """Why a process of ours gave no answer. A negative status is a signal, as `subprocess` has it.

    >>> cause_of_death(1)
    WorkFailed('the working process ended with status 1 and no answer')
    """
    name = next((known.name for known in signal.Signals if known == -status), f"status {status}")
    if name == "SIGALRM":
        return LimitReached("the time limit was reached")
    if name in _OUT_OF_MEMORY:
        return LimitReached(f"the working process ended with {name}, as it does when memory runs out")
    return WorkFailed(f"the working process ended with {name} and no answer")


def _wait_for(child: int) -> int:
    """Passes on a request to stop, and enforces it if the child is deaf."""

    def send(number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(child, number)

    def pass_on(number: int, _frame: object) -> None:
        if not stopping.received:
            stopping.received.append(number)
            send(number)
            signal.setitimer(signal.ITIMER_REAL, _CLEANING_SECONDS)

    signal.signal(signal.SIGALRM, lambda *_: send(signal.SIGKILL))
    stopping.handle_with(pass_on)
    status = os.waitpid(child, 0)[1]
    stopping.handle_with(signal.SIG_IGN)
    signal.setitimer(signal.ITIMER_REAL, 0)
    return os.waitstatus_to_exitcode(status)


def _leave_with_parent(lifeline: int) -> None:
    os.read(lifeline, 1)  # nothing is ever written, so this returns when the parent is gone
    signal.setitimer(signal.ITIMER_REAL, _CLEANING_SECONDS)
    os.kill(os.getpid(), signal.SIGTERM)


@contextmanager
def paused() -> Iterator[None]:
    """Stop the watchdog's clock, so that it leaves nothing half written.

    >>> with paused():
    ...     print("all of this, or none")
    all of this, or none
    """
    if _has_answered is None:
        yield
        return
    seconds_left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, seconds_left)


def call_off() -> None:
    """The answer is ready, and is to be the only one. From here on the exit status is ours."""
    if _has_answered is not None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        _has_answered[0] = 1
