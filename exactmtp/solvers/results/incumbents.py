"""The latest points of a method that reaches a limit, and the bounds that those points prove."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeAlias

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, ZERO, Extended
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.functions.cost import Proper
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.outcome import Gap, PrimalDual

# A list in which a method leaves its latest points if it reaches a limit; None if the caller wants none.
OnHand: TypeAlias = list[PrimalDual] | None


@contextmanager
def noting(on_hand: OnHand, points: Callable[[], Iterable[PrimalDual]]) -> Iterator[None]:
    """If the block reaches a limit, add these points to the caller's list."""
    try:
        yield
    except LimitReached:
        if on_hand is not None:
            on_hand.extend(points())
        raise


def best_gap(
    problem: Problem,
    curves: Sequence[Proper],
    ws: Iterable[Vector],
    ys: Iterable[tuple[Vector, Vector | None]],
    reason: str,
) -> Gap:
    """The best primal and dual bounds that the given points prove.

    Each point is first moved inside its variable bounds, and is skipped if it is still infeasible.
    Each y comes with the point at which the objective is linearised for it.
    """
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
