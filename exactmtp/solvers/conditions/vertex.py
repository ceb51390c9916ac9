"""The exact basic solution of a hinted basis, and how far it is from optimal."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, magnitude
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.results.outcome import PrimalDual


class Vertex(NamedTuple):
    """The primal solution x and dual solution v of a basis that is nonsingular and complete."""

    start: Start
    x: Vector
    v: Vector
    solution: PrimalDual


def evaluate(matrix: Matrix, curves: Sequence[Curve], hint: Start) -> Vertex:
    """The exact vertex of the hinted basis. If that is singular, rows replace its dependent columns."""
    n = matrix.width
    basic = set(hint.v)
    while True:
        columns = [j for j in range(n) if j in basic]
        rows = [i for i in range(matrix.height) if n + i not in basic]
        start = Start(
            {j: hint.held_x(j, curve) for j, curve in enumerate(curves) if j not in basic},
            {j: hint.held_v(j, curves[j]) for j in basic},
        )
        try:
            return _solve(matrix, start, rows, columns)
        except Singular as part:
            basic -= {j for k, j in enumerate(columns) if k not in part.columns}
            basic |= {n + i for k, i in enumerate(rows) if k not in part.rows}


def _solve(matrix: Matrix, start: Start, rows: list[int], columns: list[int]) -> Vertex:
    """Only the nonbasic rows constrain the basic columns, so that block is all that is factorised."""
    n = matrix.width
    system = System(matrix.block(rows, columns))
    w = Vector.of_sparse(start.x, range(n))
    right = Vector.of([start.x[n + i] for i in rows]).minus(matrix.times(w).take(rows))
    w = w.patched(columns, system.solve(right))
    y = Vector.of([-start.v.get(n + i, ZERO) for i in range(matrix.height)])
    right = Vector.of([start.v[j] for j in columns])
    if any(y.numerators):
        right = right.minus(matrix.transposed_times(y).take(columns))
    y = y.patched(rows, system.solve(right, transposed=True))
    x, v = matrix.in_c(w), matrix.in_d(y)
    return Vertex(start, x, v, PrimalDual(w, y))


def violations(curves: Sequence[Curve], vertex: Vertex) -> tuple[int | None, int | None]:
    """About log₂ of the largest primal and the largest dual violation. Each is None if there is none."""
    (held_x, held_v), x, v, _ = vertex
    basic = ((j, _values_at(curves[j], slope)) for j, slope in held_v.items())
    nonbasic = ((j, _slopes_at(curves[j], value)) for j, value in held_x.items())
    return _worst(x, basic), _worst(v, nonbasic)


def _values_at(curve: Curve, slope: fmpq) -> tuple[Extended, Extended]:
    """The range of x in which the cost has this slope. For a linear cost, no conjugate is needed."""
    if slope is curve.vs[0] is curve.vs[-1] and curve.is_piecewise_linear:
        return curve.lower, curve.upper
    return curve.conjugate().derivatives(slope)


def _slopes_at(curve: Curve, value: fmpq) -> tuple[Extended, Extended]:
    """`Curve.derivatives`, without a search in the usual case of a value that is held at its lower bound."""
    if value is not curve.lower or (len(curve.xs) > 1 and curve.xs[1] == value):
        return curve.derivatives(value)
    return NEG_INF, INF if value == curve.upper else curve.vs[0]


def _worst(point: Vector, ranges: Iterable[tuple[int, tuple[Extended, Extended]]]) -> int | None:
    numerators, denominator = point
    excesses = (overshoot(numerators[j], denominator, low, high) for j, (low, high) in ranges)
    lengths = [magnitude(fmpq(excess)) for excess in excesses if excess]
    return max(lengths) - denominator.bit_length() + 2 if lengths else None
