"""The range of each axis that a plot of a function should show."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import Infinity, to_fraction
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth
from exactmtp.functions.sums import Sum
from exactmtp.toolkit.function import Function

_FARTHEST = 10**100  # what lies beyond is left out, so that an axis stays within the floats
_BEND = 2  # a smooth term shows its shape while its argument changes by about this much
_RESOLUTION = Fraction(1, 10**9)  # the narrowest window that floats can draw, relative to its position
_TAIL = 20  # one sample in this many, at either extreme, may lie outside the panel
_SPIKE = 3  # those samples are left outside if they would make the panel this many times as tall


def window(marks: Sequence[Fraction], part: Fraction = Fraction(1, 3)) -> tuple[Fraction, Fraction]:
    """The range that holds all `marks`, with the fraction `part` of its length as a margin on each side."""
    low, high = min(marks), max(marks)
    margin = (high - low) * part or max(Fraction(1), abs(low) / 3)
    margin = max(margin, abs(low) * _RESOLUTION)
    return low - margin, high + margin


def landmarks(f: Function) -> list[Fraction]:
    """The minimum, the kinks and the ends of the domain. If there are fewer than two, points are added."""
    minimisers = f.conjugate().subdifferential(0)
    marks = _drawable([*_ends(f.domain), *_ends(minimisers), *_corners(f)])
    if len(marks) > 1:
        return marks
    centre, reach = _bend(f)
    if marks:
        centre = marks[0]
    beside = [x for x in (centre - reach, centre + reach) if x in f.domain]
    return _drawable([centre, *beside]) or [Fraction(0)]


def slopes_at(f: Function, xs: Iterable[Fraction]) -> list[Fraction]:
    """The finite one-sided slopes at those of `xs` where there are any."""
    return _drawable(slope for x in xs for slope in _ends(f.subdifferential(x)))


def heights(samples: Iterable[float], marked: Iterable[float]) -> list[Fraction]:
    """The lowest and highest value to show: all that are `marked`, and the `samples` except for spikes.

    Near a pole a few samples are so large that they would flatten everything else.
    """
    ordered = sorted(height for height in samples if abs(height) < _FARTHEST)
    tail = len(ordered) // _TAIL
    kept = ordered[tail : len(ordered) - tail] + [height for height in marked if abs(height) < _FARTHEST]
    if not kept:
        return [Fraction(0)]
    allowance = _SPIKE * (max(kept) - min(kept)) or math.inf
    if ordered and max(kept) - ordered[0] <= allowance:
        kept.append(ordered[0])
    if ordered and ordered[-1] - min(kept) <= allowance:
        kept.append(ordered[-1])
    return [Fraction(min(kept)), Fraction(max(kept))]


def _ends(interval: Interval) -> list[Fraction | Infinity]:
    return [] if interval.is_empty else [interval.lower, interval.upper]


def _drawable(places: Iterable[Fraction | Infinity]) -> list[Fraction]:
    """The places that can be drawn, sorted. Of several that are nearly equal as floats, one is kept."""
    finite = [x for x in places if not isinstance(x, Infinity) and abs(x) < _FARTHEST]
    distinct: list[Fraction] = []
    for x in sorted(finite):
        if not distinct or not math.isclose(x, distinct[-1], rel_tol=1e-14, abs_tol=1 / _FARTHEST):
            distinct.append(x)
    return distinct


def _corners(f: Function) -> list[Fraction]:
    """The points at which the formula of f changes."""
    cost = f.cost
    if isinstance(cost, Curve):
        points, left, right = f.curve
        is_straight = len(points) == 1 and left == right  # then its one point is no corner
        return [] if is_straight else [x for x, _ in points]
    if isinstance(cost, Sum):
        return _corners(Function(cost.curve))
    if isinstance(cost, Smooth) and not cost.conjugated:
        return []
    original = f.conjugate()  # a conjugate without a formula has the same curve, with the axes swapped
    return slopes_at(original, _drawable([*_ends(original.domain), *_corners(original)]))


def _bend(f: Function) -> tuple[Fraction, Fraction]:
    """A point near which f bends, and how far from it one must look to see that."""
    cost = f.cost
    if isinstance(cost, Curve):
        points, left, right = f.curve
        jump = points[-1][1] - points[0][1]
        curvatures = [ray for ray in (left, right) if not isinstance(ray, Infinity) and ray > 0]
        # Much farther away than this, the curvature would hide the kink.
        return Fraction(0), jump / max(curvatures) if jump and curvatures else Fraction(1)
    if isinstance(cost, Sum) or (isinstance(cost, Smooth) and not cost.conjugated):
        terms = cost.smooth if isinstance(cost, Sum) else [cost]
        sharpest = max(terms, key=lambda term: abs(term.scale))
        return to_fraction(-sharpest.shift / sharpest.scale), to_fraction(_BEND / abs(sharpest.scale))
    original = f.conjugate()
    low, high = window(slopes_at(original, landmarks(original)) or [Fraction(0)])
    return (low + high) / 2, (high - low) / 2
