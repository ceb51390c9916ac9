"""The variable bounds at one node of a tree, and the dual bound that a y proves there (Proposition 6).

A tree has many thousands of nodes, so for speed all data is sparse, and in integers over a few denominators.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from operator import index
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from exactmtp.base.memory import require_room
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity
from exactmtp.checker.bounds import Invalid
from exactmtp.functions.cost import Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Entries, Prices

End: TypeAlias = Any  # an int, in units of 1/grid, or an Infinity
Line: TypeAlias = list[tuple[int, int]]

_ENTRY_BITS = 1024  # the memory that even a short number takes, with its entry in a dict


class Objective(NamedTuple):
    """constant + (Σ slopes[j] x_j + ½ w'Qw) / denominator + Σ curves[j](x_j)."""

    slopes: Mapping[int, int]
    denominator: int = 1
    constant: Extended = ZERO
    curves: Mapping[int, Curve] = {}
    quadratic: Mapping[int, Line] = {}


class Bound(NamedTuple):
    """The Lagrangian, objective + Σ y_i (x_i - a_i·w), and its minimum over the box as `value`."""

    value: Extended
    slopes: Mapping[int, int] = {}
    denominator: int = 1
    curves: Mapping[int, Curve] = {}
    is_farkas: bool = False

    @property
    def proved(self) -> Extended:
        """A Farkas vector is a y for the objective 0. A bound above 0 proves that no point is feasible."""
        if self.is_farkas:
            return INF if self.value > 0 else NEG_INF
        return self.value


NO_BOUND, NO_POINT = Bound(NEG_INF), Bound(INF)


class Box:
    """An interval for each variable, narrowed on the way down a tree and widened again on the way back."""

    def __init__(self, problem: Problem, order: Sequence[int]) -> None:
        """Variable k of the tree is variable `order[k]` of the problem."""
        n, place = problem.matrix.width, {j: k for k, j in enumerate(order)}
        costs = [problem.costs[j] for j in order]
        self.width = n
        self.objective = _objective(problem, place)
        self.scale = _denominator(a for row in problem.matrix.rows for a in row.values())
        self.rows = {place[n + i]: _line(row, place, self.scale) for i, row in enumerate(problem.matrix.rows)}
        self.integers = {place[j] for j in problem.integers}
        self.integers |= {k for k, row in self.rows.items() if self._is_integer(row)}
        self.grid = _denominator(end for cost in problem._bounded for end in (cost.lower, cost.upper))
        self.lower: list[End] = [self._end(cost.lower, k, math.ceil) for k, cost in enumerate(costs)]
        self.upper: list[End] = [self._end(cost.upper, k, math.floor) for k, cost in enumerate(costs)]
        is_crossed = any(lower > upper for lower, upper in zip(self.lower, self.upper))
        self.is_empty = is_crossed or len(problem.proper_costs) < len(costs)
        self.form_bits = 0  # of the longest entry in a form
        self.trail: list[tuple[int, End, End, bool]] = []
        self.indicators: dict[int, list[tuple[int, int, End, End]]] = {}  # by binary: value, row and bounds
        for j, (switch, value, lower, upper) in problem._indicators.items():
            k = place[j]
            ends = self._end(lower, k, math.ceil), self._end(upper, k, math.floor)
            self.indicators.setdefault(place[switch], []).append((value * self.grid, k, *ends))
        for switch in self.indicators:
            self._enforce(switch, NO_BOUND)

    def _is_integer(self, row: Line) -> bool:
        return all(j in self.integers and not a % self.scale for j, a in row)

    def _end(self, end: Extended, k: int, inward: Any) -> End:
        if isinstance(end, Infinity):
            return end
        return int(inward(end) * self.grid if k in self.integers else (end * self.grid).p)

    def add_form(self, form: Entries) -> int:
        """Add a row and return its number. The row has no bounds, so it does not restrict the model."""
        if form.denominator != 1:
            raise Invalid("a form must have integer entries")
        k = len(self.lower)
        self.rows[k] = [(j, a * self.scale) for j, a in _pairs(form, range(self.width))]
        self.form_bits = max(self.form_bits, _longest(form))
        if self._is_integer(self.rows[k]):
            self.integers.add(k)
        self.lower.append(NEG_INF)
        self.upper.append(INF)
        return k

    def narrow(self, k: int, sign: int, end: int, bound: Bound = NO_BOUND) -> Bound:
        """Add the condition sign · x_k ≥ end, and return the bound that the same y now proves."""
        lower, upper = (end * self.grid, INF) if sign > 0 else (NEG_INF, -end * self.grid)
        return self._enforce(k, self._intersect(k, lower, upper, bound))

    def _enforce(self, switch: int, bound: Bound) -> Bound:
        """If the binary variable is now fixed, apply the indicator constraints that its value activates."""
        for value, k, lower, upper in self.indicators.get(switch, ()):
            if self.lower[switch] == value == self.upper[switch]:
                bound = self._intersect(k, lower, upper, bound)
        return bound

    def _intersect(self, k: int, lower: End, upper: End, bound: Bound) -> Bound:
        before = self._least(k, bound)
        self.trail.append((k, self.lower[k], self.upper[k], self.is_empty))
        if lower is not NEG_INF:
            self.lower[k] = max(self.lower[k], lower)
        if upper is not INF:
            self.upper[k] = min(self.upper[k], upper)
        self.is_empty = self.is_empty or self.lower[k] > self.upper[k]
        if self.is_empty:
            return NO_POINT
        if isinstance(bound.value, Infinity):
            return bound
        require_room(bound.value.height_bits())  # a deep tree keeps one such value for each level
        return Bound(bound.value + self._least(k, bound) - before, *bound[1:])

    def widen(self, mark: int) -> None:
        """Restore the box to its state when the trail had the length `mark`."""
        while len(self.trail) > mark:
            k, self.lower[k], self.upper[k], self.is_empty = self.trail.pop()

    def price(self, objective: Objective, prices: Prices) -> Bound:
        if self.is_empty:
            return NO_POINT
        if prices.is_farkas:
            objective = Objective({})
        tangent = prices.tangent or Entries((), ())
        y_scale = _positive(prices.y.denominator) * self.scale
        tangent_scale = _positive(tangent.denominator)
        denominator = math.lcm(y_scale, objective.denominator * tangent_scale)
        bits = denominator.bit_length() + _longest(prices.y) + _longest(tangent) + self.form_bits
        require_room((bits + _ENTRY_BITS) * len(self.lower))
        factor = denominator // objective.denominator
        slopes = defaultdict(int, {j: slope * factor for j, slope in objective.slopes.items()})

        # Where Q is convex, ½ w'Qw is nowhere below its tangent at t, which is w·Qt - ½ t'Qt.
        pull = _product(objective.quadratic, _pairs(tangent, range(self.width)))
        for j, entry in pull.items():
            slopes[j] += entry * (factor // tangent_scale)
        bend = sum(t * pull[j] for j, t in _pairs(tangent, range(self.width)))
        constant = objective.constant - fmpq(bend, 2 * objective.denominator * tangent_scale**2)

        # Each y_i (x_i - a_i·w) is 0 at every point, so it may be added.
        factor = denominator // y_scale
        for i, y in _pairs(prices.y, range(self.width, len(self.lower))):
            y *= factor
            slopes[i] += y * self.scale
            for j, a in self.rows[i]:
                slopes[j] -= a * y

        lower, upper, curves = self.lower, self.upper, objective.curves
        bound = Bound(NEG_INF, slopes, denominator, curves, prices.is_farkas)
        total = sum(s * (lower[j] if s > 0 else upper[j]) for j, s in slopes.items() if s and j not in curves)
        if isinstance(total, Infinity):
            return NO_BOUND
        value: Extended = constant + fmpq(total, denominator * self.grid)
        return bound._replace(value=sum((self._least(k, bound) for k in curves), value))

    def _least(self, k: int, bound: Bound) -> Extended:
        """The minimum of variable k's term in `bound`, over its interval."""
        slope, curve = bound.slopes.get(k, 0), bound.curves.get(k)
        if curve is None:
            total = slope and slope * (self.lower[k] if slope > 0 else self.upper[k])
            return NEG_INF if isinstance(total, Infinity) else fmpq(total, bound.denominator * self.grid)
        # f(x) - vx is least where v is a slope of f, or else at the nearest end of the interval.
        v, unit = fmpq(-slope, bound.denominator), fmpq(1, self.grid)
        first, last = curve.conjugate().derivatives(v)
        anywhere = min(max(first, ZERO), last)
        x = min(max(anywhere, self.lower[k] * unit), self.upper[k] * unit)
        return NEG_INF if isinstance(x, Infinity) else curve.value(x) - v * x


def _objective(problem: Problem, place: Mapping[int, int]) -> Objective:
    slopes, curves = {}, {}
    constant: Extended = problem.constant
    for j, cost in enumerate(problem.costs):
        line = cost.affine()
        if line is not None:
            slopes[j] = line[0]
            constant += line[1]
        elif isinstance(cost, Curve):
            curves[place[j]] = cost
        elif not isinstance(cost, Nowhere):
            constant = NEG_INF  # a smooth cost gives no bound; only its domain is used
    columns = [] if problem.quadratic is None else problem.quadratic.columns
    denominator = _denominator(a for line in [slopes, *columns] for a in line.values())
    quadratic = {place[j]: _line(column, place, denominator) for j, column in enumerate(columns) if column}
    return Objective(dict(_line(slopes, place, denominator)), denominator, constant, curves, quadratic)


def _denominator(numbers: Iterable[Extended]) -> int:
    """The least common denominator. Raises if the numbers would not fit in memory when put over it."""
    denominators = [int(number.q) for number in numbers if isinstance(number, fmpq)]
    common = math.lcm(*set(denominators))
    require_room(common.bit_length() * len(denominators))
    return common


def _line(entries: Mapping[int, fmpq], place: Mapping[int, int], denominator: int) -> Line:
    return [(place[j], int((a * denominator).p)) for j, a in entries.items() if a]


def _product(lines: Mapping[int, Line], weights: Iterable[tuple[int, int]]) -> dict[int, int]:
    total: dict[int, int] = defaultdict(int)
    for k, weight in weights:
        for j, a in lines.get(k, ()):
            total[j] += a * weight
    return total


def _pairs(entries: Entries, allowed: range) -> Iterator[tuple[int, int]]:
    """The entries as pairs. `index` refuses anything but an integer, so that no float can get in."""
    places, numerators, _ = entries
    if len(places) != len(numerators) or (
        places and not allowed.start <= min(places) <= max(places) < allowed.stop
    ):
        raise Invalid("a vector of the tree has an entry at the wrong kind of variable, or at none")
    return zip(map(index, places), map(index, numerators))


def _longest(entries: Entries) -> int:
    return index(max(map(abs, entries.numerators), default=0)).bit_length()


def _positive(denominator: int) -> int:
    if denominator <= 0:
        raise Invalid("a denominator is not positive")
    return index(denominator)
