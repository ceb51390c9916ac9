"""The linear equations of (E), once each variable has been given a segment of its curve.

Equation j, for a column, is v_j + (Qw)_j + (A'v_rows)_j = 0. Equation n + i is (Aw)_i - x_{n+i} = 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.results.outcome import PrimalDual


class Segment(NamedTuple):
    """The points (x + t·dx, v + t·dv) of Γ, for t from `first` to `last`."""

    number: int
    x: fmpq
    v: fmpq
    dx: fmpq
    dv: fmpq
    first: Extended
    last: Extended

    @staticmethod
    def of(curve: Curve, index: int) -> Segment:
        """Segment k ends at corner k. The first and the last are rays."""
        xs, vs = curve.xs, curve.vs
        slope = curve.slope(index)
        k = min(index, len(curve.xs) - 1)
        dx, dv, along = (ZERO, ONE, vs) if isinstance(slope, Infinity) else (ONE, slope, xs)
        if index == len(xs):
            return Segment(index, xs[k], vs[k], dx, dv, ZERO, INF)
        first = along[k - 1] - along[k] if index else NEG_INF
        return Segment(index, xs[k], vs[k], dx, dv, first, ZERO)

    def point(self, t: fmpq) -> tuple[fmpq, fmpq]:
        return self.x + t * self.dx, self.v + t * self.dv


@dataclass(frozen=True)
class Equations:
    matrix: Matrix
    curves: Sequence[Curve]
    quadratic: Matrix | None

    @cached_property
    def symmetric(self) -> Matrix:
        """[Q, A'; A, 0], which takes (w, v_rows) to (-v_columns, x_rows)."""
        n = self.matrix.width
        columns = [{n + i: a for i, a in column.items()} for column in self.matrix.columns]
        if self.quadratic is not None:
            columns = [column | curved for column, curved in zip(columns, self.quadratic.columns)]
        return Matrix(len(self.curves), columns + self.matrix.rows)

    def pair(self, point: PrimalDual) -> tuple[Vector, Vector]:
        """The full x and v that satisfy the equations."""
        n = self.matrix.width
        minus_y = point.y.negated()
        image = self.symmetric.times(point.w.joined(minus_y))
        x = point.w.joined(image.take(range(n, len(self.curves))))
        v = image.take(range(n)).negated().joined(minus_y)
        return x, v

    def column(self, j: int, x: fmpq, v: fmpq) -> Sparse:
        """The contribution of the values x_j and v_j to the left-hand sides of the equations."""
        spread, own = (x, v) if j < self.matrix.width else (v, -x)
        column = {k: a * spread for k, a in self.symmetric.columns[j].items()} if spread else {}
        column[j] = column.get(j, ZERO) + own
        return {k: entry for k, entry in column.items() if entry}
