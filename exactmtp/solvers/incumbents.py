"""Points that methods leave behind as they go, from which bounds are proved if time runs out."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from exactmtp.base.numbers import INF, ZERO, Extended
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.functions.cost import Proper
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.outcome import Equilibrium, Gap

Sources = dict[str, Callable[[], Equilibrium]]

_watched: ContextVar[tuple[Matrix, Sources] | None] = ContextVar("watched", default=None)


@contextmanager
def collecting(matrix: Matrix) -> Iterator[Sources]:
    sources: Sources = {}
    token = _watched.set((matrix, sources))
    try:
        yield sources
    finally:
        _watched.reset(token)


def leave(matrix: Matrix, method: str, point: Callable[[], Equilibrium]) -> None:
    """A method's latest point replaces its earlier ones. Those of auxiliary problems are ignored."""
    if (watched := _watched.get()) is not None and watched[0] is matrix:
        watched[1][method] = point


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
            if (value := primal_value(problem, w := _clamped(w, curves))) < above:
                above, gap = value, gap._replace(w=w)
    for y, tangent in ys:
        with suppress(Invalid):
            tangent = (
                None if problem.quadratic is None else tangent or Vector.of([ZERO] * problem.matrix.width)
            )
            if (value := dual_value(problem, y := _clamped(y.negated(), prices).negated(), tangent)) > below:
                below, gap = value, gap._replace(y=y, tangent=tangent)
    return gap


def _clamped(point: Vector, curves: Sequence[Proper]) -> Vector:
    pairs = enumerate(zip(curves, point.numerators))
    outside = [j for j, (curve, numerator) in pairs if curve.expand(numerator, point.denominator) is None]
    return point.patched(outside, Vector.of([curves[j].domain.clamp(point.entry(j)) for j in outside]))
