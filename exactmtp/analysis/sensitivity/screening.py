"""A ratio test that does exact arithmetic for only a few of the many variables that a dense edge moves.

A variable that no parameter moves can only block the step. The bit lengths of its distance to its limit and
of its rate tell, within a factor of 4, at which step it would. That proves most too far away to matter.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from flint import arb, fmpq

from exactmtp.analysis.sensitivity.hull import Hull
from exactmtp.analysis.sensitivity.walk import Limits
from exactmtp.base.numbers import INF, ZERO, Extended, Infinity, magnitude
from exactmtp.checker.bounds import Invalid
from exactmtp.linalg.matrix import Sparse

_DOUBT = 2  # a quotient's log₂ differs by less than this from the difference of the two magnitudes


class Stride(NamedTuple):
    """The direction sign·edge. Up to a step of `horizon`, only the variables in `near` can meet a limit."""

    edge: Sparse
    sign: int
    near: Sparse
    horizon: Extended

    def whole(self, near: Sparse) -> Sparse:
        """The whole direction, with the rates of the near variables replaced by these."""
        return near | {k: self.sign * rate for k, rate in self.edge.items() if k not in self.near}


STILL = Stride({}, 1, {}, INF)


class Screen:
    """Screens steps in the region of `hull`, which has these `limits` and contains the point `inside`.

    >>> from exactmtp.linalg.matrix import Matrix
    >>> one = fmpq(1)
    >>> limits, inside = [(ZERO, one), (ZERO, ZERO), (ZERO, 1000 * one)], [ZERO] * 3
    >>> hull = Hull(Matrix(2, [{0: one, 1: one}]), limits, inside)
    >>> stride = Screen(hull, limits, inside).stride(1, +1)
    >>> sorted(stride.near), stride.horizon
    ([0, 1], 8)
    """

    def __init__(self, hull: Hull, limits: Sequence[Limits], inside: Sequence[fmpq]) -> None:
        self._hull, self._limits = hull, limits
        self._base = inside  # a point that is known to be in the region
        self._room_sizes = [
            (_room_size(value - lower), _room_size(upper - value))
            for (lower, upper), value in zip(limits, inside)
        ]

    def stride(self, j: int, sign: int) -> Stride:
        """The stride along the edge of the held variable j, once its limits are dropped."""
        edge = self._hull.released_edge(j)
        near = (edge.keys() & self._hull.moving) | {j}
        sizes = {
            k: self._room_sizes[k][(rate.p > 0) == (sign > 0)] - magnitude(rate)
            for k, rate in edge.items()
            if k not in near
        }
        least = min(sizes.values(), default=inf)
        horizon: Extended = INF
        if least < inf:
            # The variable of least size blocks before the horizon. All that are left out block after it.
            near.update(k for k, size in sizes.items() if size <= least + 2 * _DOUBT)
            horizon = ZERO if least == -inf else fmpq(2) ** (int(least) + _DOUBT + 1)
        return Stride(edge, sign, {k: edge[k] if sign > 0 else -edge[k] for k in near}, horizon)

    def start_from(self, point: Sequence[fmpq]) -> None:
        """Check this point once, so that the ends near it are checked only where they differ from it."""
        if point is not self._base:
            self.require_inside(None, point, ZERO, STILL, {})
            self._base = point

    def require_inside(
        self, released: int | None, point: Sequence[fmpq], length: fmpq, stride: Stride, near: Sparse
    ) -> None:
        """Raise `Invalid` unless point + length·stride.whole(near) is in the region, but for `released`."""
        offset = {k: new - old for k, (new, old) in enumerate(zip(point, self._base)) if new is not old}
        turn = {
            k: near.get(k, ZERO) - stride.near.get(k, ZERO)
            for k in near.keys() | stride.near.keys()
            if near.get(k) is not stride.near.get(k)
        }
        if not (self._hull.spans(offset) and self._hull.spans(turn)):
            raise Invalid("the end of a range breaks an equation of the optimal set")
        if not ZERO <= length <= stride.horizon:
            raise Invalid("the end of a range is beyond the limits that were examined")
        rough_length = arb(length)
        for k in offset.keys() | near.keys():
            if k == released:
                continue
            lower, upper = self._limits[k]
            rate = near.get(k, ZERO)
            if _is_well_within(arb(point[k]) + rough_length * arb(rate), lower, upper):
                continue
            if not lower <= point[k] + length * rate <= upper:
                raise Invalid("the end of a range is outside the optimal set")


def _room_size(room: Extended) -> float:
    """log₂ of the distance to a limit, within less than 1."""
    if room < ZERO:
        raise Invalid("the optimum is outside its own optimal set")
    if isinstance(room, Infinity):
        return inf
    return magnitude(room) if room else -inf


def _is_well_within(ball: arb, lower: Extended, upper: Extended) -> bool:
    """A comparison of balls is true only if it holds for all their members."""
    is_above = isinstance(lower, Infinity) or ball > arb(lower)
    return bool(is_above and (isinstance(upper, Infinity) or ball < arb(upper)))
