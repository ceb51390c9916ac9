"""How far each variable of a polyhedron can go: many small LPs on one warm tableau.

An optimal set fixes most variables. So only the few tableau columns that can move are written out, and
pivots touch nothing else. Where none can move, an end costs no pivot at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from flint import fmpq

from exactmtp.analysis.sensitivity.basis import FixedBasis
from exactmtp.analysis.sensitivity.walk import Limits, Walk, without
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem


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
        self._walk = Walk(limits, inside, {j: self._basis.edge(j) for j in self.parameters})
        self._latest_release: tuple[int, Sparse] | None = None

    def extreme(self, j: int, sign: int, *, released: bool = False) -> Extreme:
        """The greatest value of variable j, or for sign -1 its least; `released` drops its own limits."""
        walk = copy(self._walk)
        if released:
            walk.limits = [*walk.limits]
            walk.limits[j] = NEG_INF, INF
        costs = [*self._problem.costs]
        costs[j] = Curve.linear(*walk.limits[j], -sign * ONE)
        problem = self._problem.changed(costs=costs)
        if released and j in self._held:
            ray, gains = walk.slide({k: sign * rate for k, rate in self._released_edge(j).items()})
        else:
            ray, gains = walk.push(j, sign)
            self._keep(walk, j)
        if ray is not None:
            return Extreme(INF * sign, problem, walk.point, ray, None)
        # Variable j is a combination of the nonbasic ones, and that equation is the dual solution.
        v = gains | {j: gains.get(j, ZERO) - sign}
        return Extreme(walk.point[j], problem, walk.point, None, self._basis.multipliers(v))

    def _keep(self, walk: Walk, j: int) -> None:
        """The next search starts where this one ended, if that is in the region."""
        lower, upper = self._walk.limits[j]
        if lower <= walk.point[j] <= upper:
            walk.limits = self._walk.limits
            self._walk = walk

    def _released_edge(self, j: int) -> Sparse:
        """The column that the tableau would have for a fixed variable. Both of its ends need it."""
        if self._latest_release is None or self._latest_release[0] != j:
            self._latest_release = j, self._basis.edge(j)
        edge = self._latest_release[1]
        for k, other in self._walk.edges.items():
            if k in edge:
                edge = without(edge, k, other)
        return edge
