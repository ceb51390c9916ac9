"""The changes that make a given primal and dual pair feasible.

Violated bounds move to x. Objective coefficients change, which "tilts" each cost, until v is dual feasible.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, compress, count
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, rational
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Change
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.ranges import (
    Range,
    bound_ranges,
    each_excess,
    excess,
)


class Pair(NamedTuple):
    """A point and dual values, which need not be feasible. Q is replaced by its tangent at `tangent`."""

    w: Vector
    y: Vector
    tangent: Vector


def moved_bounds(problem: Problem, w: Vector) -> dict[int, Change]:
    return dict(each_moved_bound(problem, primal_point(problem, w)))


def each_moved_bound(problem: Problem, x: Vector) -> Iterator[tuple[int, Change]]:
    suspects = chain(problem._lines.outside(x), problem._lines.curved)
    for j, beyond in each_excess(x, bound_ranges(problem), suspects):
        yield j, _move(problem.costs[j], beyond)


def _move(cost: Cost, beyond: fmpq) -> Change:
    is_linear = cost.affine() is not None
    if not is_linear and not isinstance(cost, Nowhere):
        return Change(shift=beyond)
    if isinstance(cost, Nowhere):  # crossed bounds may both have to move
        value = rational(cost.lower if beyond < 0 else cost.upper) + beyond
        if not is_linear and isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq):
            return Change(value - cost.lower, value - cost.upper)  # they must meet
        return Change(excess(value, (cost.lower, INF)), excess(value, (NEG_INF, cost.upper)))
    if isinstance(cost.upper, fmpq) and cost.upper == cost.lower:  # an equation stays one
        return Change(beyond, beyond)
    return Change(beyond) if beyond.p < 0 else Change(ZERO, beyond)


def uncrossed_bounds(problem: Problem) -> dict[int, Change]:
    """An upper bound that is below its lower bound moves up to it."""
    return {
        j: Change(upper=cost.lower - cost.upper)
        for j, cost in enumerate(problem.costs)
        if isinstance(cost, Nowhere) and isinstance(cost.lower, fmpq) and isinstance(cost.upper, fmpq)
    }


def tilted_costs(problem: Problem, pair: Pair, slopes: Sequence[Range]) -> dict[int, Change]:
    return dict(each_tilted_cost(problem, pair, slopes))


def each_tilted_cost(problem: Problem, pair: Pair, slopes: Sequence[Range]) -> Iterator[tuple[int, Change]]:
    v, lines = dual_point(problem, pair.y, pair.tangent), problem._lines
    # The slope of a linear cost is in every one of its ranges.
    suspects = sorted({*compress(count(), v.minus(lines.slopes).numerators), *lines.curved})
    for j, tilt in each_excess(v, slopes, suspects):
        yield j, Change(cost=tilt if problem.sense == "min" else -tilt)


def merged(*lists: dict[int, Change]) -> dict[int, Change]:
    total: dict[int, Change] = {}
    for changes in lists:
        for j, change in changes.items():
            total[j] = Change(*(a + b for a, b in zip(total[j], change))) if j in total else change
    return total
