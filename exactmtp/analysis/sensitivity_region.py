"""How far each variable of a polyhedron can go: many small LPs on one warm tableau.

An optimal set fixes most variables. So only the few tableau columns that can move are written out, and
pivots touch nothing else. Where none can move, an end costs no pivot at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from flint import fmpq

from exactmtp.analysis.sensitivity_basis import FixedBasis
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, magnitude
from exactmtp.functions.curve import Curve
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem

Limits = tuple[Extended, Extended]

_PATIENCE = 50  # steps of length zero in a row before Bland's rule, which cannot cycle, takes over
_MAGNITUDE_DOUBT = 4  # bits by which two estimates of quotients may be out of order


class Extreme(NamedTuple):
    """The end of one variable, not yet checked. `problem` is the LP that seeks it."""

    value: Extended
    problem: Problem
    point: Sequence[fmpq]  # where a finite end is reached, or where the ray starts
    ray: Sparse | None
    multipliers: Vector | None  # the optimal dual of `problem`, if the end is finite


class Region:
    """The (w, Mw) within `limits`, of which `inside` is one. Variables are columns, then rows.

    >>> line = Matrix(1, [{0: ONE}, {0: ONE}])
    >>> region = Region(line, ["a", "b"], ["sum"], [(ZERO, INF), (ZERO, INF), (ONE, ONE)], [ONE, ZERO, ONE])
    >>> region.extreme(1, +1).value
    1
    """

    def __init__(
        self,
        matrix: Matrix,
        column_names: Sequence[str],
        row_names: Sequence[str],
        limits: list[Limits],
        inside: Sequence[fmpq],
    ) -> None:
        self.inside = inside
        self._problem = Problem(column_names, row_names, matrix, [Curve.linear(*pair) for pair in limits])
        fixed = {j for j, (lower, upper) in enumerate(limits) if lower == upper}
        self._basis = FixedBasis(matrix, fixed)
        # These determine all the others, so the region is one point if none of them can move.
        self.parameters = sorted(set(range(len(limits))) - fixed - self._basis.basic)
        self._held = fixed - self._basis.basic
        self._walk = _Walk(limits, inside, {j: self._basis.edge(j) for j in self.parameters})
        self._latest_release: tuple[int, Sparse] | None = None

    def extreme(self, j: int, sign: int, *, released: bool = False) -> Extreme:
        """The greatest value of variable j, or for sign -1 its least; `released` drops its own limits."""
        walk = copy(self._walk)
        if released:
            walk.limits = [*walk.limits]
            walk.limits[j] = NEG_INF, INF
            if j in self._held:
                walk.edges = walk.edges | {j: self._released_edge(j)}
        ray = walk.push(j, sign)
        costs = [*self._problem.costs]
        costs[j] = Curve.linear(*walk.limits[j], -sign * ONE)
        problem = self._problem.changed(costs=costs)
        self._keep(walk, j)
        if ray is not None:
            return Extreme(INF * sign, problem, walk.point, ray, None)
        # Variable j is a combination of the nonbasic ones, and that equation is the dual solution.
        v = {k: sign * edge[j] for k, edge in walk.edges.items() if j in edge}
        v[j] = v.get(j, ZERO) - sign
        return Extreme(walk.point[j], problem, walk.point, None, self._basis.multipliers(v))

    def _keep(self, walk: _Walk, j: int) -> None:
        """The next search starts where this one ended, if that is in the region."""
        lower, upper = self._walk.limits[j]
        if j not in self._held and lower <= walk.point[j] <= upper:
            walk.limits = self._walk.limits
            self._walk = walk

    def _released_edge(self, j: int) -> Sparse:
        """The column that the tableau would have for a fixed variable. Both of its ends need it."""
        if self._latest_release is None or self._latest_release[0] != j:
            self._latest_release = j, self._basis.edge(j)
        edge = self._latest_release[1]
        for k, other in self._walk.edges.items():
            if k in edge:
                edge = _without(edge, k, other)
        return edge


class _Walk:
    """The primal simplex method. Its attributes are replaced and never changed, so a copy is cheap.

    `edges` has, for each nonbasic variable, the direction that is 1 there and 0 at the other nonbasic ones.
    """

    def __init__(self, limits: list[Limits], point: Sequence[fmpq], edges: dict[int, Sparse]) -> None:
        self.limits, self.point, self.edges = limits, point, edges

    def push(self, goal: int, sign: int) -> Sparse | None:
        """Raise sign times the goal as far as it goes. Returns a ray if there is no end."""
        stalled = 0
        while True:
            tick()
            gains = {k: sign * edge[goal] for k, edge in self.edges.items() if goal in edge}
            useful = [k for k, gain in gains.items() if self._room(k, gain.p > 0)]
            if not useful:
                return None
            is_careful = stalled >= _PATIENCE
            entering = min(useful) if is_careful else max(useful, key=lambda k: self._merit(k, gains[k]))
            heading = 1 if gains[entering].p > 0 else -1
            edge = self.edges[entering]
            stop = self._first_stop(edge, heading)
            if stop is None:
                return {k: heading * rate for k, rate in edge.items()}
            length, leaving = stop
            stalled = 0 if length else stalled + 1
            self._move(edge, heading * length)
            self._pivot(entering, leaving)

    def _merit(self, k: int, gain: fmpq) -> int:
        """log₂ of the gain for each variable that moves. Short edges keep the tableau sparse."""
        return magnitude(gain) - len(self.edges[k]).bit_length()

    def _room(self, k: int, is_rising: bool) -> Extended:
        limit = self.limits[k][is_rising]
        return INF if isinstance(limit, Infinity) else abs(limit - self.point[k])

    def _first_stop(self, edge: Sparse, heading: int) -> tuple[fmpq, int] | None:
        """The longest step, and the first variable that ends it. Only the likely ones are divided out."""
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
                edges[k] = _without(edge, leaving, pivot_edge) if leaving in edge else edge
        self.edges = edges


def _without(edge: Sparse, k: int, other: Sparse) -> Sparse:
    """`edge` less the multiple of `other`, which is 1 at k, that leaves it 0 there."""
    rest = dict(edge)
    subtract(rest, edge[k], other)
    return {j: rate for j, rate in rest.items() if rate}
