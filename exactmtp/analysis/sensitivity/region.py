"""The range of each variable over a polyhedron, found by many small LPs that share one tableau.

An optimal set fixes most variables. So only the few tableau columns that can move are computed, and pivots
touch nothing else. If no column can move, finding an end takes no pivot at all.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from flint import fmpq

from exactmtp.analysis.sensitivity.hull import Hull, equation
from exactmtp.analysis.sensitivity.screening import STILL, Screen, Stride
from exactmtp.analysis.sensitivity.walk import Limits, Walk, without
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.checker.bounds import Invalid, primal_value
from exactmtp.checker.claims import check_own
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import SHORT_BITS, Vector, require_room_to_spread
from exactmtp.model.certificate import Named, Optimal, Unbounded
from exactmtp.model.problem import Problem

_LONGEST_WRITTEN_OUT = SHORT_BITS  # with entries of more bits, the point at an end is built only on request


class Goal(NamedTuple):
    """The greatest value of a variable, or for sign -1 its least; `released` drops its own limits."""

    variable: int
    sign: int
    released: bool = False


@dataclass(frozen=True)
class Extreme:
    """An end of a range, with a proof that no point of the region goes beyond it.

    The caller has to check that `w` is optimal, unless the end `is_screened`. A screened end is already
    proved to be within the region's limits. That proof avoids building `w`, which takes far longer than
    finding the end.
    """

    goal: Goal
    value: Extended
    find_w: Callable[[], Vector]
    reached: fmpq  # the variable's value at `w`
    ray: Sparse | None
    gains: Sparse  # the dual multipliers that prove a finite end
    is_screened: bool = False

    @cached_property
    def w(self) -> Vector:
        """The columns where a finite end is reached, or one step along the ray."""
        return self.find_w()


class Region:
    """The vectors (w, Mw) within `limits`. `start` is one such w. Variables are columns, then rows.

    >>> from exactmtp.base.numbers import ZERO
    >>> line = Matrix(1, [{0: ONE}, {0: ONE}])
    >>> limits = [(ZERO, INF), (ZERO, INF), (ONE, ONE)]
    >>> Region(line, ["a", "b"], ["sum"], limits, Vector.of([ONE, ZERO])).extreme(Goal(1, +1)).value
    1
    """

    def __init__(
        self,
        matrix: Matrix,
        column_names: Sequence[str],
        row_names: Sequence[str],
        limits: list[Limits],
        start: Vector,
    ) -> None:
        self.start = start
        self.inside = matrix.in_c(start).entries()
        self._matrix = matrix
        self._problem = Problem(column_names, row_names, matrix, [Curve.linear(*pair) for pair in limits])
        self._hull = Hull(matrix, limits, self.inside)
        # These determine all the others, so the region is one point if none of them can move.
        self.parameters = list(self._hull.edges)
        self._walk = Walk(limits, self.inside, self._hull.edges)
        self._latest_columns: tuple[Sequence[fmpq], Vector] = self.inside, start

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self._hull, self._walk.limits, self.inside)

    @cached_property
    def _is_long(self) -> bool:
        return any(value.height_bits() > _LONGEST_WRITTEN_OUT for value in self.inside)

    def extreme(self, goal: Goal) -> Extreme:
        j, sign, released = goal
        walk = copy(self._walk)
        if released:
            walk.limits = [*walk.limits]
            walk.limits[j] = NEG_INF, INF
        if released and j in self._hull.held:
            stride = self._screen.stride(j, sign)
            (ray, gains), length, direction = walk.slide(j, self._in_tableau(stride.near))
            if ray is not None:
                speed = abs(direction[j])
                ray = {k: rate / speed for k, rate in stride.whole(direction).items() if rate}
        else:
            stride, length, direction = STILL, ZERO, {}
            ray, gains = walk.push(j, sign)
            self._keep(walk, j)
        find_w = partial(self._columns_after, walk.point, length, stride, direction)
        if ray is not None:
            return self._checked_ray(goal, self._moved(find_w(), ONE, ray), ray)
        if released and self._is_long:
            self._screen.start_from(self._walk.point)
            self._screen.require_inside(j, walk.point, length, stride, direction)
            reached = walk.point[j] + length * direction.get(j, ZERO)
            extreme = Extreme(goal, reached, find_w, reached, None, gains, is_screened=True)
        else:
            w = find_w()
            reached = self._value_at(w, j)
            extreme = Extreme(goal, reached, lambda: w, reached, None, gains)
        if reached != self._hull.bound(j, sign, gains, released=released):
            raise Invalid("the end of a range is not extreme")
        return extreme

    def _checked_ray(self, goal: Goal, w: Vector, ray: Sparse) -> Extreme:
        endless = Extreme(goal, INF * goal.sign, lambda: w, self._value_at(w, goal.variable), ray, {})
        answer = check_own(*self.proof(endless))
        if not answer:
            raise Invalid(answer.reason)
        return endless

    def proof(self, extreme: Extreme) -> tuple[Problem, Optimal | Unbounded]:
        """The LP whose optimum is this end, and its certificate. A finite end takes one linear solve."""
        j, sign, released = extreme.goal
        costs = [*self._problem.costs]
        lower, upper = (NEG_INF, INF) if released else self._walk.limits[j]
        costs[j] = Curve.linear(lower, upper, -sign * ONE)
        problem = self._problem.changed(costs=costs)
        x = Named.of(problem.column_names, extreme.w)
        if extreme.ray is not None:
            ray = Vector.of_sparse(extreme.ray, range(self._matrix.width))
            return problem, Unbounded(x, Named.of(problem.column_names, ray))
        # Variable j is a combination of the nonbasic ones, and that equation is the dual solution.
        y = self._hull.basis.multipliers(equation(j, sign, extreme.gains))
        return problem, Optimal(x, Named.of(problem.row_names, y), primal_value(problem, extreme.w))

    def _columns_of(self, point: Sequence[fmpq]) -> Vector:
        """The same point gives the same object, so that the caller need check it only once."""
        if self._latest_columns[0] is not point:
            changed = [k for k in range(self._matrix.width) if point[k] is not self.inside[k]]
            self._latest_columns = point, self.start.patched(changed, Vector.of([point[k] for k in changed]))
        return self._latest_columns[1]

    def _columns_after(self, point: Sequence[fmpq], length: fmpq, stride: Stride, near: Sparse) -> Vector:
        return self._moved(self._columns_of(point), length, stride.whole(near))

    def _moved(self, w: Vector, length: fmpq, direction: Sparse) -> Vector:
        if not length:
            return w
        numerators, denominator = Vector.of_sparse(direction, range(self._matrix.width))
        factor = -length.p
        require_room_to_spread(factor, numerators)
        return w.minus(Vector([factor * rate for rate in numerators], denominator * length.q))

    def _value_at(self, w: Vector, j: int) -> fmpq:
        if j < self._matrix.width:
            return w.entry(j)
        row = self._matrix.rows[j - self._matrix.width]
        return w.take(row).dot(Vector.of(list(row.values())))

    def _keep(self, walk: Walk, j: int) -> None:
        """The next search starts where this one ended, if that is in the region."""
        lower, upper = self._walk.limits[j]
        if lower <= walk.point[j] <= upper:
            walk.limits = self._walk.limits
            self._walk = walk

    def _in_tableau(self, edge: Sparse) -> Sparse:
        """The column that the present tableau would have for the edge of a held variable."""
        for k, other in self._walk.edges.items():
            if k in edge:
                edge = without(edge, k, other)
        return edge
