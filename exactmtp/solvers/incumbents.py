"""The points that a method has on hand when it reaches a limit, and the bounds that they prove."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, ZERO, Extended
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.functions.cost import Proper
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium, Gap


class Interrupted(LimitReached):
    """A limit, with the points that were on hand. Each has its matrix, as some are of auxiliary problems."""

    def __init__(self, reason: str, points: list[tuple[Matrix, Equilibrium]]) -> None:
        super().__init__(reason)
        self.points = points


@contextmanager
def carrying(matrix: Matrix, points: Callable[[], Iterable[Equilibrium]]) -> Iterator[None]:
    """If a limit is reached within, it goes on to the caller with these points added.

    >>> matrix, point = Matrix(0, []), Equilibrium(Vector.of([]), Vector.of([]))
    >>> try:
    ...     with carrying(matrix, lambda: [point]):
    ...         raise LimitReached("the time limit was reached")
    ... except LimitReached as limit:
    ...     carried(limit, matrix) == [point]
    True
    """
    try:
        yield
    except LimitReached as limit:
        earlier = limit.points if isinstance(limit, Interrupted) else []
        raise Interrupted(str(limit), earlier + [(matrix, point) for point in points()]) from None


def carried(limit: LimitReached, matrix: Matrix) -> list[Equilibrium]:
    """The points for this matrix that came with the limit, those of the innermost method first."""
    if not isinstance(limit, Interrupted):
        return []
    return [point for owner, point in limit.points if owner is matrix]


def best_gap(
    problem: Problem,
    curves: Sequence[Proper],
    ws: Iterable[Vector],
    ys: Iterable[tuple[Vector, Vector | None]],
    reason: str,
) -> Gap:
    """The best of the points that are feasible once moved within their own bounds. Each y has its tangent."""
    prices = [curve.conjugate() for curve in curves[problem.matrix.width :]]
    gap = Gap(None, None, reason)
    above: Extended = INF
    below: Extended = -INF
    for w in ws:
        with suppress(Invalid):
            w = _clamped(w, curves)
            value = primal_value(problem, w)
            if value < above:
                above = value
                gap = gap._replace(w=w)
    for y, tangent in ys:
        with suppress(Invalid):
            if problem.quadratic is None and not problem.has_sums:
                tangent = None
            elif tangent is None:
                tangent = Vector.of([ZERO] * problem.matrix.width)
            y = _clamped(y.negated(), prices).negated()  # the rows' v is -y
            value = dual_value(problem, y, tangent)
            if value > below:
                below = value
                gap = gap._replace(y=y, tangent=tangent)
    return gap


def _clamped(point: Vector, curves: Sequence[Proper]) -> Vector:
    pairs = enumerate(zip(curves, point.numerators))
    outside = [j for j, (curve, numerator) in pairs if curve.expand(numerator, point.denominator) is None]
    return point.patched(outside, Vector.of([curves[j].domain.clamp(point.entry(j)) for j in outside]))
