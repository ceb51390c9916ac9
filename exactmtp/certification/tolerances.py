"""How far off an accepted answer may be. Nothing that a claim chooses widens its own allowance."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, ONE, ZERO, Extended, Infinity, Number, rational
from exactmtp.checker.bounds import primal_point
from exactmtp.checker.scales import Scales
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.functions.sum_conjugate import SumConjugate
from exactmtp.functions.sums import Sum
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, pairwise_sum
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.search import DATA_TOL

_DIGITS_SHARE = fmpq(1, 10)  # at eps = 1e-6 this allows each x_j an error of 1e-7, which covers 8 digits
_ZERO = fmpq(1, 10**12)  # units of the objective, below which an optimum counts as 0
_BLURRED_ZERO = fmpq(1, 10**8)  # the most by which the enclosure of such an optimum may reach beyond 0
_PADDING = 100


class Tolerances(NamedTuple):
    eps: fmpq
    feastol: fmpq
    data_tol: fmpq
    # The laxer rules by which float solvers stop: 1 is the unit of everything, and the claim sets the terms.
    like_a_float_solver: bool = False

    @staticmethod
    def of(eps: Number, feastol: Number, data_tol: Number | None) -> Tolerances:
        value, bounds = rational(eps, "eps"), rational(feastol, "feastol")
        data = min(DATA_TOL, bounds) if data_tol is None else rational(data_tol, "data_tol")
        if min(value, bounds, data) < 0:
            raise InputError("eps, feastol and data_tol must not be negative")
        return Tolerances(value, bounds, data)


class Reach(NamedTuple):
    """In an allowance, the entries of a claim's x and y count only up to these sizes."""

    x: Extended
    y: Extended

    @staticmethod
    def of(w: Vector | None, y: Vector | None) -> Reach:
        """The largest entries of a proved optimum, which must not have been made from the claim."""
        return Reach(INF if w is None else largest_entry(w), INF if y is None else largest_entry(y))


NO_REACH = Reach(ZERO, ZERO)
FULL_REACH = Reach(INF, INF)


def largest_entry(vector: Vector) -> fmpq:
    return (ZERO + max(map(abs, vector.numerators), default=ZERO)) / vector.denominator


def largest_term(line: Sparse, point: Vector, reach: Extended = INF) -> fmpq:
    """The largest |a_k x_k|, with |x_k| counted up to `reach`."""
    numerators = point.numerators
    if isinstance(reach, Infinity):
        terms = (abs(a * numerators[k]) for k, a in line.items())
    else:
        cap = reach * point.denominator
        terms = (abs(a) * min(cap, ZERO + abs(numerators[k])) for k, a in line.items())
    return max(terms, default=ZERO) / point.denominator


def inner_slope(cost: Proper, x: fmpq) -> fmpq:
    """A finite slope of the cost at the point of its domain nearest to x, or 0 if there is none."""
    line = cost.affine()
    if line is not None:
        return line[0]
    finite = (end for end in cost.derivatives(cost.domain.clamp(x)) if not isinstance(end, Infinity))
    return next(finite, ZERO)


def continued_value(cost: Proper, x: fmpq) -> Extended:
    """The cost, continued past its bounds along its last slope. It stays infinite past an open end."""
    line = cost.affine()
    if line is not None:
        return line[0] * x + line[1]
    end = cost.domain.clamp(x)
    return cost.value(end) + inner_slope(cost, x) * (x - end) if end != x else cost.value(x)


