"""From a float point to one that is exactly feasible for the model as written, where that is cheap.

Floats take the point a little way inside the inequalities. What they leave of the equations is far
smaller than that margin, and is then removed by an exact solve.
"""

from __future__ import annotations

from contextlib import suppress

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.checker.scales import Scales
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.fitting import Pair, Range, clamped, excess, excesses
from exactmtp.solvers.nearby.refinement import (
    Box,
    column_box,
    price_box,
    price_unknowns,
    prices_and_tangent,
    projected,
)
from exactmtp.solvers.outcome import Equilibrium

_MARGIN = fmpq(1, 2**36)  # relative; well above rounding, and well below what shows in a bound
_RESIDUAL = fmpq(1, 2**56)  # relative; a correction may magnify it a millionfold and stay in the margin
_ROUNDS = 8  # of exact correction, each of which holds what the last one pushed out of its range
_MOST_SECONDS = 5.0  # for one vector; a correction that takes longer is as dear as the exact optimum


def feasible_columns(problem: Problem, scales: Scales, w: Vector) -> Vector:
    """A point near w that is feasible if all goes well. The caller checks that.

    >>> import exactmtp
    >>> problem = exactmtp.solve_qp([[1]], [0], A=[[3]], b=[1]).result.problem
    >>> feasible_columns(problem, Scales(problem), Vector.of([fmpq(333, 1000)])).entries()
    [1/3]
    """
    return _feasible(w, column_box(problem, scales, w))


def feasible_prices(problem: Problem, scales: Scales, point: Equilibrium) -> tuple[Vector, Vector | None]:
    """The same for y, which comes with the point of its tangent where there is a Q."""
    pair = Pair(point.w, point.y, point.w)
    z = _feasible(price_unknowns(problem, pair), price_box(problem, scales, pair))
    return prices_and_tangent(problem, z)


def _feasible(z: Vector, box: Box) -> Vector:
    limits.tick("proving bounds")
    z = clamped(z, box.own)
    if not excesses(box.image(z), box.ranges):
        return z
    left = limits.seconds_left()
    seconds = _MOST_SECONDS if left is None else min(_MOST_SECONDS, left / 2)  # the other vector is to come
    with suppress(LimitReached), limits.time_limit(seconds):
        inner = box._replace(
            own=[_narrowed(ends) for ends in box.own], ranges=[_narrowed(ends) for ends in box.ranges]
        )
        inside = _corrected(projected(z, inner, _RESIDUAL), box)
        # Where the inequalities leave no interior, the point as it came is the better start.
        return inside or _corrected(z, box) or z
    return z


def _narrowed(ends: Range) -> Range:
    lower, upper = ends
    if isinstance(lower, fmpq):
        lower += _MARGIN * max(ONE, abs(lower))
    if isinstance(upper, fmpq):
        upper -= _MARGIN * max(ONE, abs(upper))
    return (lower, upper) if lower < upper else ends


def _corrected(z: Vector, box: Box) -> Vector | None:
    """Put the images that miss their ranges exactly on them, by moving unknowns that are off their ends."""
    matrix = box.matrix()
    movable = {j for j, (entry, ends) in enumerate(zip(z.entries(), box.own)) if ends[0] < entry < ends[1]}
    image = box.image(z).entries()
    held = {i: excess(image[i], ends) for i, ends in enumerate(box.ranges) if ends[0] == ends[1]}
    held |= excesses(box.image(z), box.ranges)
    for _ in range(_ROUNDS):
        trial = z.minus(_solution(matrix, held, sorted(movable)))
        escaped = excesses(trial, box.own).keys()
        missed = excesses(box.image(trial), box.ranges).keys()
        if not escaped and not missed:
            return trial
        if not escaped and missed <= held.keys():
            break
        movable -= escaped
        held = dict.fromkeys(missed, ZERO) | held
    return None


def _solution(matrix: Matrix, targets: dict[int, fmpq], columns: list[int]) -> Vector:
    """A d on these columns for which matrix·d meets as many of the targets as are independent."""
    rows = sorted(targets)
    while True:
        try:
            values = System(matrix.block(rows, columns)).solve(Vector.of_sparse(targets, rows))
            return Vector.of([ZERO] * matrix.width).patched(columns, values)
        except Singular as part:
            rows = [rows[k] for k in sorted(part.rows)]
            columns = [columns[k] for k in sorted(part.columns)]
