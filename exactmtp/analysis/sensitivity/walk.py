"""Exact pivots on the few columns of a tableau that can move."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from math import log2
from typing import NamedTuple

from flint import fmpq, fmpz

from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, ZERO, Extended, Infinity, magnitude
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import require_room_to_spread

Limits = tuple[Extended, Extended]

_PATIENCE = 50  # steps of length zero in a row before Bland's rule, which cannot cycle, takes over
_MAGNITUDE_DOUBT = 4  # bits by which two estimates of quotients may be out of order
_LOG_DOUBT = 1e-6  # the same for estimates by `_log_size`, whose error is far smaller
_LEADING_BITS = 60  # more than a float holds


class Arrival(NamedTuple):
    """How a search ends: with a ray if it is unbounded, and otherwise with the reduced costs, `gains`."""

    ray: Sparse | None
    gains: Sparse


class Walk:
    """The primal simplex method. Its attributes are replaced and never changed, so a copy is cheap.

    `edges` has, for each nonbasic variable, the direction that is 1 there and 0 at the other nonbasic ones.

    >>> from exactmtp.base.numbers import ONE
    >>> walk = Walk([(ZERO, ONE)], [ZERO], {0: {0: ONE}})
    >>> walk.push(0, +1).ray, walk.point
    (None, [1])
    """

    def __init__(self, limits: list[Limits], point: Sequence[fmpq], edges: dict[int, Sparse]) -> None:
        self.limits = limits
        self.point = point
        self.edges = edges

    def push(self, goal: int, sign: int) -> Arrival:
        """Maximise sign times the variable `goal`."""
        stalled = 0
        while True:
            tick()
            gains = {k: sign * edge[goal] for k, edge in self.edges.items() if goal in edge}
            entering = self._entering(gains, stalled)
            if entering is None:
                return Arrival(None, gains)
            heading = 1 if gains[entering].p > 0 else -1
            edge = self.edges[entering]
            stop = self._first_stop(edge, heading)
            if stop is None:
                return Arrival({k: heading * rate for k, rate in edge.items()}, {})
            length, leaving = stop
            stalled = 0 if length else stalled + 1
            self._move(edge, heading * length)
            self._pivot(entering, leaving)

    def slide(self, goal: int, direction: Sparse) -> tuple[Arrival, fmpq, Sparse]:
        """Move as far as possible along the edge of one more nonbasic variable, adjusting the others.

        That edge is dense, and a pivot on it would fill the tableau. So this is the parametric simplex
        method: the position is point + t·direction, and a variable that blocks t is exchanged for one that
        can move. The last t and direction are returned separately, because adding them up is slow.
        """
        direction = dict(direction)
        speed = abs(direction[goal])
        stops = _Stops(self, direction)
        t = ZERO
        stalled = 0
        for stop, leaving, gap in iter(stops.pop, None):
            tick()
            stalled = stalled + 1 if stop == t else 0
            t = stop
            rate = direction[leaving]
            is_rising = rate.p > 0
            # The gains without a common positive factor, which has many digits and is applied last.
            reliefs = {
                k: -edge[leaving] if is_rising else edge[leaving]
                for k, edge in self.edges.items()
                if leaving in edge
            }
            entering = self._entering(reliefs, stalled)
            if entering is None:
                factor = speed / abs(rate)
                gains = {k: relief * factor for k, relief in reliefs.items()}
                return Arrival(None, gains | {leaving: factor if is_rising else -factor}), t, direction
            self._pivot(entering, leaving)
            edge = self.edges[leaving]
            subtract(direction, rate, edge)
            self._move(edge, gap)  # which is t·rate, without the gcds of that product
            for k in edge:
                stops.renew(k)
        return Arrival(direction, {}), t, direction

    def _entering(self, gains: Sparse, stalled: int) -> int | None:
        """A nonbasic variable that improves the goal and is free to move in that direction."""
        useful = [k for k, gain in gains.items() if self._room(k, gain.p > 0)]
        if stalled >= _PATIENCE:
            return min(useful, default=None)
        return max(useful, key=lambda k: self._merit(k, gains[k]), default=None)

    def _merit(self, k: int, gain: fmpq) -> int:
        """log₂ of the gain per nonzero of the edge. Preferring sparse edges keeps the tableau sparse."""
        return magnitude(gain) - len(self.edges[k]).bit_length()

    def _room(self, k: int, is_rising: bool) -> Extended:
        limit = self.limits[k][is_rising]
        return INF if isinstance(limit, Infinity) else abs(limit - self.point[k])

    def _first_stop(self, edge: Sparse, heading: int) -> tuple[fmpq, int] | None:
        """The ratio test: the longest step, and the variable that blocks it. Bit lengths rule most out."""
        candidates = []
        for k, rate in edge.items():
            room = self._room(k, (rate.p > 0) == (heading > 0))
            if not isinstance(room, Infinity):
                candidates.append((k, room, rate))
        if not candidates:
            return None
        blocked = [k for k, room, _ in candidates if not room]
        if blocked:
            return ZERO, min(blocked)
        sizes = [magnitude(room) - magnitude(rate) for _, room, rate in candidates]
        largest = min(sizes) + _MAGNITUDE_DOUBT
        return min(
            (room / abs(rate), k) for (k, room, rate), size in zip(candidates, sizes) if size <= largest
        )

    def _move(self, edge: Sparse, step: fmpq) -> None:
        if step:
            require_room_to_spread(step, edge.values())
            point = [*self.point]
            for k, rate in edge.items():
                point[k] += step * rate
            self.point = point

    def _pivot(self, entering: int, leaving: int) -> None:
        if entering == leaving:
            return
        scale = 1 / self.edges[entering][leaving]
        pivot_edge = {k: scale * rate for k, rate in self.edges[entering].items()}
        edges = {leaving: pivot_edge}
        for k, edge in self.edges.items():
            if k != entering:
                edges[k] = without(edge, leaving, pivot_edge) if leaving in edge else edge
        self.edges = edges


class _Stops:
    """The values of t at which the variables of point + t·direction meet their limits, least first.

    Long fractions are slow to divide and to compare. So each t is kept as a close estimate of its logarithm,
    and is computed exactly only when it might be the next.
    """

    def __init__(self, walk: Walk, direction: Sparse) -> None:
        self._walk, self._direction = walk, direction
        self._exact: dict[int, fmpq] = {}
        self._queue: list[tuple[fmpq, int, fmpq]] = []
        self._rough: list[tuple[float, int]] = []
        for k in direction:
            self.renew(k)

    def renew(self, k: int) -> None:
        """Call this whenever the point or the direction changes at k."""
        self._exact.pop(k, None)
        gap = self._gap(k)
        if gap:
            heappush(self._rough, (_log_size(gap) - _log_size(self._direction[k]), k))
        else:
            self._divide_out(k)

    def pop(self) -> tuple[fmpq, int, fmpq] | None:
        """The next t, its variable, and the gap from the point to that variable's limit."""
        queue, rough = self._queue, self._rough
        while queue or rough:
            if rough and (not queue or (queue[0][0] and rough[0][0] <= _log_size(queue[0][0]) + _LOG_DOUBT)):
                self._divide_out(heappop(rough)[1])
                continue
            stop, k, gap = heappop(queue)
            if self._exact.get(k) is stop:  # else a pivot has changed it since
                return stop, k, gap
        return None

    def _gap(self, k: int) -> fmpq | None:
        rate = self._direction[k]
        limit = self._walk.limits[k][rate.p > 0]
        return None if not rate or isinstance(limit, Infinity) else limit - self._walk.point[k]

    def _divide_out(self, k: int) -> None:
        gap = None if k in self._exact else self._gap(k)
        if gap is not None:
            self._exact[k] = gap / self._direction[k]
            heappush(self._queue, (self._exact[k], k, gap))


def _log_size(number: fmpq) -> float:
    """log₂ of the absolute value of a nonzero number, of any length.

    >>> _log_size(fmpq(-1, 2**5000))
    -5000.0
    """
    return _log_of_positive(abs(number.p)) - _log_of_positive(number.q)


def _log_of_positive(integer: fmpz) -> float:
    dropped = max(0, int(integer.bit_length()) - _LEADING_BITS)
    return dropped + log2(int(integer >> dropped))


def without(edge: Sparse, k: int, other: Sparse) -> Sparse:
    """`edge` less the multiple of `other`, which is 1 at k, that leaves it 0 there."""
    rest = dict(edge)
    factor = edge[k]
    for j, rate in other.items():
        difference = rest.get(j, ZERO) - factor * rate
        if difference:
            rest[j] = difference
        else:
            del rest[j]
    return rest
