"""Time limits and progress. Long loops call `tick`, which raises at the limit and reports the stage."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

from exactmtp.base.errors import InputError, LimitReached

T = TypeVar("T")

STEPS_PER_TICK = 4096  # of a loop whose steps take microseconds, so that the clock costs nothing
_POLL_SECONDS = 0.05
_LONGEST_SECONDS = 1e9  # some thirty years; a longer limit is cut to this, so that what is left stays finite

_deadline: ContextVar[float | None] = ContextVar("deadline", default=None)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make `tick` raise after `seconds`. An inner limit never extends an outer one."""
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise InputError(f"the time limit must be a number of seconds, at least 0, not {seconds!r}")
    deadline = _deadline.get()
    if seconds is not None:
        own = time.monotonic() + min(seconds, _LONGEST_SECONDS)
        deadline = own if deadline is None else min(deadline, own)
    token = _deadline.set(deadline)
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def progress(listener: Callable[[str], None]) -> Iterator[None]:
    """Call `listener` with the name of each stage that is announced."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stopped_by(event: threading.Event) -> Iterator[None]:
    """Act as if the time limit were reached once another thread sets `event`."""
    token = _stop.set(event)
    try:
        yield
    finally:
        _stop.reset(token)


def seconds_left() -> float | None:
    stop = _stop.get()
    if stop is not None and stop.is_set():
        return 0.0
    deadline = _deadline.get()
    return None if deadline is None else max(0.0, deadline - time.monotonic())


def announce(stage: str) -> None:
    listener = _listener.get()
    if listener is not None:
        listener(stage)


def tick(stage: str | None = None) -> None:
    if seconds_left() == 0:
        raise LimitReached("the time limit was reached")
    if stage is not None:
        announce(stage)


def interruptible(work: Callable[[], T]) -> T:
    """For one long call that releases the interpreter's lock, such as a float factorisation.

    Under a time limit it runs on a thread, and at the limit that thread is left to finish on its own.

    >>> with time_limit(60):
    ...     interruptible(lambda: 6 * 7)
    42
    """
    if seconds_left() is None:
        return work()
    from concurrent.futures import Future, wait

    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    tick()
    threading.Thread(target=run, daemon=True).start()
    while not wait([outcome], _POLL_SECONDS).done:
        tick()
    return outcome.result()


def ticking(items: Iterable[T]) -> Iterator[T]:
    """The same items, with a tick after every few thousand.

    >>> list(ticking("ab"))
    ['a', 'b']
    """
    return chain.from_iterable(_batches(iter(items)))


def _batches(items: Iterator[T]) -> Iterator[list[T]]:
    while True:
        batch = list(islice(items, STEPS_PER_TICK))
        yield batch
        if len(batch) < STEPS_PER_TICK:
            return
        tick()
