"""A time limit does not wait for a float factorisation."""

import threading

import pytest

from exactmtp.base import limits
from exactmtp.base.errors import LimitReached


def test_the_limit_leaves_work_that_never_ends_behind():
    release = threading.Event()
    with pytest.raises(LimitReached), limits.time_limit(0.05):
        limits.interruptible(release.wait)
    release.set()


def test_an_error_of_the_work_is_the_callers():
    with pytest.raises(ZeroDivisionError), limits.time_limit(60):
        limits.interruptible(lambda: 1 / 0)
