"""What a claim's own vectors prove, with no solve."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from exactmtp.base.numbers import INF, Extended, rational, to_fraction
from exactmtp.certification.stated import Stated
from exactmtp.checker.bounds import Invalid, dual_value, primal_value
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Infeasible, Named, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.solvers.answers import answer, proved
from exactmtp.solvers.outcome import Gap
from exactmtp.solvers.result import Result

_REASON = "solving was not allowed"


def from_witnesses(problem: Problem, curves: Sequence[Curve], stated: Stated) -> Result:
    """Floats are rarely feasible as printed, so the simple fractions near them are tried as well."""
    columns, rows = problem.column_names, problem.row_names
    w = _best(problem, _nearby(stated.w, curves), primal_value, 1)
    if stated.status == "optimal":
        prices = [curve.conjugate() for curve in curves[len(columns) :]]
        minus_y = None if stated.y is None else stated.y.negated()
        y = _best(problem, (v.negated() for v in _nearby(minus_y, prices)), dual_value, -1)
        return answer(problem, Gap(w, y, _REASON))
    candidates = [proved(problem, Infeasible(Named.of(rows, y))) for y in _nearby(stated.y, None)]
    if w is not None:
        point = Named.of(columns, w)
        candidates += [
            proved(problem, Unbounded(point, Named.of(columns, z))) for z in _nearby(stated.ray, None)
        ]
    decided = (result for result in candidates if result.certificate is not None)
    return next(decided, None) or answer(problem, Gap(w, None, _REASON))


def _best(
    problem: Problem, points: Iterator[Vector], bound: Callable[[Problem, Vector], fmpq], sign: int
) -> Vector | None:
    best: Vector | None = None
    value: Extended = INF
    for point in points:
        with suppress(Invalid):
            if (candidate := sign * bound(problem, point)) < value:
                best, value = point, candidate
    return best


def _nearby(point: Vector | None, curves: Sequence[Curve] | None) -> Iterator[Vector]:
    if point is None:
        return
    yield point
    entries = point.entries()
    if curves is not None:
        entries = [curve.domain.clamp(entry) for curve, entry in zip(curves, entries)]
        yield Vector.of(entries)
    fractions: list[Fraction] = [to_fraction(entry) for entry in entries]
    for largest in 10**2, 10**4, 10**6:
        yield Vector.of([rational(entry.limit_denominator(largest)) for entry in fractions])
