"""What `solve` can still prove without an exact optimum: the optimum of a nearby model, and bounds.

Most solves need none of this, so each step imports its own search.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from flint import fmpq

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, ONE, Extended, Infinity, extended, rational
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import bound_ranges
from exactmtp.solvers.results.answers import answer
from exactmtp.solvers.results.incumbents import best_gap
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import NearbyModel, Result

if TYPE_CHECKING:
    from exactmtp.solvers.nearby.search import NearbySearch

DEFAULT_EPS = fmpq(1, 10**9)  # the gap where one is needed and none is given; finer than float solvers reach


def width(result: Result) -> Extended:
    """The distance between the proved bounds.

    >>> import exactmtp
    >>> width(exactmtp.solve_qp([[2]], [1]).result)
    0
    """
    if isinstance(result.lower, Infinity) or isinstance(result.upper, Infinity):
        return INF
    return extended(result.upper - result.lower)


class Fallback:
    """The searches that follow a failed exact solve. At a limit, each returns the best that it has found.

    `working` is the problem after `regrouped`.
    """

    def __init__(self, problem: Problem, working: Problem, eps: fmpq) -> None:
        self._problem = problem
        self._working = working
        self._eps = eps
        self._gap = eps or DEFAULT_EPS

    @cached_property
    def _search(self) -> NearbySearch:
        from exactmtp.solvers.nearby.search import DATA_TOL, NearbySearch

        return NearbySearch(self._problem, Scales.of(self._problem), DATA_TOL, self._gap)

    def is_hopeless(self, result: Result) -> bool:
        """Whether the result proves that no nearby model has an optimum."""
        from exactmtp.solvers.nearby.reach import is_hopeless
        from exactmtp.solvers.nearby.search import DATA_TOL

        # The memory limit; the result still holds, and a search in short numbers may succeed.
        with suppress(LimitReached):
            return is_hopeless(replace(result, problem=self._problem), DATA_TOL)
        return False

    def nearby(self, points: Sequence[PrimalDual], *, exact_vertex: bool) -> NearbyModel | None:
        """A solved model that differs only by rounding, with a gap within eps if possible."""
        best = None
        with suppress(LimitReached):
            best = next(filter(self._is_solved, self._nearby_models(points, exact_vertex)), None)
            if best is not None and 0 < self._eps < width(best.result):
                best = min([best, *self._search.tightened(best)], key=lambda nearby: width(nearby.result))
        return best

    def _is_solved(self, nearby: NearbyModel) -> bool:
        return width(nearby.result) <= self._gap * max(ONE, abs(rational(nearby.objective)))

    def _nearby_models(self, points: Sequence[PrimalDual], exact_vertex: bool) -> Iterator[NearbyModel]:
        for point in chain(points, self._search.float_optima(None, exact_vertex=exact_vertex)):
            yield from self._search.refined(point)

    def closer_bounds(
        self, result: Result, points: Sequence[PrimalDual], convexity: Convexity | None
    ) -> Result:
        """The result, with the bounds that the points prove once they are made exactly feasible."""
        from exactmtp.solvers.feasibility.correction import corrected_point

        problem = self._working
        scales = Scales.of(self._problem)
        if problem.has_smooth_costs:  # Newton's steps are feasible as they are
            return result
        columns = [point.w for point in points]
        prices: list[tuple[Vector, Vector | None]] = [(point.y, point.w) for point in points]
        with suppress(LimitReached):
            for point in points:
                columns.append(corrected_point(problem.matrix, bound_ranges(problem), point.w) or point.w)
                prices.append(_feasible_prices(problem, scales, point))
        with suppress(LimitReached):  # the memory limit, since the check is not timed
            gap = best_gap(problem, problem.proper_costs, columns, prices, result.reason or "")
            return replace(answer(problem, gap, self._eps, convexity), existence=result.existence)
        return result


def _feasible_prices(problem: Problem, scales: Scales, point: PrimalDual) -> tuple[Vector, Vector | None]:
    """A dual feasible y near the point's y, with its tangent point if there is a Q.

    If none is found, y is returned unchanged.
    """
    from exactmtp.solvers.feasibility.correction import corrected_point
    from exactmtp.solvers.nearby.fitting import Pair
    from exactmtp.solvers.nearby.refinement import price_box, price_unknowns, prices_and_tangent

    pair = Pair(point.w, point.y, point.w)
    box, z = price_box(problem, scales, pair), price_unknowns(problem, pair)
    return prices_and_tangent(problem, corrected_point(box.matrix(), [*box.own, *box.ranges], z) or z)
