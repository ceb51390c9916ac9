"""Sparing Python's garbage collector. A model is a great many small objects, and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 1_000_000  # new objects between two collections; Python's own choice is some hundreds


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Or else the collector walks the whole model again and again, which takes longer than the work.

    The host program gets its own setting back, from whichever call or thread changed it.

    >>> before = gc.get_threshold()
    >>> with collecting_seldom():
    ...     gc.get_threshold()[0]
    1000000
    >>> gc.get_threshold() == before
    True
    """
    usual = gc.get_threshold()[0]
    is_frequent = 0 < usual < _SELDOM
    if is_frequent:
        gc.set_threshold(_SELDOM)
    try:
        yield
    finally:
        if is_frequent:
            gc.set_threshold(usual)
