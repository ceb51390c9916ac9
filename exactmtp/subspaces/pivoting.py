"""The exact simplex method on piecewise linear costs, with no added variables.

The state is a tableau and a pair x in C, v in D. A nonbasic x_j is *held* at a breakpoint of f_j, and a basic
v_j is held at a slope of f_j. The tableau gives the other values. One routine, `descend`, is the primal
simplex method on the row system, and the dual simplex method on the column system with the conjugates.

The method terminates. A step of positive length lowers the objective, and the held values come from a finite
set, so there are finitely many such steps. After a long run of degenerate steps, Bland's rule takes over,
which cannot cycle. It is applied to the LP whose variables are the moves of each x_j up and down.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from itertools import count

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, magnitude
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import require_room_to_spread
from exactmtp.subspaces.exchange import Complement, Side

PATIENCE = 500  # steps of length zero in a row before Bland's rule takes over
_JITTER_BASE = 1024  # `jitter` lies between this and twice this
_JITTER_STRIDE = 7919  # two primes, so that neighbouring variables get values far apart
_JITTER_PERIOD = 1021
_MARGIN_UNIT = 1 << 30  # margins of about 1e-6 hardly change the costs, and are short numbers


def jitter(j: int) -> int:
    """A short integer that differs with j. It breaks ties, and is the same in every run."""
    return _JITTER_BASE + j * _JITTER_STRIDE % _JITTER_PERIOD


def complete(side: Side, x: list[fmpq], v: list[fmpq]) -> None:
    """Fill in the basic x and the nonbasic v from the held values."""
    basic = [side.is_basic(j) for j in range(len(x))]
    x_basic = side.extend({j: value for j, value in enumerate(x) if value and not basic[j]})
    v_nonbasic = side.extend_complement({j: value for j, value in enumerate(v) if value and basic[j]})
    for j in range(len(x)):
        if basic[j]:
            x[j] = x_basic.get(j, ZERO)
        else:
            v[j] = v_nonbasic.get(j, ZERO)


def make_feasible(side: Side, curves: Sequence[Curve], x: list[fmpq], v: list[fmpq]) -> Sparse | None:
    """Move x into the domains, or return an elementary w of D with w·x < 0 for all x in the domains.

    The nonbasic x must be in their domains already, and the basic v in those of the conjugates. This is
    `descend` on the dual, with linear terms added to the costs so that the given v is dual feasible.
    """
    if all(curve.lower <= value <= curve.upper for curve, value in zip(curves, x)):
        return None
    tilted = [
        (curve if side.is_basic(j) else _tilted(curve, x[j], v[j], j)).conjugate()
        for j, curve in enumerate(curves)
    ]
    return descend(Complement(side), tilted, v, x)


def _tilted(curve: Curve, x: fmpq, v: fmpq, j: int) -> Curve:
    """f plus a linear term that puts v inside ∂f(x), by a margin that differs with j to break ties."""
    low, high = curve.derivatives(x)
    if low < v < high:
        return curve
    margin = fmpq(jitter(j), _MARGIN_UNIT)
    if not isinstance(low, Infinity) and not isinstance(high, Infinity):
        margin = min(margin, (high - low) / 2)
    target = low + margin if v <= low else high - margin
    return curve if isinstance(target, Infinity) else curve.tilted(v - target)


def descend(side: Side, curves: Sequence[Curve], x: list[fmpq], v: list[fmpq]) -> Sparse | None:
    """From a feasible x, reach (x_j, v_j) on Γ_j for all j, or return an elementary ray of descent."""
    return _Descent(side, curves, x, v).run()


class _Descent:
    def __init__(self, side: Side, curves: Sequence[Curve], x: list[fmpq], v: list[fmpq]) -> None:
        self.side = side
        self.curves = curves
        self.x = x
        self.v = v
        self.slopes: dict[int, tuple[Extended, Extended]] = {}  # ∂f_j(x_j) of the nonbasic variables
        self.ends: dict[int, tuple[Extended, Extended]] = {}  # ∂g_j(v_j) of the basic ones, when needed
        self.weights = [0] * len(curves)  # Devex estimates of the lengths of the edges, as log₂
        self.merits: dict[int, int] = {}  # log₂ of the steepness of the edges that descend
        held = {}
        for j, curve in enumerate(curves):
            low, high = curve.derivatives(x[j])
            if not side.is_basic(j):
                self.slopes[j] = low, high
                continue
            nearest = low if v[j] < low else high
            if not isinstance(nearest, Infinity) and not low <= v[j] <= high:
                held[j] = nearest
        self._hold(held)
        self._price(self.slopes)

    def run(self) -> Sparse | None:
        stalled = 0
        for pivots in count():
            if not self.merits:
                break
            tick(f"exact pivots: {pivots:,}, with {len(self.merits):,} variables off their curves")
            careful = stalled >= PATIENCE
            entering = min(self.merits) if careful else max(self.merits, key=self.merits.__getitem__)
            rising = self.v[entering] > self.slopes[entering][1]
            direction = {entering: ONE if rising else -ONE}
            direction |= self.side.extend(direction)
            stop = self._line_search(entering, direction, careful)
            if stop is None:
                return direction
            length, leaving, held = stop
            stalled = 0 if length else stalled + 1
            self._move(entering, direction, length, leaving, held)
        return None

    def _line_search(self, entering: int, z: Sparse, careful: bool) -> tuple[fmpq, int, Sparse] | None:
        """The ratio test along z, which may pass breakpoints. It is None if the step is unbounded.

        Returns the step length, the variable whose breakpoint ends the step, and the new slopes of the
        variables whose breakpoints were passed.
        """
        x = self.x
        curves = self.curves
        rising = {j: rate.p > 0 for j, rate in z.items()}
        first = self.slopes[entering][rising[entering]]
        held = {} if isinstance(first, Infinity) else {entering: first}
        ahead = []
        for j, rate in z.items():
            if j == entering:
                edge = curves[j].conjugate().derivatives(held[j])[rising[j]]
            else:
                if j not in self.ends:
                    self.ends[j] = curves[j].conjugate().derivatives(self.v[j])
                edge = self.ends[j][rising[j]]
            if not isinstance(edge, Infinity):
                ahead.append(((edge - x[j]) / rate, j, edge))
        heapify(ahead)
        derivative = (held[entering] - self.v[entering]) * z[entering]
        while ahead:
            length, j, edge = heappop(ahead)
            slope = curves[j].derivatives(edge)[rising[j]]
            if isinstance(slope, Infinity) or careful:
                return length, j, held
            derivative += (slope - held.get(j, self.v[j])) * z[j]
            if derivative >= 0:
                return length, j, held
            held[j] = slope
            further = curves[j].conjugate().derivatives(slope)[rising[j]]
            if not isinstance(further, Infinity):
                heappush(ahead, ((further - x[j]) / z[j], j, further))
        return None

    def _move(self, entering: int, z: Sparse, length: fmpq, leaving: int, held: Sparse) -> None:
        if length:
            require_room_to_spread(length, z.values())
            for j, rate in z.items():
                self.x[j] += length * rate
        slope = held.pop(entering, self.v[entering])
        held.pop(leaving, None)
        changed = {leaving, *self._hold(held)}
        if leaving != entering:
            # Update v along the pivot row, so that the entering variable's v equals its slope.
            row = self.side.extend_complement({leaving: ONE})
            step = (slope - self.v[entering]) / row[entering]
            require_room_to_spread(step, row.values())
            scale = self.weights[entering] - magnitude(row[entering])
            for j, entry in row.items():
                self.v[j] += step * entry
                self.weights[j] = max(self.weights[j], scale + magnitude(entry))
            self.v[leaving] += step
            self.weights[leaving] = max(0, scale)
            self.side.pivot(leaving, entering)
            del self.slopes[entering], self.merits[entering], self.ends[leaving]
            changed = (changed | row.keys()) - {entering}
        self.slopes[leaving] = self.curves[leaving].derivatives(self.x[leaving])
        self._price(changed)

    def _hold(self, held: Sparse) -> Iterable[int]:
        """Give basic variables new slopes. Returns the nonbasic variables whose v changes as a result."""
        if not held:
            return ()
        change = self.side.extend_complement({j: slope - self.v[j] for j, slope in held.items()})
        for j, slope in held.items():
            self.v[j] = slope
            self.ends.pop(j, None)
        for j, difference in change.items():
            self.v[j] += difference
        return change

    def _price(self, variables: Iterable[int]) -> None:
        for j in variables:
            low, high = self.slopes[j]
            excess = ZERO if isinstance(low, Infinity) else low - self.v[j]
            if excess.p <= 0 and not isinstance(high, Infinity):
                excess = self.v[j] - high
            if excess.p > 0:
                self.merits[j] = magnitude(excess) - self.weights[j]
            else:
                self.merits.pop(j, None)
