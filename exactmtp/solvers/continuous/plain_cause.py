"""Looking for a conflict or a ray that is too large to be caused by rounding.

A model may be infeasible both because its capacities are far too small and because two sums differ by 1e-17.
A solver finds either conflict, but the user needs the first.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, magnitude
from exactmtp.checker.scales import Scales
from exactmtp.model.certificate import EmptyDomain, Infeasible, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import slope_ranges
from exactmtp.solvers.feasibility.search import find_feasible, find_prices
from exactmtp.solvers.results.answers import answer
from exactmtp.solvers.results.outcome import Farkas, Outcome, Ray
from exactmtp.solvers.results.result import Result

_VISIBLE = fmpq(1, 10**5)  # a relative change larger than the rounding of even float32 data


def with_plain_cause(result: Result, use_floats: bool = True) -> Result:
    """The result with the most robust conflict or ray found, or marked as caused by rounding alone."""
    problem, certificate = result.problem, result.certificate
    is_linear_ray = isinstance(certificate, Unbounded) and problem.quadratic is None and not problem.integers
    if not (isinstance(certificate, Infeasible | EmptyDomain) or is_linear_ray) or problem.has_smooth_costs:
        return result
    from exactmtp.solvers.nearby.reach import is_hopeless
    from exactmtp.solvers.nearby.search import DATA_TOL

    with suppress(LimitReached):  # the status stands
        for tolerance in _VISIBLE, DATA_TOL:
            if is_hopeless(result, tolerance):
                return result
            found = (
                _conflict(problem, tolerance, use_floats)
                if result.status == "infeasible"
                else _ray(result, tolerance, use_floats)
            )
            if found is not None:
                return replace(result, certificate=answer(problem, found).certificate or certificate)
        return replace(result, is_by_rounding=True)
    return result


def _conflict(problem: Problem, tolerance: fmpq, use_floats: bool) -> Outcome | None:
    """A conflict that remains when every bound is loosened by the tolerance."""
    scales, boxes = Scales.of(problem), []
    for j, cost in enumerate(problem.costs):
        lower, upper = (
            _moved(end, sign * tolerance * scales.bound(j, end))
            for end, sign in ((cost.lower, -1), (cost.upper, 1))
        )
        if lower > upper or lower is INF or upper is NEG_INF:
            return None
        boxes.append((lower, upper))
    found = find_feasible(problem.matrix, boxes, use_floats=use_floats)
    return found if isinstance(found, Farkas) else None


def _ray(result: Result, tolerance: fmpq, use_floats: bool) -> Outcome | None:
    """A ray that remains when every objective coefficient is changed against it by the tolerance."""
    problem, scales, w = result.problem, Scales.of(result.problem), result.ordered("x")
    boxes = []
    for j, (least, most) in enumerate(slope_ranges(problem)):
        room = tolerance * scales.cost(j)
        boxes.append((_moved(least, -room), _moved(most, room)))
    found = find_prices(problem.matrix, boxes, use_floats=use_floats)
    return Ray(w, found.y.negated()) if isinstance(found, Farkas) and w is not None else None


def _moved(end: Extended, amount: fmpq) -> Extended:
    """The end, moved by a power of two near `amount`, which keeps the numbers short."""
    if isinstance(end, Infinity):
        return end
    step = fmpq(2) ** magnitude(amount)
    return end + step if amount > 0 else end - step
