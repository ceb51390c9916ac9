"""Extends the solution at one t to an interval of t. Nothing here is trusted.

Restrict each variable to the straight segment of its curve that it is on. The optimality conditions are then
linear in t and in the positions along those segments, so their solutions form a polyhedron, which we call a
face. Any line inside a face is optimal. If the equations are nonsingular, the face lies on one line, and a
ratio test finds its ends. If not, two LPs find its least and greatest t.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from exactmtp.analysis.parametric.family import Family, Line, Stretch
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.functions.curve import Curve
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.kkt import Segment
from exactmtp.solvers.linear.optimum import solve_linear
from exactmtp.solvers.results.outcome import Equilibrium, Ray

_DENSE = 25  # entries for each nonzero, up to which FLINT's dense solver is used; an estimate


class _End(NamedTuple):
    """Where a face ends, with the positions there. If t is infinite, they are rates per unit of t."""

    t: Extended
    positions: list[fmpq]


def stretches_through(family: Family, t: fmpq, point: Equilibrium) -> list[Stretch]:
    """Stretches that cover every t of a face that holds this solution."""
    pairs = family.pairs(t, point)
    segments = [_straight_part(family, j, x + v) for j, (x, v) in enumerate(pairs)]
    face = _Face(family, segments)
    only = face.only_line()
    if only is not None and t in only.span:
        return [only]
    positions = [x - part.x if part.dx else v - part.v for part, (x, v) in zip(segments, pairs)]
    return face.from_end_to_end(t, positions)


def continuation(family: Family, stretch: Stretch, t: fmpq) -> Stretch | None:
    """A guess at the stretch beyond the end t: each variable at a corner moves on to its next segment.

    Without degeneracy the guess is right, and saves a solve.
    """
    step = ONE if t == stretch.span.upper else -ONE
    pairs, ahead = (family.pairs(s, stretch.at(s)) for s in (t, t + step))
    segments = [
        _straight_part(family, j, x + v, next_x + next_v - x - v)
        for j, ((x, v), (next_x, next_v)) in enumerate(zip(pairs, ahead))
    ]
    return _Face(family, segments).only_line()


def _straight_part(family: Family, j: int, height: fmpq, heading: fmpq = ZERO) -> Segment:
    """The longest straight part of Γ_j through its one point with x + v = height.

    At a corner it is the part into which `heading`, the change of x + v, leads.
    """
    curve = family.problem.curves[j]
    heights = [x + v for x, v in zip(curve.xs, curve.vs)]
    k = bisect_left(heights, height)
    if k < len(heights) and heights[k] == height:
        if heading > 0:
            k += 1
        elif not heading:  # under a shift it is x that has to move, and under a tilt v
            choose = min if family.shifts else max
            k = choose(k, k + 1, key=curve.slope)
    segment = Segment.of(curve, k)
    slope = curve.slope(k)
    low = high = k
    while low > 0 and curve.slope(low - 1) == slope:
        low -= 1
    while high < len(heights) and curve.slope(high + 1) == slope:
        high += 1
    along, origin = (curve.xs, segment.x) if segment.dx else (curve.vs, segment.v)
    first = along[low - 1] - origin if low > 0 else NEG_INF
    last = along[high] - origin if high < len(heights) else INF
    return segment._replace(first=first, last=last)


class _Face:
    """Σ columns[j]·position_j = right + t·drift, with each position between the ends of its segment."""

    def __init__(self, family: Family, segments: list[Segment]) -> None:
        column = family.equations.column
        self.width = family.problem.matrix.width
        self.segments = segments
        self.columns = [column(j, part.dx, part.dv) for j, part in enumerate(segments)]
        self.right: Sparse = {}
        self.drift: Sparse = {}
        for j, part in enumerate(segments):
            subtract(self.right, ONE, column(j, part.x, part.v))
            subtract(self.drift, ONE, column(j, family.shifts.get(j, ZERO), family.tilts.get(j, ZERO)))

    def only_line(self) -> Stretch | None:
        """None if the equations are singular or the face is empty."""
        try:
            base, rate = _solutions(self.columns, [self.right, self.drift])
        except (Singular, ZeroDivisionError):
            return None
        span = Interval()
        for part, start, step in zip(self.segments, base, rate):
            if step:
                ends = (part.first - start) / step, (part.last - start) / step
                span = span.intersection(Interval(min(ends), max(ends)))
            elif not part.first <= start <= part.last:
                return None
        return None if span.is_empty else self._stretch(span, Line(base, rate))

    def from_end_to_end(self, t: fmpq, positions: list[fmpq]) -> list[Stretch]:
        """Stretches across the face. If t is unbounded both ways, two rays start from `positions` at t."""
        low, high = self._end(-ONE), self._end(ONE)
        if isinstance(low.t, fmpq):
            return [self._towards(low.t, low.positions, high)]
        if isinstance(high.t, fmpq):
            return [self._towards(high.t, high.positions, low)]
        return [self._towards(t, positions, low), self._towards(t, positions, high)]

    def _end(self, direction: fmpq) -> _End:
        t_column = {k: -entry for k, entry in self.drift.items() if entry}
        sides = [self.right.get(k, ZERO) for k in range(len(self.segments))]
        curves = [Curve.linear(part.first, part.last) for part in self.segments]
        curves.append(Curve.linear(NEG_INF, INF, -direction))
        curves += [Curve.linear(side, side) for side in sides]
        outcome = solve_linear(Matrix(len(sides), [*self.columns, t_column]), curves, None)
        if isinstance(outcome, Equilibrium):
            *positions, t = outcome.w.entries()
            return _End(t, positions)
        if isinstance(outcome, Ray):
            *steps, t_step = outcome.direction.entries()
            return _End(INF * direction, [step / t_step for step in steps])
        raise ArithmeticError("a face that holds a solution was found to be empty")

    def _towards(self, t: fmpq, positions: list[fmpq], end: _End) -> Stretch:
        if isinstance(end.t, fmpq):
            line = Line.chord(t, positions, end.t, end.positions)
        else:
            line = Line.through(t, positions, end.positions)
        return self._stretch(Interval(min(t, end.t), max(t, end.t)), line)

    def _stretch(self, span: Interval, positions: Line) -> Stretch:
        """w is the columns' x, which no shift moves, and y is minus the rows' v, which no tilt moves."""
        points = [part.point(start) for part, start in zip(self.segments, positions.base)]
        steps = [(part.dx * step, part.dv * step) for part, step in zip(self.segments, positions.rate)]
        n = self.width
        w = Line([x for x, _ in points[:n]], [dx for dx, _ in steps[:n]])
        y = Line([-v for _, v in points[n:]], [-dv for _, dv in steps[n:]])
        return Stretch(span, w, y)


def _solutions(columns: list[Sparse], rights: list[Sparse]) -> list[list[fmpq]]:
    size = len(columns)
    if size * size > _DENSE * sum(map(len, columns)):
        system = System(Matrix(size, columns))
        return [system.solve(Vector.of_sparse(right, range(size))).entries() for right in rights]
    solved = _dense(size, columns).solve(_dense(size, rights))
    return list(solved.transpose().tolist())


def _dense(height: int, columns: list[Sparse]) -> fmpq_mat:
    matrix = fmpq_mat(height, len(columns))
    for j, column in enumerate(columns):
        for i, entry in column.items():
            matrix[i, j] = entry
    return matrix
