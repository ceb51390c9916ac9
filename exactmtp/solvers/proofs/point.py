"""The violations of a claimed point, and its objective value even where it is infeasible."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity
from exactmtp.checker.bounds import Terms, primal_point, quadratic_term, sum_of_terms
from exactmtp.functions.cost import Cost, Nowhere, Proper
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector, largest_size
from exactmtp.model.problem import Problem

MARGIN = fmpq(1, 2**60)  # how far inside an open end of its domain a cost is evaluated


class Miss(NamedTuple):
    """A violation: the value of a column or a row, and the bound that it lies beyond."""

    variable: int
    value: fmpq
    bound: fmpq

    @property
    def size(self) -> fmpq:
        return abs(self.value - self.bound)


class MeasuredPoint(NamedTuple):
    w: Vector
    misses: list[Miss]
    value: fmpq | None  # of the function minimised; None if that is too large to work out
    is_feasible: bool  # it violates no bound, and is at no open end of a domain
    terms: dict[int, Terms | None]  # of each curved cost; None if too large
    x: Vector  # (w, Aw)
    largest_miss: fmpq


def measure(problem: Problem, w: Vector) -> MeasuredPoint:
    problem = problem._enforced_at(w)
    x, lines = primal_point(problem, w), problem._lines
    inside = {j: problem.costs[j].expand(x.numerators[j], x.denominator) for j in lines.curved}
    outside = sorted([*lines.outside(x), *(j for j, own in inside.items() if own is None)])
    terms = {j: own or _continued_terms(problem.costs[j], x.entry(j)) for j, own in inside.items()}
    misses, sizes = [], []
    for j in outside:
        cost, entry = problem.costs[j], x.entry(j)
        beyond = overshoot(entry, 1, cost.lower, cost.upper)
        if beyond:
            misses.append(Miss(j, entry, entry - beyond))
            sizes.append(beyond)
    return MeasuredPoint(w, misses, _value(problem, w, x, terms), not outside, terms, x, largest_size(sizes))


def value_in(changed: Problem, problem: Problem, point: MeasuredPoint) -> fmpq | None:
    """The value in `changed` of a point that was measured in `problem`. Terms that stay are reused."""
    if changed.matrix is not problem.matrix:
        return measure(changed, point.w).value
    x, terms = point.x, {}
    for j in changed._lines.curved:
        cost = changed.costs[j]
        if cost is problem.costs[j]:
            terms[j] = point.terms[j]
        else:
            terms[j] = cost.expand(x.numerators[j], x.denominator) or _continued_terms(cost, x.entry(j))
    return _value(changed, point.w, x, terms)


def _value(problem: Problem, w: Vector, x: Vector, terms: dict[int, Terms | None]) -> fmpq | None:
    """The objective value. A linear cost is continued past its bounds, so those do not matter."""
    if None in terms.values():
        return None
    curved = sum_of_terms(filter(None, terms.values()), x.denominator)
    return problem.constant + problem._lines.value(x) + curved + quadratic_term(problem, w)


def _continued_terms(cost: Cost, x: fmpq) -> Terms | None:
    value = continued_value(cost, x)
    return None if isinstance(value, Infinity) else (value, ZERO, ZERO)


def continued_value(cost: Cost, x: fmpq) -> Extended:
    """The cost, continued past a bound along its last slope. At an open end it counts from just inside."""
    cost = cost.unrestricted if isinstance(cost, Nowhere) else cost
    line = cost.affine()
    if line is not None:
        return line[0] * x + line[1] if line[0] else line[1]
    end = cost.domain.clamp(x)
    if end not in cost.domain:
        return cost.value(end + MARGIN if end == cost.lower else end - MARGIN)
    return cost.value(end) + inner_slope(cost, x) * (x - end) if end != x else cost.value(x)


def inner_slope(cost: Proper, x: fmpq) -> fmpq:
    """A finite slope of the cost at the point of its domain nearest to x, or 0 if there is none."""
    line = cost.affine()
    if line is not None:
        return line[0]
    is_bounded = cost.lower is not NEG_INF or cost.upper is not INF
    for slope in cost.derivatives(cost.domain.clamp(x) if is_bounded else x):
        if not isinstance(slope, Infinity):
            return slope
    return ZERO


def largest_dense_terms(matrix: Matrix, w: Vector) -> dict[int, fmpq]:
    """The largest |a_ij w_j| of each dense row. Floats pick the term, and may err towards a smaller one."""
    if not matrix.blocks:
        return {}
    import numpy as np

    from exactmtp.solvers.floats.conversion import quotients
    from exactmtp.solvers.floats.entries import block_doubles

    terms = {}
    for block in matrix.blocks:
        entries, doubles = w.take(block.columns).entries(), block_doubles(block)
        places = np.abs(doubles * quotients(entries)).argmax(axis=1)
        picked = doubles[np.arange(len(places)), places]
        for i, k, double in zip(block.rows, places.tolist(), picked.tolist()):
            terms[i] = abs(block.exact(double) * entries[k])
    return terms
