"""Running float solvers in the background, so that time limits, Ctrl-C and other work still function."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import wraps
from typing import ParamSpec, TypeVar

from exactmtp.base.errors import LimitReached
from exactmtp.base.limits import seconds_left, stopped_by, tick

P = ParamSpec("P")
T = TypeVar("T")

LONG_SOLVE = 20_000  # nonzeros from which PIQP may outlast a time limit by much; an estimate
_POLL_SECONDS = 0.05  # between looks at the clock; short enough for Ctrl-C to feel immediate


def on_thread(work: Callable[[], object], meanwhile: Callable[[], object]) -> None:
    """Run `work`, which must release the GIL, on a thread, and call `meanwhile` on this one.

    If the wait is interrupted, the thread is left to finish.
    """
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


def on_own_thread(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function run on a thread of its own, if it calls HiGHS too often to start one per call.

    HiGHS leaves a scheduler on each thread that runs it, and a later solve there with a different `threads`
    option fails. So HiGHS must never run on the user's thread. The function sees the caller's limits, and
    must check them itself. After Ctrl-C it finds that it has no time left.

    >>> on_own_thread(threading.get_ident)() == threading.get_ident()
    False
    """

    @wraps(function)
    def aside(*args: P.args, **kwargs: P.kwargs) -> T:
        results: list[T] = []
        errors: list[BaseException] = []
        stop = threading.Event()

        def run() -> None:
            try:
                with stopped_by(stop):
                    results.append(function(*args, **kwargs))
            except BaseException as error:
                errors.append(error)

        thread = threading.Thread(target=copy_context().run, args=[run])
        try:
            thread.start()
            while thread.is_alive():
                thread.join(_POLL_SECONDS)
        finally:
            stop.set()
        if errors:
            raise errors.pop()
        return results[0]

    return aside


def within_time(work: Callable[[], T]) -> T:
    """Run long work that cannot be interrupted. Under a time limit, it runs in a fork if possible."""
    from exactmtp.base.child import CAN_FORK, Child
    from exactmtp.base.serving import Crashed

    seconds = seconds_left()
    if seconds is None or not CAN_FORK:
        return work()
    tick()
    try:
        with Child(work, "fork") as child:
            result: T = child(seconds=seconds)
            return result
    except (TimeoutError, Crashed) as failure:  # it met the time limit, or was ended for want of memory
        tick()
        raise LimitReached(f"the float solver gave no answer: {failure}") from None
