"""Whether claimed duals and reduced costs are right within a tolerance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, approximate
from exactmtp.certification.tolerances import Reach, inner_slope, largest_term
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.functions.cost import Proper
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.nearby.fitting import Range, excess, excesses, slope_ranges


class Allowance(NamedTuple):
    """An entry of v may be off by `feastol` times `unit` + its largest term."""

    feastol: fmpq
    unit: fmpq
    reach: Reach


class Duals:
    """v = (A'y - Qw, -y), with an allowance for each entry."""

    def __init__(self, problem: Problem, y: Vector, w: Vector | None, allowance: Allowance) -> None:
        self._problem, self._y, self._w, self._allowance = problem, y, w, allowance
        self._least_allowance = allowance.feastol * allowance.unit

    @cached_property
    def _v(self) -> Vector:
        return dual_point(self._problem, self._y, self._w)

    def _beyond(self, j: int, error: fmpq, target: fmpq) -> fmpq:
        """What is left of the error in v_j once its allowance is spent."""
        if abs(error) <= self._least_allowance:
            return ZERO
        problem, (feastol, unit, reach) = self._problem, self._allowance
        terms = [abs(target)]
        for matrix, point, most in (problem.matrix, self._y, reach.y), (problem.quadratic, self._w, reach.x):
            if matrix is not None and point is not None and j < matrix.width:
                terms.append(largest_term(matrix.columns[j], point, most))
        return max(ZERO, abs(error) - feastol * (unit + max(terms)))

    def _misses(self, ranges: Sequence[Range]) -> Iterator[tuple[fmpq, int, fmpq]]:
        """Each v_j that is too far outside its range: by how much too far, j, and its distance."""
        for j, error in excesses(self._v, ranges).items():
            beyond = self._beyond(j, error, self._v.entry(j) - error)
            if beyond:
                yield beyond, j, abs(error)

    def fit(self, slopes: Sequence[Range]) -> bool:
        return next(self._misses(slopes), None) is None

    def infeasibility(self) -> str | None:
        """Why v is too far outside the domains D_j, if it is."""
        worst = max(self._misses(slope_ranges(self._problem)), key=lambda miss: miss[0], default=None)
        if worst is None:
            return None
        _, j, distance = worst
        what = "reduced cost" if j < len(self._problem.column_names) else "dual value"
        return f"the {what} of {self._problem.label(j)} is infeasible by {approximate(distance, 3)}"

    def gaps(self, optimum: Vector) -> list[Extended]:
        """f_j(x_j) + g_j(v_j) - x_j v_j at an optimal x, after v_j has spent its allowance on nearing Γ_j.

        With no allowance their sum is the distance of the dual objective from the optimum.
        """
        xs = primal_point(self._problem, optimum).entries()
        return [self._gap(j, cost, x) for j, (cost, x) in enumerate(zip(self._problem.proper_costs, xs))]

    def _gap(self, j: int, cost: Proper, x: fmpq) -> Extended:
        v, (left, right) = self._v.entry(j), cost.derivatives(x)
        if left is not INF and right is not NEG_INF:  # or else Γ_j has no point above x to move towards
            error = excess(v, (left, right))
            beyond = self._beyond(j, error, v - error) if error else ZERO
            if not beyond:
                return ZERO
            v += (beyond if error > 0 else -beyond) - error
        conjugate = cost.conjugate()
        nearest: fmpq = conjugate.domain.clamp(v)
        return cost.value(x) + conjugate.value(nearest) - x * nearest

    def reduced_cost_error(self, reduced_costs: Vector) -> tuple[int, fmpq, bool] | None:
        """A column whose reduced cost is not its slope less v_j, the error, and whether all are tolerable."""
        columns = range(self._problem.matrix.width)
        implied = self._v.take(columns).minus(reduced_costs.negated())
        denominator, found = implied.denominator, None
        surely_tolerable = self._least_allowance * denominator
        for j, numerator in enumerate(implied.numerators):
            scaled_error = overshoot(numerator, denominator, *self._own_slopes(j))
            if scaled_error and (found is None or abs(scaled_error) > surely_tolerable):
                error = (ZERO + scaled_error) / denominator
                if self._beyond(j, error, implied.entry(j) - error):
                    return j, abs(error), False
                found = found or (j, abs(error), True)
        return found

    def _own_slopes(self, j: int) -> Range:
        """Those of column j's cost near the point, with its bounds left out. With no point, any may be."""
        cost = self._problem.proper_costs[j]
        line = cost.affine()
        if line is not None:
            return line[0], line[0]
        if self._w is None:
            return NEG_INF, INF
        x = self._w.entry(j)
        step = self._allowance.feastol * (1 + min(abs(x), self._allowance.reach.x))
        left, right = cost.domain.clamp(x - step), cost.domain.clamp(x + step)
        least, most = cost.derivatives(left)[1], cost.derivatives(right)[0]
        if least is INF or most is NEG_INF or (not isinstance(least, Infinity) and least > most):
            return inner_slope(cost, x), inner_slope(cost, x)  # the point is at or past a bound
        return least, most
