"""The scales against which a change is measured. They depend on the model alone, not on a certificate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from flint import fmpq

from exactmtp.base.memo import once_each
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, magnitude
from exactmtp.functions.cost import Cost, Nowhere, is_formula, is_sum
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import largest_size
from exactmtp.model.problem import Problem

_LEAP = 100  # a number this many times above all smaller ones is taken for a penalty or a big-M
# Rounding noise is far below the median. So is a true cost among penalties, so noise must also be tiny.
_NOISE_BITS = 50  # below the median
_LOUDEST_NOISE = -40  # log₂ of its size


def typical(numbers: Iterable[fmpq]) -> fmpq | None:
    """The largest magnitude, but at most 100 times the number before a 100-fold jump. None if all are 0."""
    octaves: dict[int, list[fmpq]] = {}  # by power of 2, which is much quicker than sorting the numbers
    for number in filter(None, numbers):
        octaves.setdefault(magnitude(number), []).append(abs(number))
    if not octaves:
        return None
    median = median_low(bits for bits, sizes in octaves.items() for _ in sizes)
    noise = min(median - _NOISE_BITS, _LOUDEST_NOISE)
    audible = [sizes for bits, sizes in octaves.items() if bits > noise]
    ends = sorted([*map(min, audible), *map(max, audible)])  # no jump fits within a power of 2
    for size, following in pairwise(ends):
        if following > _LEAP * size:
            return _LEAP * size
    return ends[-1]


class Scales:
    """A change is measured relative to the number that it changes, or to a unit if that is larger.

    Without a unit, a bound or a cost of 0 could not change at all.
    """

    @staticmethod
    @once_each
    def of(problem: Problem) -> Scales:
        return Scales(problem)

    def __init__(self, problem: Problem) -> None:
        self._matrix, self._costs, self._quadratic = problem.matrix, problem.costs, problem.quadratic
        self._width, self._bounded = problem.matrix.width, problem._bounded
        self._lines = problem._lines
        self._units: dict[int, fmpq] = {}

    @cached_property
    def extent(self) -> fmpq:
        """The largest finite bound. If all bounds are 0 or infinite, the costs' kinks and minima are used."""
        distinct = {id(cost): cost for cost in self._bounded}.values()
        ends = (end for cost in distinct for end in (cost.lower, cost.upper) if isinstance(end, fmpq))
        return largest_size(ends) or largest_size(self._turning_points()) or ONE

    @cached_property
    def length(self) -> fmpq:
        """The unit of x: 1, or less if all the bounds are smaller."""
        return min(ONE, self.extent)

    @cached_property
    def objective(self) -> fmpq:
        """The unit of the objective: what a typical term adds to it over one unit of x."""
        return typical(self.terms) or ONE

    def bound(self, j: int, end: Extended) -> fmpq:
        """The scale of a bound of variable j."""
        size = ZERO if isinstance(end, Infinity) else abs(end)
        if size and size >= self.length:  # no unit is larger than `length`
            return size
        return max(size, self.unit(j)) if size else self.unit(j)

    def cost(self, j: int) -> fmpq:
        """The scale of the coefficient of variable j in the objective."""
        unit = self._price if j < self._width else self._price / max(ONE, self._largest_entry(j))
        line = self._costs[j].affine()
        slope = ZERO if line is None else line[0]
        return max(abs(slope), unit) if slope else unit

    def diagonal(self, j: int) -> fmpq:
        """The scale of Q_jj."""
        return max(abs(self._diagonal[j]), self._typical_diagonal)

    def unit(self, j: int) -> fmpq:
        """The unit of variable j: no term a_ij x_j is more than `length` at one unit of x_j."""
        if j not in self._units:
            self._units[j] = self._column_unit(j) if j < self._width else self._row_unit(j - self._width)
        return self._units[j]

    def _column_unit(self, j: int) -> fmpq:
        largest = self._largest_entry(j)
        return self.length / largest if largest.p > largest.q else self.length

    def _row_unit(self, i: int) -> fmpq:
        terms = []
        for j, entry in self._matrix.row(i).items():
            terms.append(abs(entry) * self.unit(j))
            if terms[-1] == self.length:  # no term can be larger
                return self.length
        return max(terms, default=ZERO) or self.length

    @cached_property
    def _price(self) -> fmpq:
        return self.objective / self.length

    def _largest_entry(self, j: int) -> fmpq:
        matrix = self._matrix
        return (
            matrix.largest_in_column(j) if j < self._width else matrix.largest_in_row(j - self._width)
        ) or ONE

    @cached_property
    def _diagonal(self) -> list[fmpq]:
        quadratic = self._quadratic
        return [] if quadratic is None else [line.get(j, ZERO) for j, line in enumerate(quadratic.columns)]

    @cached_property
    def _typical_diagonal(self) -> fmpq:
        return typical(self._diagonal) or ZERO

    def _turning_points(self) -> Iterator[fmpq]:
        """The points at which the costs have kinks, or at which their quadratic terms are least."""
        for curve in (cost for cost in self._costs if isinstance(cost, Curve)):
            yield from curve.xs
            yield from (v / curvature for curvature in _curvatures(curve) for v in curve.vs[:1])
        yield from (1 / cost.scale for cost in self._costs if is_formula(cost))
        for cost, curvature in zip(self._costs, self._diagonal):
            if curvature and isinstance(cost, Curve):
                yield cost.vs[0] / curvature

    @cached_property
    def terms(self) -> list[fmpq]:
        """Each slope and curvature in the objective, times the matching power of the unit of x."""
        return list(self._terms())

    def _terms(self) -> Iterator[fmpq]:
        yield from (curvature * self.length**2 for curvature in self._diagonal)
        for j in self._lines.with_costs():
            slopes, curvatures = _coefficients(self._costs[j])
            if any(slopes) or curvatures:
                unit = self.length if j < self._width else self.length * min(ONE, self._largest_entry(j))
                for slope in slopes:
                    yield slope if unit is ONE else slope * unit
                for curvature in curvatures:
                    yield curvature * unit**2


def _coefficients(cost: Cost) -> tuple[Iterable[fmpq], list[fmpq]]:
    """The slopes and curvatures of a cost. A fixed variable has none, since its cost is a constant."""
    if isinstance(cost, Nowhere):
        cost = cost.unrestricted
    if isinstance(cost.upper, fmpq) and cost.upper == cost.lower:
        return (), []
    line = cost.affine()
    if line is not None:
        return line[:1], []
    if isinstance(cost, Curve):
        return cost.vs, [] if cost.is_piecewise_linear else _curvatures(cost)
    if is_sum(cost):
        parts = [_coefficients(term) for term in cost.terms]
        return [slope for slopes, _ in parts for slope in slopes], parts[0][1]
    if not is_formula(cost):
        return (), []
    formula = cost.free_conjugate if cost.conjugated else cost
    return (formula.slope, formula.weight * formula.scale), []


def _curvatures(curve: Curve) -> list[fmpq]:
    slopes = (curve.slope(segment) for segment in range(len(curve.xs) + 1))
    return [slope for slope in slopes if not isinstance(slope, Infinity) and slope]
