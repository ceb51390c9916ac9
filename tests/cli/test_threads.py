"""Calls from several threads."""

import sys
from concurrent.futures import ThreadPoolExecutor

from flint import ctx, fmpq

from exactmtp.base import enclosures


def logarithms(bits):
    with enclosures.precision(bits):
        return [enclosures.log(fmpq(k, 7)) for k in range(1, 1500)]


def test_threads_get_the_same_bounds_and_leave_flint_as_it_was():
    before, interval, precisions = ctx.prec, sys.getswitchinterval(), [200, 900, 300, 600]
    alone = list(map(logarithms, precisions))
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(len(precisions)) as pool:
            together = list(pool.map(logarithms, precisions))
    finally:
        sys.setswitchinterval(interval)
    assert (together == alone, ctx.prec) == (True, before)
