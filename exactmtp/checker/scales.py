"""The model's own numbers, against which a change is measured. No claim or certificate has a say in them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, magnitude
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem

_SPREAD = 100  # so that a few huge penalties or big-M numbers do not pass for typical
_NOISE_BITS = 50  # a number this far below most others is what rounding left of a zero


def typical(numbers: Iterable[fmpq]) -> fmpq | None:
    """The largest size among the numbers, but at most 100 times the smallest; None if all are zero."""
    sizes = [abs(number) for number in numbers if number]
    if not sizes:
        return None
    magnitudes = [magnitude(size) for size in sizes]
    middle = sorted(magnitudes)[(len(sizes) - 1) // 2]
    smallest = min(size for size, bits in zip(sizes, magnitudes) if bits > middle - _NOISE_BITS)
    return min(max(sizes), _SPREAD * smallest)


class Scales:
    """A change counts relative to the number that it changes, or to the model's unit if that is larger.

    Without a unit, a bound or a cost of 0 could not change at all.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._width = problem.matrix.width

    @cached_property
    def length(self) -> fmpq:
        """The unit of x: 1, or less if all the bounds are smaller. Failing bounds, the costs set it."""
        distinct = {id(cost): cost for cost in self._problem.costs}.values()
        ends = (end for cost in distinct for end in (cost.lower, cost.upper))
        largest = max((abs(end) for end in ends if not isinstance(end, Infinity)), default=ZERO)
        largest = largest or max(map(abs, self._turning_points()), default=ZERO)
        return min(ONE, largest) or ONE

    @cached_property
    def objective(self) -> fmpq:
        """The unit of the objective: what a typical term adds to it over one unit of x."""
        return typical(self._terms()) or ONE

    def bound(self, j: int, end: Extended) -> fmpq:
        return self.unit(j) if isinstance(end, Infinity) else max(abs(end), self.unit(j))

    def cost(self, j: int) -> fmpq:
        line = self._problem.costs[j].affine()
        if j < self._width:
            unit = self.objective / self.length
        else:
            unit = self.objective / self.length / max(ONE, self._largest_entry(j))
        return unit if line is None else max(abs(line[0]), unit)

    def diagonal(self, j: int) -> fmpq:
        return max(abs(self._diagonal[j]), self._typical_diagonal)

    def unit(self, j: int) -> fmpq:
        """The unit of variable j. Scaling a row down, or a column up, scales it down too."""
        if j < self._width:
            return self.length / max(ONE, self._largest_entry(j))
        return self.length * min(ONE, self._largest_entry(j))

    def _largest_entry(self, j: int) -> fmpq:
        matrix = self._problem.matrix
        line = matrix.columns[j] if j < self._width else matrix.rows[j - self._width]
        return max(map(abs, line.values()), default=ONE)

    @cached_property
    def _diagonal(self) -> list[fmpq]:
        quadratic = self._problem.quadratic
        return [] if quadratic is None else [line.get(j, ZERO) for j, line in enumerate(quadratic.columns)]

    @cached_property
    def _typical_diagonal(self) -> fmpq:
        return typical(self._diagonal) or ZERO

    def _turning_points(self) -> Iterator[fmpq]:
        """Where the costs bend, and where their quadratic terms are least."""
        for curve in self._problem.curves:
            yield from curve.xs
            yield from (v / curvature for curvature in _curvatures(curve) for v in curve.vs[:1])
        for cost, curvature in zip(self._problem.costs, self._diagonal):
            if curvature and isinstance(cost, Curve):
                yield cost.vs[0] / curvature

    def _terms(self) -> Iterator[fmpq]:
        yield from (curvature * self.length**2 for curvature in self._diagonal)
        for j, cost in enumerate(self._problem.costs):
            slopes, curvatures = _coefficients(cost)
            if any(slopes) or curvatures:
                unit = self.length if j < self._width else self.unit(j)
                yield from (slope * unit for slope in slopes)
                yield from (curvature * unit**2 for curvature in curvatures)


def _coefficients(cost: Cost) -> tuple[Iterable[fmpq], list[fmpq]]:
    """The slopes and curvatures in a cost. On a fixed variable it is only a constant."""
    if isinstance(cost, Nowhere):
        cost = cost.unrestricted
    if cost.lower is cost.upper or (isinstance(cost.upper, fmpq) and cost.upper == cost.lower):
        return (), []
    if isinstance(cost, Curve):
        return cost.vs, [] if cost.is_piecewise_linear else _curvatures(cost)
    formula = cost.free_conjugate if cost.conjugated else cost
    return (formula.slope, formula.weight * formula.scale), []


def _curvatures(curve: Curve) -> list[fmpq]:
    slopes = (curve.slope(segment) for segment in range(len(curve.xs) + 1))
    return [slope for slope in slopes if not isinstance(slope, Infinity) and slope]
