"""The widened model: all bounds move outward, to admit each integer point that rounding may have shut out."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity, magnitude
from exactmtp.checker.nearby import largest_change
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.fitting import moved_bounds

_LAST_BITS = fmpq(1, 2**50)  # a few roundings of a double


def outward_moves(problem: Problem, width: fmpq) -> dict[int, Change]:
    """Each bound of a linear cost moves by `width`, relatively, rounded down to a power of two."""
    scales, moves = Scales.of(problem), {}

    def move(j: int, end: Extended) -> fmpq:
        if not width or isinstance(end, Infinity) or _is_exact(problem, j, end):
            return ZERO
        most = width * scales.bound(j, _without_big_m(problem, j, end))
        if end.q != 1:
            most = max(most, min(width, _LAST_BITS) * abs(end))
        power = fmpq(2) ** magnitude(most)
        return power if power <= most else power / 2

    for j, (cost, bounds) in enumerate(zip(problem.costs, problem._bounded)):
        if cost.affine() is not None and any(change := Change(-move(j, bounds.lower), move(j, bounds.upper))):
            moves[j] = change
    return moves


def _without_big_m(problem: Problem, j: int, side: fmpq) -> fmpq:
    """The right-hand side without its big-M, as the size that a move is relative to.

    In start - end + M before ≤ M - duration, a move relative to M would noticeably shorten the duration.
    """
    row = {} if j < problem.matrix.width else problem.matrix.row(j - problem.matrix.width)
    whole = [a for k, a in row.items() if k in problem.integers]
    if len(whole) == len(row):
        return side
    positive, negative = (sum((a for a in whole if sign * a > 0), ZERO) for sign in (1, -1))
    return min((side - taken for taken in (ZERO, positive, negative, *whole)), key=abs)


def _is_exact(problem: Problem, j: int, end: fmpq) -> bool:
    """Rounding has not touched a column's bound of 0, nor a bound or a row in whole numbers alone."""
    if j < problem.matrix.width:
        return not end or (end.q == 1 and j in problem.integers)
    row = problem.matrix.row(j - problem.matrix.width)
    return end.q == 1 and all(a.q == 1 and k in problem.integers for k, a in row.items())


def widening_for(problem: Problem, w: Vector) -> fmpq:
    """A width that makes w feasible. It is doubled, as rounding down to a power of two may lose half."""
    return 2 * largest_change(problem, moved_bounds(problem._enforced_at(w), w), Scales.of(problem))


def is_widened(problem: Problem, changed: Problem, width: fmpq) -> bool:
    """Whether each bound of `changed` has moved just as `outward_moves` moves it."""
    moves = outward_moves(problem, width)
    for j, (before, after) in enumerate(zip(problem._bounded, changed._bounded)):
        move = moves.get(j, Change())
        if (after.lower, after.upper) != (before.lower + move.lower, before.upper + move.upper):
            return False
    return True
