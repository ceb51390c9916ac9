"""By how much a claimed point misses its bounds, and what it is worth all the same."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import ZERO, Extended, Infinity
from exactmtp.checker.bounds import Terms, primal_point, quadratic_term, sum_of_terms
from exactmtp.functions.cost import Cost, Nowhere, Proper
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem

MARGIN = fmpq(1, 2**60)  # by which a point that is not inside an open end is put inside it


class Miss(NamedTuple):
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
    is_feasible: bool  # it misses no bound, and stands on no open end either
    terms: list[Terms]  # of each cost

    @property
    def largest_miss(self) -> fmpq:
        return max((miss.size for miss in self.misses), default=ZERO)


def measure(problem: Problem, w: Vector) -> MeasuredPoint:
    x = primal_point(problem, w)
    terms, misses = [], []
    has_value = is_feasible = True
    for j, (cost, numerator) in enumerate(zip(problem.costs, x.numerators)):
        own = cost.expand(numerator, x.denominator)
        if own is None:
            is_feasible = False
            entry = x.entry(j)
            value = continued_value(cost, entry)
            has_value = has_value and not isinstance(value, Infinity)
            own = ZERO if isinstance(value, Infinity) else value, ZERO, ZERO
            beyond = overshoot(entry, 1, cost.lower, cost.upper)
            if beyond:
                misses.append(Miss(j, entry, entry - beyond))
        terms.append(own)
    total = problem.constant + quadratic_term(problem, w) + sum_of_terms(terms, x.denominator)
    return MeasuredPoint(w, misses, total if has_value else None, is_feasible, terms)


def continued_value(cost: Cost, x: fmpq) -> Extended:
    """The cost, continued past a bound along its last slope. At an open end it counts from just inside."""
    cost = cost.unrestricted if isinstance(cost, Nowhere) else cost
    line = cost.affine()
    if line is not None:
        return line[0] * x + line[1]
    end = cost.domain.clamp(x)
    if end not in cost.domain:
        return cost.value(end + MARGIN if end == cost.lower else end - MARGIN)
    return cost.value(end) + inner_slope(cost, x) * (x - end) if end != x else cost.value(x)


def inner_slope(cost: Proper, x: fmpq) -> fmpq:
    """A finite slope of the cost at the point of its domain nearest to x, or 0 if there is none."""
    line = cost.affine()
    if line is not None:
        return line[0]
    finite = (end for end in cost.derivatives(cost.domain.clamp(x)) if not isinstance(end, Infinity))
    return next(finite, ZERO)
