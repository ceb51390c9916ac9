"""The primal and dual optimal sets of a solved problem, and the checked ends of ranges over them.

Let (x, v) be an optimal pair. Another point is optimal exactly if it has the same Qx, and each of its
entries is on its curve with the same v. Another dual solution is optimal exactly if each of its entries is on
its curve with the same x. Both sets are polyhedra, so each end of a range is the optimum of an LP.

The first condition says that the point minimises the Lagrangian for these dual values, and that does not
depend on the right-hand sides. So the dual values stay optimal after one right-hand side changes exactly if
the first polyhedron, with that row's bounds dropped, has a point that meets the new right-hand side.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.analysis.sensitivity.region import Extreme, Goal, Region
from exactmtp.analysis.sensitivity.walk import Limits
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.checker.bounds import Invalid, dual_point, dual_value, primal_value
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Named, Optimal, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped


@dataclass(frozen=True)
class Witness:
    """Two certificates that together prove one end of a range. `check` accepts each for its problem.

    Attributes:
        problem: The model. For a "cost" or "side" range, it has the change at the end of the range made.
        certificate: An optimal solution of `problem` that reaches the end. For an infinite end, the solution
            is one step along the ray.
        auxiliary: The LP that looks for the end of the range among all optimal solutions.
        proof: The optimum of `auxiliary`, which shows that no solution goes further, or its ray.
    """

    problem: Problem
    certificate: Optimal
    auxiliary: Problem
    proof: Optimal | Unbounded


class End(NamedTuple):
    """A checked end of a range, for the minimisation, with the optimal solution that reaches it."""

    value: Extended
    region: Region
    extreme: Extreme
    moves: Literal["point", "prices"] | None  # which vector of the reported optimum `extreme` replaces
    tilt: tuple[int, fmpq] | None = None  # a column, and what was added to its objective coefficient
    shift: tuple[int, fmpq] | None = None  # a row, and what was added to its right-hand side


class OptimalSets:
    """Finds the ends of ranges. A failed check raises `Invalid`.

    Each method takes a sign, which is 1 for the upper end and -1 for the lower end.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"cost": "max(abs(x), 2)"}}})
    >>> OptimalSets(problem, exactmtp.solve(problem).certificate).value_end(0, -1).value
    -2
    """

    def __init__(self, problem: Problem, certificate: Optimal) -> None:
        self.problem = problem
        self._certificate = certificate
        self._working = regrouped(problem)  # the form in which Q itself is convex
        self._optimum = problem.sign * certificate.objective
        self._w = certificate.x.ordered(problem.column_names)
        self._y = self._signed(certificate.y.ordered(problem.row_names))
        self._x = problem.matrix.in_c(self._w).entries()
        quadratic = self._working.quadratic
        self._gradient = [ZERO] * problem.matrix.width
        if quadratic is not None:
            self._gradient = quadratic.times(self._w).entries()
        self._checked_w, self._checked_y = self._w, self._y  # one witness often serves many ends in a row

    def _signed(self, y: Vector) -> Vector:
        return y if self.problem.sign > 0 else y.negated()

    @cached_property
    def _optimal_values(self) -> list[Limits]:
        """For each variable, the interval of values that is complementary to the reported dual values."""
        v = dual_point(self._working, self._y, self._w).entries()
        return [curve.conjugate().derivatives(slope) for curve, slope in zip(self._working.curves, v)]

    @cached_property
    def _points(self) -> Region:
        problem = self._working
        limits = [*self._optimal_values]
        matrix = problem.matrix
        row_names = [f"row {name}" for name in problem.row_names]
        if problem.quadratic is not None:
            matrix = Matrix(matrix.width, [*matrix.rows, *problem.quadratic.columns]).transposed()
            row_names += [f"gradient {name}" for name in problem.column_names]
            limits += [(entry, entry) for entry in self._gradient]
        return Region(matrix, problem.column_names, row_names, limits, self._w)

    @cached_property
    def _dual_limits(self) -> list[Limits]:
        """For each column, the interval of A'y for which its reported value is optimal."""
        slopes = (curve.derivatives(x) for curve, x in zip(self._working.curves, self._x))
        return [(low + shift, high + shift) for (low, high), shift in zip(slopes, self._gradient)]

    @cached_property
    def _prices(self) -> Region:
        problem = self._working
        n = self.problem.matrix.width
        slopes = (curve.derivatives(x) for curve, x in zip(problem.curves[n:], self._x[n:]))
        limits: list[Limits] = [(-high, -low) for low, high in slopes]
        matrix = problem.matrix.transposed()
        return Region(matrix, problem.row_names, problem.column_names, limits + self._dual_limits, self._y)

    def value_end(self, j: int, sign: int) -> End:
        """The extreme value of variable j over the optimal points."""
        extreme = self._points.extreme(Goal(j, sign))
        w = extreme.w
        if w is not self._checked_w and primal_value(self._working, w) != self._optimum:
            raise Invalid("a point at the end of a range is not optimal")
        self._checked_w = w
        return End(extreme.value, self._points, extreme, "point")

    def price_end(self, i: int, sign: int) -> End:
        """The extreme shadow price of row i over the optimal dual solutions."""
        extreme = self._prices.extreme(Goal(i, sign))
        y = extreme.w
        if y is not self._checked_y and dual_value(self._working, y, self._w) != self._optimum:
            raise Invalid("the dual values at the end of a range are not optimal")
        self._checked_y = y
        return End(extreme.value, self._prices, extreme, "prices")

    def cost_end(self, j: int, sign: int) -> End:
        """The extreme change of column j's objective coefficient that keeps the point optimal."""
        threshold = self._dual_limits[j][sign < 0]
        if isinstance(threshold, Infinity):
            return self._endless_cost(j, sign)
        dual_row = self.problem.matrix.height + j
        extreme = self._prices.extreme(Goal(dual_row, sign, released=True))
        change = extreme.reached - threshold
        end = End(extreme.value - threshold, self._prices, extreme, "prices", (j, change))
        return end if extreme.is_screened else self._checked_cost(end, j, change)

    def _endless_cost(self, j: int, sign: int) -> End:
        """The change favours the bound that the column is at, so the reported duals stay optimal."""
        change = sign * ONE
        curve = self._working.curves[j]
        if self._x[j] != (curve.lower if sign > 0 else curve.upper):
            raise Invalid("a column is not at the bound that makes its cost range infinite")
        return self._checked_cost(End(INF * sign, *_endless(sign), None, (j, change)), j, change)

    def _checked_cost(self, end: End, j: int, change: fmpq) -> End:
        tilted = _tilted(self._working, j, change)
        if dual_value(tilted, self._prices_at(end), self._w) != self._optimum + change * self._x[j]:
            raise Invalid("the point is not optimal at the end of an objective range")
        return end

    def side_end(self, i: int, sign: int) -> End:
        """The extreme change of row i's right-hand side that keeps the dual values optimal."""
        j = self.problem.matrix.width + i
        threshold = self._optimal_values[j][sign < 0]
        if isinstance(threshold, Infinity):
            return self._endless_side(i, sign)
        extreme = self._points.extreme(Goal(j, sign, released=True))
        change = extreme.reached - threshold
        if not extreme.is_screened:
            # A shift adds change·y to the dual bound, and the point's value has to equal that bound.
            bound = self._optimum + change * self._y.entry(i)
            if primal_value(_shifted(self._working, i, change), extreme.w) != bound:
                raise Invalid("the dual values are not optimal at the end of a right-hand side range")
        return End(extreme.value - threshold, self._points, extreme, "point", shift=(i, change))

    def _endless_side(self, i: int, sign: int) -> End:
        """The bound moves away from the reported point, which stays optimal. Only row i's cost changes."""
        j, change = self.problem.matrix.width + i, sign * ONE
        curve = self._working.curves[j]
        if curve.value(self._x[j] - change) != curve.value(self._x[j]) + change * self._y.entry(i):
            raise Invalid("the dual values are not optimal along an infinite right-hand side range")
        return End(INF * sign, *_endless(sign), None, shift=(i, change))

    def _prices_at(self, end: End) -> Vector:
        return end.extreme.w if end.moves == "prices" else self._y

    def has_unique_x(self) -> bool:
        shown = range(len(self.problem.own_columns))
        return _is_unique(self._points, shown, self.value_end)

    def has_unique_y(self) -> bool:
        shown = range(len(self.problem.own_rows))
        return _is_unique(self._prices, shown, self.price_end)

    def witness(self, end: End) -> Witness:
        problem = self.problem
        objective = self._certificate.objective
        if end.tilt is not None:
            j, change = end.tilt
            problem = _tilted(problem, j, change)
            objective += problem.sign * change * self._x[j]
        if end.shift is not None:
            i, change = end.shift
            problem = _shifted(problem, i, change)
            objective += problem.sign * change * self._y.entry(i)
        x = Named.of(problem.column_names, end.extreme.w if end.moves == "point" else self._w)
        y = Named.of(problem.row_names, self._signed(self._prices_at(end)))
        certificate = replace(self._certificate, x=x, y=y, objective=objective)
        return Witness(problem, certificate, *end.region.proof(end.extreme))


