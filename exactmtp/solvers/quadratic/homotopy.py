"""The finite exact method for piecewise quadratic costs and convex Q: complementary pivoting on the curves.

Every (x_j, v_j) is put on its curve Γ_j, which leaves a residual in the linear equations of (E). That
residual is scaled down to zero while the points slide along the curves, and a point that reaches a corner
goes on along the next segment. This is Lemke's method with a polygonal curve for each complementary pair.
Ties are broken lexicographically, so no set of segments comes twice and the path ends: at a solution or,
because the curves are monotone, in a ray, which happens only if there is no solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import count

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.limits import tick
from exactmtp.base.memory import require_room
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.linalg.basis import Basis
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, require_room_to_spread
from exactmtp.solvers.conditions.kkt import Equations, Segment
from exactmtp.solvers.results.incumbents import OnHand, noting
from exactmtp.solvers.results.outcome import Equilibrium, PrimalDual
from exactmtp.subspaces.exchange import Exchange
from exactmtp.subspaces.pivoting import jitter

_SCALE = -1  # the variable that scales the residual
_OFFSET_UNIT = 4096  # `jitter` over this is between 1/4 and 1/2, so a start stays clear of the corners


def follow(
    equations: Equations, hint: Sequence[int] | None = None, on_hand: OnHand = None
) -> Equilibrium | None:
    """A solution of (E), or None if there is none. The hint gives a segment of each curve."""
    path = _Path(equations, hint)
    with noting(on_hand, lambda: [path.point()]):
        if not path.follow():
            return None
    for curve, followed, segment, t in zip(equations.curves, path.curves, path.segments, path.t):
        x, v = segment.point(t)
        if followed is not curve and v not in Interval(*curve.derivatives(x)):
            return None
    return Equilibrium(*path.point())


def _is_fixed(curve: Curve) -> bool:
    return curve.lower == curve.upper


def _is_level(curve: Curve) -> bool:
    return _is_fixed(curve.conjugate())


class _Path:
    def __init__(self, equations: Equations, hint: Sequence[int] | None) -> None:
        self.equations = equations
        self.curves = list(equations.curves)
        self.segments = [
            Segment.of(curve, k) for curve, k in zip(self.curves, hint or [0] * len(self.curves))
        ]
        self.basis = (self._hinted_basis() if hint else None) or self._basis_from_tableau()
        self.t = [_interior(segment, j) for j, segment in enumerate(self.segments)]

    def point(self) -> PrimalDual:
        pairs = [segment.point(t) for segment, t in zip(self.segments, self.t)]
        n = self.equations.matrix.width
        return PrimalDual(Vector.of([x for x, _ in pairs[:n]]), Vector.of([-v for _, v in pairs[n:]]))

    def _column(self, j: int) -> Sparse:
        return self.equations.column(j, self.segments[j].dx, self.segments[j].dv)

    def _hinted_basis(self) -> Basis | None:
        with suppress(ZeroDivisionError):
            return Basis([self._column(j) for j in range(len(self.curves))])
        return None

    def _basis_from_tableau(self) -> Basis:
        """Choose segments whose equations are nonsingular, and return their basis.

        That holds if no basic segment is vertical and no nonbasic one is horizontal. A fixed variable that
        cannot leave the basis is implied by the others, and a free one with a linear cost that cannot enter
        changes nothing. The curves of such variables are relaxed here, and `follow` checks them at the end.
        """
        curves = self.curves
        size = len(self.curves)
        wanted = [j for j, segment in enumerate(self.segments) if segment.dx]
        tableau = Exchange(self.equations.matrix, wanted)
        for j in range(size):
            tick()
            if _is_level(curves[j]) and not tableau.is_basic(j):
                leaving = next((i for i in tableau.extend({j: ONE}) if not _is_level(curves[i])), None)
                if leaving is not None:
                    tableau.pivot(leaving, j)
        for i in range(size):
            tick()
            if _is_fixed(curves[i]) and tableau.is_basic(i):
                row = tableau.extend_complement({i: ONE})
                entering = next((j for j in row if not _is_fixed(curves[j])), None)
                if entering is not None:
                    tableau.pivot(i, entering)
        stranded = [j for j in range(size) if _is_level(curves[j]) and not tableau.is_basic(j)]
        for j in range(size):
            is_basic = tableau.is_basic(j)
            if is_basic and _is_fixed(curves[j]):
                curves[j] = Curve.linear(NEG_INF, INF)
            elif not is_basic and _is_level(curves[j]):
                curves[j] = Curve.linear(ZERO, ZERO)
            options = (Segment.of(curves[j], k) for k in range(len(curves[j].xs) + 1))
            fitting = (s for s in options if (s.dx if is_basic else s.dv))
            self.segments[j] = min(fitting, key=lambda s: abs(s.number - self.segments[j].number))
        basis = Basis([self._column(j) for j in range(size)])
        for j in stranded:  # Q or other curvature may determine it after all
            segment = Segment.of(self.equations.curves[j], 0)
            with suppress(ZeroDivisionError):
                basis.replace(j, self.equations.column(j, segment.dx, segment.dv))
                curves[j] = self.equations.curves[j]
                self.segments[j] = segment
        return basis

    def follow(self) -> bool:
        """Pivot until the residual is gone, or return False at a ray. `driver` is the variable that moves."""
        t = self.t
        segments = self.segments
        basis = self.basis
        scale_column: Sparse = {}
        for j, segment in enumerate(segments):
            subtract(scale_column, ONE, self.equations.column(j, *segment.point(t[j])))
        scale = ONE
        holders = list(range(len(t)))
        driver = _SCALE
        sign = -1
        column = {k: entry for k, entry in scale_column.items() if entry}
        for pivots in count():
            tick(f"exact complementary pivots: {pivots:,}")
            image = basis.solve(column)
            positions = {holders[position]: position for position in image}
            # The rates copy the image, and each length is about as long as its rate and its t together.
            operands = [*image.values(), *(t[j] for j in positions if j != _SCALE)]
            require_room(sum(number.height_bits() for number in operands))
            rates = {j: -sign * image[position] for j, position in positions.items()} | {driver: fmpq(sign)}
            lengths = {j: self._room(j, rate, scale) for j, rate in rates.items()}
            room = {j: length for j, length in lengths.items() if not isinstance(length, Infinity)}
            if not room:
                return False
            length = min(room.values())
            require_room_to_spread(length, rates.values())
            for j, rate in rates.items():
                if j == _SCALE:
                    scale += length * rate
                else:
                    t[j] += length * rate
            if not scale:
                return True
            tied = [j for j in room if room[j] == length]
            blocker = _first_lexicographically(basis, tied, positions, rates)
            if blocker != driver:
                basis.replace(positions[blocker], column)
                holders[positions[blocker]] = driver
            driver = blocker
            sign = 1 if rates[blocker] > 0 else -1
            segments[driver] = segment = Segment.of(self.curves[driver], segments[driver].number + sign)
            end = segment.first if sign > 0 else segment.last
            t[driver] = ZERO if isinstance(end, Infinity) else end
            column = self._column(driver)
        return False

    def _room(self, j: int, rate: fmpq, scale: fmpq) -> Extended:
        if j == _SCALE:
            return scale / -rate if rate < 0 else INF
        return ((self.segments[j].last if rate > 0 else self.segments[j].first) - self.t[j]) / rate


def _interior(segment: Segment, j: int) -> fmpq:
    """A point inside the segment, at a distance that differs with j so that ties are rare."""
    offset = fmpq(jitter(j), _OFFSET_UNIT)
    if isinstance(segment.first, Infinity):
        return -offset
    return offset if isinstance(segment.last, Infinity) else segment.first * offset


def _first_lexicographically(basis: Basis, tied: list[int], positions: dict[int, int], rates: Sparse) -> int:
    """The one that blocks first once equation k is perturbed by δ^k, for an infinitesimal δ."""
    if len(tied) == 1:
        return tied[0]
    rows = {j: basis.solve_transposed({positions[j]: -1 / rates[j]}) if j in positions else {} for j in tied}
    equations = sorted(set().union(*rows.values()))
    return min(tied, key=lambda j: [rows[j].get(k, ZERO) for k in equations])
