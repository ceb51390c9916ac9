"""Where to bisect an interval whose scale is not known."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, magnitude

_WIDE = 3  # if the exponents of the ends differ by more than this, the exponent is bisected


def between(low: Extended, high: Extended) -> fmpq:
    """A point strictly inside. Repeated bisection at such points finds first an exponent, then the digits.

    >>> between(fmpq(1), fmpq(2**100)) == 2**50, between(fmpq(2), fmpq(3))
    (True, 5/2)
    """
    if low < 0 < high:
        return ZERO
    if low < 0:
        return -between(-high, -low)
    if isinstance(low, Infinity):
        raise ValueError("the interval is empty")
    if isinstance(high, Infinity):
        return ONE if low < 1 else fmpq(2) ** (2 * magnitude(low) + 2)
    if not low:
        return ONE if high > 1 else fmpq(2) ** (2 * magnitude(high) - 2)
    if magnitude(high) - magnitude(low) > _WIDE:
        return fmpq(2) ** ((magnitude(low) + magnitude(high)) // 2)
    return (low + high) / 2