def _is_unique(region: Region, shown: range, find: Callable[[int, int], End]) -> bool:
    """Whether the `shown` variables are constant over the region.

    The region's few parameters determine all variables, so their ranges usually decide. Each shown variable
    is examined only if the parameters move, but seem to move nothing except helper variables.
    """
    for variables in region.parameters, shown:
        has_moved = False
        for j in variables:
            for sign in 1, -1:
                extreme = find(j, sign).extreme
                if extreme.w is not region.start and any(
                    extreme.w.minus(region.start).take(shown).numerators
                ):
                    return False
                if any(k in shown for k in extreme.ray or {}):
                    return False
                has_moved |= extreme.value != region.inside[j]
        if not has_moved:
            break
    return True


def _tilted(problem: Problem, j: int, change: fmpq) -> Problem:
    costs = [*problem.costs]
    costs[j] = problem.curves[j].tilted(change)
    return problem.changed(costs=costs)


def _shifted(problem: Problem, i: int, change: fmpq) -> Problem:
    j = problem.matrix.width + i
    costs = [*problem.costs]
    costs[j] = problem.curves[j].substituted(ONE, -change)
    return problem.changed(costs=costs)


@cache
def _endless(sign: int) -> tuple[Region, Extreme]:
    """The trivial region and ray that stand for a change with no limit."""
    side: Limits = (ZERO, INF) if sign > 0 else (NEG_INF, ZERO)
    region = Region(Matrix(0, [{}]), ["change"], [], [side], Vector.of([ZERO]))
    return region, region.extreme(Goal(0, sign))
