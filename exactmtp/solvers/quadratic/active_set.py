"""From a point near the solution to the solution: guess each variable's segment, and solve exactly."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO, Infinity, magnitude, rounded
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import WorkLimitReached
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.results.outcome import Equilibrium, PrimalDual

_HELD_BITS = 160  # a hint may be an earlier exact solution, whose denominator must not be passed on
_PATIENCE = 2  # corrections in a row that may fail to lower the number of variables off their curves


class Placement(NamedTuple):
    segments: list[int]
    distances: dict[int, int]  # for each variable off its curve, about log₂ of the distance


def place(equations: Equations, point: PrimalDual, previous: Sequence[int] | None = None) -> Placement:
    """Assign each (x_j, v_j) to a segment of Γ_j, by projecting it along the line x + v = constant.

    That line meets the curve exactly once.
    """
    x, v = equations.pair(point)
    x_numerators, v_numerators, denominator = x.aligned(v)
    segments = []
    distances = {}
    for j, (curve, a, b) in enumerate(zip(equations.curves, x_numerators, v_numerators)):
        xs, vs = curve.xs, curve.vs
        segment = bisect_left(list(zip(xs, vs)), ZERO + a + b, key=lambda p: (p[0] + p[1]) * denominator)
        slope = curve.slope(segment)
        k = min(segment, len(xs) - 1)
        run = a - xs[k] * denominator
        distance = (
            run if isinstance(slope, Infinity) else (b - vs[k] * denominator - slope * run) / (1 + slope)
        )
        if distance:
            distances[j] = magnitude(distance) - denominator.bit_length() + 1
        segments.append(segment if distance or previous is None else previous[j])
    return Placement(segments, distances)


def polish(equations: Equations, hint: PrimalDual, segments: list[int]) -> Equilibrium | None:
    """Solve on the segments, reassign the variables that are off their curves, and repeat while it helps."""
    fewest = len(segments) + 1
    patience = _PATIENCE
    while patience >= 0:
        point = solve_on(equations, segments, hint)
        following, distances = place(equations, point, segments)
        tick(f"active set: {len(distances):,} variables off their curves")
        if not distances:
            return Equilibrium(*point)
        if following == segments:
            break
        patience = _PATIENCE if len(distances) < fewest else patience - 1
        segments = following
        fewest = min(fewest, len(distances))
    return None


def solve_on(equations: Equations, segments: Sequence[int], hint: PrimalDual) -> PrimalDual:
    """The solution of the KKT equations on these segments. What they leave open stays as the hint has it.

    The unknowns are w_j for a column that is not on a vertical segment and v_i for a row that is not on
    a horizontal one, which makes the matrix symmetric: [Q + curvatures, A'; A, -1/curvatures].
    """
    n = equations.matrix.width
    known: Sparse = {}
    diagonal: Sparse = {}
    targets: Sparse = {}
    for j, (curve, segment) in enumerate(zip(equations.curves, segments)):
        # A row's equation is a column's with the conjugate in place of the cost, and the opposite sign.
        curve, sign = (curve, 1) if j < n else (curve.conjugate(), -1)
        slope = curve.slope(segment)
        k = min(segment, len(curve.xs) - 1)
        if isinstance(slope, Infinity):
            known[j] = curve.xs[k]
        else:
            diagonal[j] = sign * slope
            targets[j] = sign * (slope * curve.xs[k] - curve.vs[k])
    guess = hint.w.joined(hint.y.negated())
    patient = False
    while True:
        unknown = [j for j in targets if j not in known]
        values = Vector.of_sparse(known, range(len(segments)))
        from_known = equations.symmetric.times(values).take(unknown)
        right = Vector.of([targets[j] for j in unknown]).minus(from_known)
        block = _block(equations.symmetric, unknown, diagonal)
        try:
            values = values.patched(unknown, System(block, patient).solve(right))
            return PrimalDual(values.take(range(n)), values.take(range(n, len(segments))).negated())
        except Singular as part:
            independent = part.columns
        except WorkLimitReached:
            from exactmtp.solvers.floats.float_rank import independent_columns

            independent = independent_columns(block, sum(j < n for j in unknown))
            patient = True
        # Independent columns of a symmetric matrix mark a nonsingular principal submatrix.
        known |= {j: _short(guess.entry(j)) for k, j in enumerate(unknown) if k not in independent}


def _short(value: fmpq) -> fmpq:
    return value if value.height_bits() <= _HELD_BITS else rounded(value, _HELD_BITS)


def _block(symmetric: Matrix, unknown: list[int], diagonal: dict[int, fmpq]) -> Matrix:
    block = symmetric.block(unknown, unknown)
    for k, (j, column) in enumerate(zip(unknown, block.columns)):
        if diagonal[j]:
            column[k] = column.get(k, ZERO) + diagonal[j]
    return block