class ObjectiveSize:
    """What `eps` is relative to. It grows in step with the objective, and ignores any constant in it."""

    def __init__(self, problem: Problem, scales: Scales, w: Vector | None) -> None:
        self._problem, self._scales, self._w = problem, scales, w

    @property
    def unit(self) -> fmpq:
        return self._scales.objective

    def between(self, least: Extended, most: Extended, reach: Reach) -> tuple[fmpq, Extended]:
        """The smallest and the largest that it may be, if the optimum lies between these."""
        nearest = rational(min(max(ZERO, least - origin, origin - most) for origin in self._origins))
        farthest = min(max(most - origin, origin - least) for origin in self._origins)
        unit = self.unit
        may_be_zero = nearest <= _ZERO * unit
        is_zero = may_be_zero and farthest <= _BLURRED_ZERO * unit
        smallest = unit if is_zero else _padded(nearest, unit)
        largest = farthest if isinstance(farthest, Infinity) else _padded(farthest, unit)
        digits = self._last_digits(reach.x)
        return max(smallest, digits), max(largest, digits, unit if may_be_zero else ZERO)

    @cached_property
    def _origins(self) -> tuple[fmpq, fmpq]:
        """The objective at x = 0; and the same, but with each curved cost at its least, if it has a least.

        The second keeps a least-squares fit from being measured against the size of its data.
        """
        at_zero = at_least = self._problem.constant
        for cost in self._problem.proper_costs:
            zero, least = _constants(cost)
            if zero or least:
                at_zero, at_least = at_zero + zero, at_least + least
        return at_zero, at_least

    def _last_digits(self, reach: Extended) -> fmpq:
        if not reach or self._w is None:
            return ZERO
        terms = [
            slope * (x if isinstance(reach, Infinity) else min(reach, x)) for slope, x in self._steepness
        ]
        return pairwise_sum(terms) * _DIGITS_SHARE

    @cached_property
    def _steepness(self) -> list[tuple[fmpq, fmpq]]:
        """|∂F/∂x_j| and |x_j| at the claimed point, for the columns that can move."""
        problem, n = self._problem, self._problem.matrix.width
        if self._w is None or len(problem.proper_costs) < len(problem.costs):
            return []
        x = primal_point(problem, self._w).entries()
        slopes = [inner_slope(cost, value) for cost, value in zip(problem.proper_costs, x)]
        pull = problem.matrix.transposed_times(Vector.of(slopes[n:]))
        if problem.quadratic is not None:
            pull = pull.minus(problem.quadratic.times(self._w).negated())
        return [
            (abs(slope + extra), abs(value))
            for cost, slope, extra, value in zip(problem.costs, slopes, pull.entries(), x)
            if value and cost.lower != cost.upper
        ]

    @cached_property
    def price(self) -> fmpq:
        """The unit of duals. Solvers meet an absolute tolerance, so a few tiny costs do not lower it."""
        price = self._scales.objective / self._scales.length
        if price >= ONE:
            return price
        slopes = [abs(v) for curve in self._problem.curves for v in curve.vs if v]
        return max(price, min(ONE, max(slopes, default=ZERO)))


def _padded(distance: fmpq, unit: fmpq) -> fmpq:
    """Solvers stop at an absolute gap, so a small optimum counts as up to 100 times larger than it is."""
    return max(distance, min(distance * _PADDING, unit / _PADDING))


def _constants(cost: Proper) -> tuple[fmpq, fmpq]:
    """What a cost adds to each of the two origins."""
    if isinstance(cost.upper, fmpq) and cost.upper == cost.lower:  # on a fixed variable it is a constant
        value = cost.value(cost.upper)
        if isinstance(value, fmpq):
            return value, value
    line = cost.affine()
    if line is not None:
        return line[1], line[1]
    if isinstance(cost, Sum):
        zeros, leasts = zip(*map(_constants, cost.terms))
        return sum(zeros, ZERO), sum(leasts, ZERO)
    if isinstance(cost, SumConjugate):
        return ZERO, ZERO
    conjugate = cost.conjugate() if isinstance(cost, Curve) or cost.conjugated else cost.free_conjugate
    zero, least = continued_value(cost, ZERO), -conjugate.value(ZERO)
    known = [value for value in (zero, least) if not isinstance(value, Infinity)]
    if not known and not isinstance(cost, Curve):  # such as -log(x)
        known = [-cost.constant if cost.conjugated else cost.constant]
    return known[0], known[-1]
