"""Rational bounds on powers, exponentials and logarithms, from arb. A rational value has equal bounds."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from flint import arb, ctx, fmpq, fmpz

from exactmtp.base.intervals import Enclosure, exactly
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, magnitude

MAX_BITS = 1 << 17  # a logarithm to this many bits takes some milliseconds, and a solve needs thousands
_SPARE_BITS = 192  # for rounding errors, which add up over the costs and are magnified by large exponents
_LARGEST_EXPONENT = 1 << 20  # beyond 2 to this power, or below its inverse, a bound is not written out

_bits: ContextVar[int] = ContextVar("bits", default=_SPARE_BITS)

# python-flint has one precision for all threads, so they take turns to set it and put it back.
_turn = threading.RLock()
if hasattr(os, "register_at_fork"):  # a child must not inherit the lock while another thread holds it
    os.register_at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with at least this many bits. It decides how tight the bounds are, never whether they hold."""
    token = _bits.set(min(MAX_BITS, max(bits, _bits.get())))
    try:
        yield
    finally:
        _bits.reset(token)


def current_bits() -> int:
    return _bits.get()


def resolving_bits(gap: fmpq, *sizes: Extended) -> int:
    """The bits needed to see `gap` beside the largest finite size, or beside 1 if that is larger.

    >>> resolving_bits(fmpq(1, 2**30), fmpq(2**100), INF)
    130
    """
    above = max((magnitude(size) for size in sizes if not isinstance(size, Infinity)), default=0)
    return max(0, above) + max(0, -magnitude(gap))


def working_bits(gap: fmpq, *sizes: Extended) -> int:
    """The precision at which an absolute gap shows among numbers of these sizes.

    It is twice what resolves the gap, as a conjugate takes differences of slopes and then magnifies them.

    >>> working_bits(fmpq(1, 2**30), fmpq(2**100))
    452
    """
    return _SPARE_BITS + 2 * resolving_bits(gap, *sizes)


def _enclose(function: Callable[..., Any], *arguments: fmpq) -> Enclosure:
    with _turn, ctx.workprec(_bits.get()):
        ball = function(*map(arb, arguments))
        if not ball.is_finite():
            return Enclosure(NEG_INF, INF)
        return Enclosure(-_above(-ball.lower()), _above(ball.upper()))


def _above(point: Any) -> Extended:
    """A rational that is at least this exact arb number, and equal to it unless it is absurdly far from 1."""
    mantissa, exponent = point.man_exp()
    if abs(size := exponent + mantissa.bit_length()) <= _LARGEST_EXPONENT:
        return fmpq(mantissa << exponent) if exponent >= 0 else fmpq(mantissa, fmpz(1) << -exponent)
    if size > 0:
        return INF if mantissa > 0 else -(fmpq(2) ** _LARGEST_EXPONENT)
    return fmpq(2) ** -_bits.get() if mantissa > 0 else ZERO


def exp(t: fmpq) -> Enclosure:
    return _enclose(arb.exp, t) if t else exactly(ONE)


def log(t: fmpq) -> Enclosure:
    return _enclose(arb.log, t) if t != 1 else exactly(ZERO)


def log_one_plus_exp(t: fmpq) -> Enclosure:
    if t > 0:  # so that nothing overflows
        return log_one_plus_exp(-t).affine(ONE, t)
    return _enclose(lambda ball: ball.exp().log1p(), t)


def sigmoid(t: fmpq) -> Enclosure:
    """1 / (1 + e⁻ᵗ)."""
    if t > 0:  # so that its distance from 1 keeps all its digits
        return sigmoid(-t).affine(-ONE, ONE)
    return _enclose(lambda ball: ball.exp() / (1 + ball.exp()), t) if t else exactly(ONE / 2)


def power(t: fmpq, p: fmpq) -> Enclosure:
    """For t > 0, or t = 0 with p > 0."""
    if t in (ZERO, ONE):
        return exactly(t)
    bits = t.height_bits()
    # Any other q-th power has more than q bits. FLINT takes no root whose degree is beyond a machine word.
    if p.q < bits and abs(p) * bits <= _LARGEST_EXPONENT:
        root = fmpq(t.p.root(int(p.q)), t.q.root(int(p.q)))
        if root ** int(p.q) == t:
            return exactly(root ** int(p.p))
    return _enclose(arb.__pow__, t, p)
