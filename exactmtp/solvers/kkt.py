"""The linear equations of (E), once each variable has been given a segment of its curve.

Equation j, for a column, is v_j + (Qw)_j + (A'v_rows)_j = 0. Equation n + i is (Aw)_i - x_{n+i} = 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Matrix, Sparse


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
        xs, vs, slope, k = curve.xs, curve.vs, curve.slope(index), min(index, len(curve.xs) - 1)
        dx, dv, along = (ZERO, ONE, vs) if isinstance(slope, Infinity) else (ONE, slope, xs)
        if index == len(xs):
            return Segment(index, xs[k], vs[k], dx, dv, ZERO, INF)
        return Segment(index, xs[k], vs[k], dx, dv, along[k - 1] - along[k] if index else NEG_INF, ZERO)

    def point(self, t: fmpq) -> tuple[fmpq, fmpq]:
        return self.x + t * self.dx, self.v + t * self.dv


class Equations(NamedTuple):
    matrix: Matrix
    curves: Sequence[Curve]
    quadratic: Matrix | None

    def column(self, j: int, x: fmpq, v: fmpq) -> Sparse:
        """What the values x_j and v_j add to the left sides."""
        n = self.matrix.width
        if j >= n:
            column = {k: a * v for k, a in self.matrix.rows[j - n].items()} if v else {}
            return column | ({j: -x} if x else {})
        column = {j: v}
        if x:
            column |= {n + i: a * x for i, a in self.matrix.columns[j].items()}
            if self.quadratic is not None:
                subtract(column, -x, self.quadratic.columns[j])
        return {k: entry for k, entry in column.items() if entry}
