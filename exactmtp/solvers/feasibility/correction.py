"""From a float point to one that is exactly feasible for the model as written, where that is cheap.

First the point is moved, in floats, a small margin inside the inequalities. The remaining violation of the
equations is far smaller than that margin, and an exact solve removes it. That solve moves one unknown for
each equation, and all the others keep their short values.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf

from flint import fmpq, nmod

from exactmtp.base import limits
from exactmtp.base.numbers import ONE, ZERO, Infinity
from exactmtp.linalg.blocks import triangular_blocks
from exactmtp.linalg.elimination import LU
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import WorkLimitReached, spend, work_limit
from exactmtp.solvers.conditions.ranges import Range, clamped, excesses

_MARGIN = fmpq(1, 2**36)  # relative; well above rounding, and well below what shows in a bound
# The relative residuals to which the point is refined, in turn. With the first, a correction may magnify
# errors a millionfold and stay within the margin. The second is for models with unstable dynamics, which
# magnify them far more.
_RESIDUALS = fmpq(1, 2**56), fmpq(1, 2**160)
_ROUNDS = 8  # rounds of exact correction; each holds in place what the last pushed out of its range
_PRIME = 2**61 - 1  # the unknowns to move are chosen by an elimination modulo this prime
# Work is counted in products of short numbers. With more work than this estimate, solving for the exact
# optimum would be no more expensive.
_LEAST_WORK = 3_000_000
_WORK_PER_ENTRY = 30
_BITS_A_PRODUCT = 5_000  # lifting takes one product per entry for this many bits of a block's determinant


def corrected_point(
    matrix: Matrix, ranges: Sequence[Range], z: Vector, is_inside: bool = False
) -> Vector | None:
    """A point near z for which (z, matrix·z) is within the ranges; None if none was found cheaply.

    `is_inside` says that z has its margin to the inequalities already.

    >>> third = Vector.of([fmpq(333, 1000)])
    >>> corrected_point(Matrix(1, [{0: fmpq(3)}]), [(ZERO, ONE), (ONE, ONE)], third).entries()
    [1/3]
    """
    limits.tick("finding a feasible point")
    n = matrix.width
    z = clamped(z, ranges[:n])
    if not excesses(matrix.times(z), ranges[n:]):
        return z
    own = _with_singleton_rows(matrix, ranges)
    if any(lower > upper for lower, upper in own):
        return None
    z = clamped(z, own)
    correction = _Correction(matrix, own, ranges[n:])
    with suppress(WorkLimitReached), work_limit(_LEAST_WORK + _WORK_PER_ENTRY * matrix.entries):
        found = correction.of(z, rounds=2) if is_inside else None
        inside = z
        for residual in _RESIDUALS:
            if found is None:
                inside = _taken_inside(matrix, own, ranges[n:], inside, residual)
                found = correction.of(inside, _ROUNDS)
        # Where the inequalities leave no interior, the point as it came is the better start.
        return found or correction.of(z, _ROUNDS)
    return None


def _with_singleton_rows(matrix: Matrix, ranges: Sequence[Range]) -> list[Range]:
    """The ranges of the unknowns, tightened exactly by the rows that have one entry."""
    own = list(ranges[: matrix.width])
    for row, (lower, upper) in zip(limits.ticking(matrix.rows), ranges[matrix.width :]):
        if len(row) == 1:
            ((j, entry),) = row.items()
            if entry != ONE:
                inverse = 1 / entry
                lower, upper = (lower * inverse, upper * inverse)[:: 1 if entry > 0 else -1]
            own[j] = max(own[j][0], lower), min(own[j][1], upper)
    return own


def _taken_inside(
    matrix: Matrix, own: list[Range], sides: Sequence[Range], z: Vector, residual: fmpq
) -> Vector:
    from exactmtp.solvers.floats.float_matrices import float_matrix
    from exactmtp.solvers.floats.refinement import Box, projected

    inner_sides = [ends if len(row) == 1 else _narrowed(ends) for row, ends in zip(matrix.rows, sides)]
    inner = Box(
        own=list(map(_narrowed, own)),
        ranges=inner_sides,
        image=matrix.times,
        matrix=lambda: matrix,
        floats=lambda: float_matrix(matrix),
        scale=lambda _, end: ONE if isinstance(end, Infinity) else max(ONE, abs(end)),
    )
    return projected(z, inner, residual)


def _narrowed(ends: Range) -> Range:
    lower, upper = ends
    if isinstance(lower, fmpq):
        lower += _MARGIN * max(ONE, abs(lower))
    if isinstance(upper, fmpq):
        upper -= _MARGIN * max(ONE, abs(upper))
    return (lower, upper) if lower < upper else ends


class _Correction:
    """Exact solves, which raise `WorkLimitReached` when the caller's work is spent."""

    def __init__(self, matrix: Matrix, own: Sequence[Range], sides: Sequence[Range]) -> None:
        self._matrix = matrix
        self._own = own
        self._sides = sides

    def of(self, z: Vector, rounds: int) -> Vector | None:
        """Remove the rows' violations by moving unknowns that are not at a bound. None if that fails."""
        matrix, own, sides = self._matrix, self._own, self._sides
        held = excesses(matrix.times(z), sides)
        if not held:
            return z
        held = {i: ZERO for i, (lower, upper) in enumerate(sides) if lower == upper} | held
        movable = {j for j, (entry, ends) in enumerate(zip(z.entries(), own)) if ends[0] < entry < ends[1]}
        for _ in range(rounds):
            trial = z.minus(self._solution(held, sorted(movable)))
            escaped = excesses(trial, own).keys()
            violated = excesses(matrix.times(trial), sides).keys()
            if not escaped and not violated:
                return trial
            if not escaped and violated <= held.keys():
                break
            movable -= escaped
            held = dict.fromkeys(violated, ZERO) | held
        return None

    def _solution(self, targets: dict[int, fmpq], columns: list[int]) -> Vector:
        """A d on these columns for which matrix·d meets as many of the targets as are independent."""
        rows = sorted(targets)
        zero = Vector.of([ZERO] * self._matrix.width)
        pivots = self._pivots(self._matrix.block(rows, columns))
        rows, columns = [rows[i] for i in pivots], [columns[j] for j in pivots.values()]
        square = self._matrix.block(rows, columns)
        spend(square.entries + _lifting_work(square))  # beforehand, so that no solve is begun in vain
        with work_limit(inf), suppress(Singular):  # singular only if the prime divides a number of the model
            return zero.patched(columns, System(square).solve(Vector.of_sparse(targets, rows)))
        return zero

    def _pivots(self, matrix: Matrix) -> dict[int, int]:
        """A column for each independent row. Markowitz's rule keeps the system near to triangular."""
        slacks = _slacks(matrix)
        residues = [
            {i: nmod(a, _PRIME) for i, a in column.items() if i not in slacks and a.p * a.q % _PRIME}
            for column in limits.ticking(matrix.columns)
        ]
        lu = LU(matrix.height, residues)
        return slacks | {step.row: step.column for step in lu.steps}


def _slacks(matrix: Matrix) -> dict[int, int]:
    """Map rows to columns that act as their slacks, and so need no elimination.

    Such a column is in no later row. Its entry is a power of two, so dividing by it keeps numbers short.
    """
    counts = list(map(len, matrix.columns))
    alone = [j for j, count in enumerate(counts) if count == 1]
    slacks: dict[int, int] = {}
    for j in alone:  # which grows as rows are taken out
        for i, entry in matrix.columns[j].items():
            if i not in slacks and int(entry.p).bit_count() == 1:
                slacks[i] = j
                for other in matrix.rows[i]:
                    counts[other] -= 1
                    if counts[other] == 1:
                        alone.append(other)
    return slacks


def _lifting_work(square: Matrix) -> int:
    """The estimated work of a solve: for each block, its entries times the bits of its determinant."""
    work = 0
    for rows, columns in triangular_blocks(square.columns) or []:
        if len(rows) > 1:
            bits = sum(square.columns[j][i].height_bits() for i, j in zip(rows, columns))
            work += sum(len(square.columns[j]) for j in columns) * bits // _BITS_A_PRODUCT
    return work
