"""The combinatorial separation theorem, by the pivoting method on the subspace's own tableau."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse
from exactmtp.subspaces.exchange import Side
from exactmtp.subspaces.pivoting import complete, make_feasible


def supremum(box: Sequence[Interval], z: Sparse) -> tuple[Extended, bool]:
    """The supremum of z·x over the box, and whether it is attained."""
    total: Extended = ZERO
    attained = True
    for j, entry in z.items():
        total += (box[j].upper if entry > 0 else box[j].lower) * entry
        attained = attained and not (box[j].upper_open if entry > 0 else box[j].lower_open)
    return total, attained


def separate(side: Side, box: Sequence[Interval], point: list[fmpq]) -> Sparse | None:
    """Move `point` to a point of the subspace in the box, or return a vector that separates the two.

    That is an elementary z of the complement with z·x < 0 for every x in the box. No interval may be empty.
    """

    def closed(curves: Sequence[Curve]) -> Sparse | None:
        point[:] = [curve.domain.clamp(value) for curve, value in zip(curves, point)]
        prices = [ZERO] * len(box)
        complete(side, point, prices)
        return make_feasible(side, curves, point, prices)

    return with_open_ends(closed, box)


def with_open_ends(
    closed: Callable[[Sequence[Curve]], Sparse | None], box: Sequence[Interval]
) -> Sparse | None:
    """Separation for any intervals, given the function `closed` that does it for closed intervals.

    Open ends are moved inward by a margin. A z that separates the smaller box but not the given one stops
    separating once the margin is small enough, so the next try uses such a margin. There are finitely many
    elementary directions and none is found twice, so the loop ends.
    """
    widths = [interval.upper - interval.lower for interval in box]
    margin = min([ONE, *(width / 2 for width in widths if width and not isinstance(width, Infinity))])
    while True:
        z = closed([_shrunk(interval, margin) for interval in box])
        if z is None:
            return None
        largest, attained = supremum(box, z)
        if isinstance(largest, Infinity):
            raise ArithmeticError("a separating vector met an infinite end")
        if largest < 0 or (largest == 0 and not attained):
            return z
        margin = min(margin / 2, largest / sum(map(abs, z.values()), ZERO))


def _shrunk(interval: Interval, margin: fmpq) -> Curve:
    """A zero cost on the closed interval that stays `margin` away from the open ends."""
    lower = interval.lower + margin if interval.lower_open else interval.lower
    upper = interval.upper - margin if interval.upper_open else interval.upper
    return Curve.linear(lower, upper)
