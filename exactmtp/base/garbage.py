"""Makes Python's garbage collector run less often. A model has very many small objects, and no cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 1_000_000  # new objects between two collections; Python's own choice is some hundreds


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """Without this, the collector walks the whole model again and again, which takes longer than the work.

    The call that raised the threshold restores it, so nesting and threads keep the user's setting.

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
