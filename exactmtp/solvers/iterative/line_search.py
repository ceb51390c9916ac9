"""The step along a direction of descent."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.enclosures import MAX_BITS
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity, magnitude, rounded
from exactmtp.functions import calculus
from exactmtp.functions.bisection import between
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve

Term = tuple["Proper", fmpq, fmpq]  # f, x and z of f(x + t·z)

_LONG = 48  # bits; a longer step is rounded, if that keeps nearly all of its gain
_KEPT_GAIN = 1 - fmpq(1, 2**20)  # the share that counts as nearly all
_ROUNDINGS = 24, 48, 96  # bits, tried in turn; dyadic steps keep a long run's denominators from multiplying
_DOUBLINGS = 32  # after this many doublings, a step that is still too short is squared instead
_FLAT = 1024  # a doubling that gains this many times less than is needed shows that the line has levelled
_MOST_HALVINGS = 4096  # so that the bisection ends even where no gain can be proved
_HALVINGS_A_LOOK = 8  # halvings between two tests of the gain, as values are more expensive than slopes
_NARROW = 2**24  # a bracket this many times shorter than the step is narrow enough


def best_step(terms: Sequence[Term], least_gain: fmpq, longest: int, enough: Extended = INF) -> fmpq | None:
    """The step length, or None if the line is unbounded or no gain above `least_gain` can be proved.

    If `least_gain` is 0, an exact step of up to `longest` bits is not rounded. With smooth costs, a step that
    gains `enough` is not made longer.
    """
    polygonal = [(f, x, z) for f, x, z in terms if isinstance(f, Curve)]
    if len(polygonal) < len(terms):
        return _by_bisection(terms, least_gain, enough)
    line = calculus.along(polygonal)
    step = line.conjugate().derivatives(ZERO)[0]
    if isinstance(step, Infinity):
        return None
    # Elementary descent must land on a corner exactly, or it would only creep up to it.
    if step.height_bits() <= (_LONG if least_gain else longest) or (not least_gain and step in line.xs):
        return step
    start = line.value(ZERO)
    needed = max(least_gain, (start - line.value(step)) * _KEPT_GAIN)
    for bits in _ROUNDINGS:
        short = rounded(step, bits)
        if start - line.value(short) > needed:
            return short
    return step


def _by_bisection(terms: Sequence[Term], least_gain: fmpq, enough: Extended) -> fmpq | None:
    start = sum((f.enclose(x).lower for f, x, _ in terms), ZERO)

    def value(t: fmpq) -> Extended:
        return sum((f.value(x + t * z) for f, x, z in terms), ZERO)

    def falls(t: fmpq) -> bool:
        tick()
        return sum((f.derivatives(x + t * z)[z > 0] * z for f, x, z in terms), ZERO) < 0

    low, high = ZERO, ONE
    while falls(high):
        if low and start - value(high) > least_gain > (value(low) - value(high)) * _FLAT:
            return high  # the infimum along this line may not be attained
        is_longest = magnitude(high) > MAX_BITS
        if is_longest or start - value(high) >= enough:
            if start - value(high) > least_gain:
                return high
            if is_longest:
                return None
        low = high
        high = 2 * high if magnitude(high) < _DOUBLINGS else high * high
    for halvings in range(1, _MOST_HALVINGS):
        middle = between(low, high)
        if magnitude(middle) < -MAX_BITS:
            break
        low, high = (middle, high) if falls(middle) else (low, middle)
        if not low or halvings % _HALVINGS_A_LOOK:
            continue
        if (high - low) * _NARROW < low and start - value(low) > least_gain:
            ends = (((f.upper if z > 0 else f.lower) - x) / z for f, x, z in terms)
            wall = min(ends, default=INF)
            return wall if isinstance(wall, fmpq) and wall <= high and value(wall) < value(low) else low
    return None
