"""What a claim's own vectors prove, with no solve."""

from __future__ import annotations

from collections.abc import Iterator

from exactmtp.base.numbers import rational, to_fraction
from exactmtp.certification.stated import Stated
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Infeasible, Named, Nonconvex, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.solvers.answers import answer, proved
from exactmtp.solvers.incumbents import best_gap
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.result import Result

_REASON = "solving was not allowed"


def from_witnesses(problem: Problem, stated: Stated) -> Result:
    """Floats are rarely feasible as printed, so the simple fractions near them are tried as well."""
    if isinstance(convexity := prove_convexity(problem), Nonconvex):
        return proved(problem, convexity)
    columns, rows, ws = problem.column_names, problem.row_names, list(_nearby(stated.w))
    if stated.status == "optimal":
        y = Vector.of([]) if not rows else stated.y
        gap = best_gap(problem, problem.proper_costs, ws, zip(_nearby(y), [*ws, *[None] * 4]), _REASON)
        return answer(problem, gap, convexity=convexity)
    gap = best_gap(problem, problem.proper_costs, ws, [], _REASON)
    candidates = [proved(problem, Infeasible(Named.of(rows, y))) for y in _nearby(stated.y)]
    if gap.w is not None:
        point = Named.of(columns, gap.w)
        candidates += [proved(problem, Unbounded(point, Named.of(columns, z))) for z in _nearby(stated.ray)]
    return next((result for result in candidates if result.certificate is not None), None) or answer(
        problem, gap
    )


def _nearby(point: Vector | None) -> Iterator[Vector]:
    if point is not None:
        yield point
        fractions = [to_fraction(entry) for entry in point.entries()]
        for largest in 10**2, 10**4, 10**6:
            yield Vector.of([rational(entry.limit_denominator(largest)) for entry in fractions])
