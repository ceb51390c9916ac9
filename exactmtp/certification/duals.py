"""Whether claimed duals and reduced costs are right within a tolerance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import NamedTuple, TypeGuard

from flint import fmpq

from exactmtp.base.intervals import Enclosure, added, overshoot
from exactmtp.base.memo import once_each
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, rational
from exactmtp.base.repeats import distinct
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.sizes import largest_entry
from exactmtp.checker.bounds import dual_columns, dual_point, primal_point
from exactmtp.functions.cost import Cost, Nowhere, Proper, is_formula, is_sum
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector, largest_size
from exactmtp.model.problem import Problem
from exactmtp.reports.reasons import Finding, Reason
from exactmtp.solvers.proofs import Range, excess, excesses, slope_range


class _Pulled(NamedTuple):
    """The variables with a nonzero reduced cost, grouped by the bound at which that would be optimal."""

    to_upper: list[int]
    to_lower: list[int]
    others: list[int]  # there is no such bound, or the cost is not linear


class Duals:
    """v = (A'y - Qw, -y), with an allowance for each entry."""

    def __init__(self, problem: Problem, y: Vector, w: Vector | None, allowances: Allowances) -> None:
        self._problem, self._y, self._w, self._allowances = problem, y, w, allowances

    @cached_property
    def _v(self) -> Vector:
        return dual_point(self._problem, self._y, self._w)

    @cached_property
    def _x(self) -> Vector | None:
        return self._w and primal_point(self._problem, self._w)

    @cached_property
    def _surpluses(self) -> Vector:
        return self._less_slopes(self._v)

    @cached_property
    def _pulled(self) -> _Pulled:
        """Reduced costs within the least allowance are left out, because they are right at every x."""
        lines = self._problem._lines
        to_upper, to_lower, unbounded = lines.by_bound(self._surpluses, self._beyond_least(self._surpluses))
        return _Pulled(to_upper, to_lower, sorted(unbounded + lines.curved))

    def _less_slopes(self, vector: Vector) -> Vector:
        return vector.minus(self._problem._lines.slopes.take(range(len(vector.numerators))))

    def _beyond_least(self, errors: Vector) -> list[int]:
        """The variables with a linear cost whose error exceeds the least allowance."""
        most, curved = self._allowances.least_dual * errors.denominator, set(self._problem._lines.curved)
        limit = most if errors.has_fractions() else most.floor()  # which is far quicker to compare with
        nonzero = compress(enumerate(errors.numerators), errors.numerators)
        return [j for j, error in nonzero if abs(error) > limit and j not in curved]

    def _beyond(self, j: int, error: fmpq, slope: fmpq) -> fmpq:
        """By how much the error in v_j exceeds its allowance, or 0."""
        if abs(error) <= self._allowances.least_dual:
            return ZERO
        return max(ZERO, abs(error) - self._allowances.dual(self._problem, j, slope, self._y, self._w))

    def _misses(self, ranges: Sequence[Range], among: Sequence[int]) -> Iterator[tuple[fmpq, int, fmpq]]:
        """For each v_j too far outside its range: the excess over its allowance, j, and the distance."""
        for k, error in excesses(self._v.take(among), ranges).items():
            j = among[k]
            beyond = self._beyond(j, error, self._v.entry(j) - error)
            if beyond:
                yield beyond, j, abs(error)

    def _infeasibilities(self) -> Iterator[tuple[fmpq, int, fmpq]]:
        among = self._pulled.others
        return self._misses(list(map(self._feasible_slopes, among)), among)

    def _feasible_slopes(self, j: int) -> Range:
        """The dual feasible values of v_j. A square in a cost is linearised at the point, as one in Q is."""
        cost = self._problem.costs[j]
        if not is_square(cost) or self._x is None:
            return slope_range(cost)
        slope, _ = _slopes_without_bounds(cost, self._x.entry(j))
        return slope if cost.lower is NEG_INF else NEG_INF, slope if cost.upper is INF else INF

    def are_near(self, other: Vector) -> bool:
        """Whether the other dual values surely give a v that is within the allowance of each entry."""
        matrix = self._problem.matrix
        if not self._problem.is_linear or matrix.blocks:
            return False
        return largest_entry(self._y.minus(other)) * _magnification(matrix) <= self._allowances.least_dual

    def fit(self, slopes: Sequence[Range]) -> bool:
        return next(self._misses(slopes, range(len(slopes))), None) is None

    @property
    def has_infeasible_y(self) -> bool:
        """Whether y itself is outside the domains of the rows, whatever the point is."""
        rows = [j for j in self._pulled.others if j >= self._problem.matrix.width]
        return next(self._misses([slope_range(self._problem.costs[j]) for j in rows], rows), None) is not None

    def infeasibility(self) -> Finding | None:
        """Why v is too far outside the domains D_j, if it is."""
        worst = max(self._infeasibilities(), key=lambda miss: miss[0], default=None)
        if worst is None:
            return None
        _, j, distance = worst
        reason = Reason.INFEASIBLE_REDUCED_COST if j < self._problem.matrix.width else Reason.INFEASIBLE_DUAL
        return reason(variable=self._problem.label(j), distance=distance)

    def rough_gap(self, optimum: Vector) -> Extended:
        """An upper bound on the sum of the `gaps`. It is far cheaper, as it computes no allowances."""
        x, lines = primal_point(self._problem, optimum), self._problem._lines
        to_upper, to_lower, others = self._pulled
        total: Extended = sum((self._gap_at(j, x.entry(j), self._v.entry(j)) for j in others), ZERO)
        for ends, places in (lines.upper, to_upper), (lines.lower, to_lower):
            # As x is feasible, no term of this product is negative.
            total += self._surpluses.take(places).dot(ends.values.take(places).minus(x.take(places)))
        return total

    def gaps(self, optimum: Vector) -> dict[int, Extended]:
        """f_j(x_j) + g_j(v_j) - x_j v_j at an optimal x, after v_j has moved towards Γ_j by its allowance.

        With no allowance their sum is the distance of the dual objective from the optimum.
        """
        x = primal_point(self._problem, optimum)
        return {j: gap for j in sorted(chain(*self._pulled)) if (gap := self._gap(j, x.entry(j)))}

    def _cost(self, j: int) -> Proper:
        cost = self._problem.costs[j]
        return cost.unrestricted if isinstance(cost, Nowhere) else cost

    def _gap(self, j: int, x: fmpq) -> Extended:
        v, (left, right) = self._v.entry(j), self._cost(j).derivatives(x)
        if left is not INF and right is not NEG_INF:  # or else Γ_j has no point above x to move towards
            error = excess(v, (left, right))
            beyond = self._beyond(j, error, v - error)
            if not beyond:
                return ZERO
            v += (beyond if error > 0 else -beyond) - error
        return self._gap_at(j, x, v)

    def _gap_at(self, j: int, x: fmpq, v: fmpq) -> Extended:
        """Variable j's share of the duality gap. It never falls as v moves away from the slopes at x."""
        cost = self._cost(j)
        conjugate = cost.conjugate()
        nearest: fmpq = conjugate.domain.clamp(v)
        return cost.value(x) + conjugate.value(nearest) - x * nearest

    def reduced_cost_error(self, reduced_costs: Vector) -> tuple[int, fmpq, bool] | None:
        """A column whose reduced cost is not its slope less v_j, the error, and whether all are tolerable."""
        columns = range(self._problem.matrix.width)
        implied = dual_columns(self._problem, self._y, self._w).minus(reduced_costs.negated())
        curved = [j for j in self._problem._lines.curved if j in columns]
        suspects = sorted(self._beyond_least(self._less_slopes(implied)) + curved)
        surely_tolerable = self._allowances.least_dual * implied.denominator
        for j, scaled_error in self._slope_errors(implied, self._allowances.tolerances.feastol, suspects):
            if abs(scaled_error) > surely_tolerable:
                error = scaled_error / implied.denominator
                if self._beyond(j, error, implied.entry(j) - error):
                    return j, abs(error), False
        # The slope at a neighbouring point is tolerable, but only that at the point itself is exact.
        for j, scaled_error in self._slope_errors(implied, ZERO, columns):
            return j, abs(scaled_error) / implied.denominator, True
        return None

    def _slope_errors(
        self, implied: Vector, leeway: fmpq, among: Iterable[int]
    ) -> Iterator[tuple[int, fmpq]]:
        """Each column whose implied slope is not one of its own, and the excess times the denominator."""
        for j in among:
            scaled_error = overshoot(implied.numerators[j], implied.denominator, *self._own_slopes(j, leeway))
            if scaled_error:
                yield j, fmpq(scaled_error)

    def _own_slopes(self, j: int, leeway: fmpq) -> Range:
        """The slopes of column j's cost within a relative `leeway` of the point; any, if there is no point.

        At a bound, the slope is the one just inside. So a column fixed on a kink keeps only one slope.
        """
        cost = self._cost(j)
        line = cost.affine()
        if line is not None:
            return line[0], line[0]
        if self._w is None:
            return NEG_INF, INF
        x = self._w.entry(j)
        units = self._allowances.units
        step = leeway * (units.length + rational(min(abs(x), units.x_cap)))
        least, _ = _slopes_without_bounds(cost, x - step)
        _, most = _slopes_without_bounds(cost, x + step)
        if least is INF or most is NEG_INF:  # no finite slope is right, and the point's value counts it as 0
            return ZERO, ZERO
        return least, most


@once_each
def _magnification(matrix: Matrix) -> fmpq:
    """A bound on the factor by which a change in y can grow in an entry of v."""
    entries = list(chain.from_iterable(column.values() for column in matrix.columns))
    different, _ = distinct(entries)
    longest = max(map(len, matrix.columns), default=0)
    return max(ONE, longest * largest_size(different))


def is_square(cost: Cost) -> TypeGuard[Curve]:
    """Whether the cost is one quadratic on an interval."""
    if not isinstance(cost, Curve) or cost.is_piecewise_linear:
        return False
    slopes = [cost.slope(k) for k in range(len(cost.xs) + 1)]
    inside = slopes[cost.left is INF : len(slopes) - (cost.right is INF)]
    return len(set(inside)) == 1


def _slopes_without_bounds(cost: Proper, x: fmpq) -> Range:
    """∂f at the point of the domain nearest to x, less the vertical ray that Γ has at a bound."""
    x = cost.domain.clamp(x)
    if is_sum(cost):
        return added(Enclosure(*_slopes_without_bounds(term, x)) for term in cost.terms)
    if is_formula(cost) and not cost.conjugated:
        return cost.formula_slope(x)
    line = cost.affine()
    if line is not None:
        return line[0], line[0]
    left, right = cost.derivatives(x)
    return right if x == cost.lower else left, left if x == cost.upper else right
