"""Mixed-integer rounding, in floats: from a combination of rows to a cut, with the split that proves it.

A combination with multipliers λ is an equation in the columns w and the rows r: (A'λ)·w - λ·r = 0. With each
variable measured from a bound it reads Σ a_j z_j = b, with z ≥ 0. Round the integers' a_j to p_j. Then p·z is
at most ⌊b⌋ or at least ⌊b⌋ + 1, and on either side the rest, (a - p)·z, must make up the difference.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

_AWAY = 1e-5  # from an integer, which b must be; a big M leaves it very near one
_TINY = 1e-11  # of the largest entry; a smaller one is what cancellation has left
_INSIDE = 1e-6  # a variable this far from its bounds is not at one
_DIVISORS = 6
_AGGREGATIONS = 5
_FLIPS = 8
_LONGEST_START = 5000  # entries of a row that a combination starts from


class Variables(NamedTuple):
    """The columns and then the rows, at the optimum of the relaxation."""

    x: Any
    lower: Any
    upper: Any
    is_integer: Any


class RoundingCut(NamedTuple):
    """Over the variables `places`: gains·x is large on both sides of the split of whole·x at `at`."""

    places: Any
    gains: Any
    whole: Any
    at: int
    rest: Any  # of the equation, once `whole` is taken out
    fraction: float
    depth: float  # by how much it cuts off the optimum, over the length of `gains`


def rounded(places: Any, entries: Any, variables: Variables, may_divide: bool) -> RoundingCut | None:
    """The deepest cut from the equation entries·x = 0, or from a multiple of it."""
    x, lower, upper, is_integer = (part[places] for part in variables)
    is_high = upper - x < x - lower
    if not np.isfinite(np.where(is_high, upper, lower)).all():
        return None
    inside = np.flatnonzero(is_integer & (np.minimum(x - lower, upper - x) > _INSIDE))
    if not len(inside):
        return None
    is_free = lower < upper

    def deepest(divisors: Any, is_high: Any) -> tuple[RoundingCut, float]:
        sign, end = np.where(is_high, -1.0, 1.0), np.where(is_high, upper, lower)
        a, b = sign * entries / divisors[:, None], -(entries @ end) / divisors
        fraction = np.clip(b - np.floor(b), _AWAY, 1 - _AWAY)[:, None]
        whole = np.where(is_integer, np.ceil(a - fraction), 0.0)
        rest = a - whole
        gains = np.maximum(rest / fraction, -rest / (1 - fraction)) * is_free
        depths = (1 - gains @ np.abs(x - end)) / np.sqrt((gains * gains).sum(axis=1) + _TINY)
        depths[np.abs(b - np.rint(b)) < _AWAY] = -1.0
        k = depths.argmax()
        at = round(np.floor(b[k]) + (sign * whole[k]) @ end)
        cut = RoundingCut(
            places, sign * gains[k], sign * whole[k], at, sign * rest[k], fraction[k, 0], depths[k]
        )
        return cut, divisors[k]

    if not may_divide:
        best, _ = deepest(np.ones(1), is_high)
        return best if best.depth > 0 else None
    sizes = np.abs(entries[inside])
    best, divisor = deepest(np.unique([*sizes[:_DIVISORS], np.abs(entries[is_integer]).max()]), is_high)
    if best.depth > 0:
        best, divisor = deepest(divisor / np.array([1.0, 2, 4, 8]), is_high)
    for k in inside[np.isfinite(upper[inside] - lower[inside])][:_FLIPS]:  # measured from its other bound
        flipped = is_high ^ (np.arange(len(places)) == k)
        cut, _ = deepest(np.array([divisor]), flipped)
        if cut.depth > best.depth:
            best, is_high = cut, flipped
    return best if best.depth > 0 else None


def from_multipliers(transposed: Any, multipliers: Any, variables: Variables) -> RoundingCut | None:
    """Gomory's cut, if the multipliers give a row of the tableau."""
    multipliers = np.where(np.abs(multipliers) > _TINY, multipliers, 0.0)
    entries = np.concatenate([transposed @ multipliers, -multipliers])
    places = np.flatnonzero(np.abs(entries) > _TINY)
    return rounded(places, entries[places], variables, may_divide=False)


class Combinations:
    """Short combinations of the model's rows, in which continuous columns off their bounds cancel."""

    def __init__(self, matrix: Any, variables: Variables) -> None:
        self._variables, self._width = variables, matrix.shape[1]
        self._matrix, self._columns = matrix, matrix.tocsc()
        self._slack = np.minimum(variables.x - variables.lower, variables.upper - variables.x)
        self._lengths = np.diff(matrix.indptr)
        # A row such as flow ≤ capacity · switch can stand in for the flow's own bound, if it is nearer.
        self._switch_rows: dict[int, int] = {}
        self._distance = self._slack[: self._width].copy()
        for i in np.flatnonzero(self._lengths == 2).tolist():
            row = self._row(i)
            flows = [j for j in row if j < self._width and not variables.is_integer[j]]
            if len(flows) == 1:
                distance = self._slack[self._width + i] / abs(row[flows[0]])
                is_used = variables.x[flows[0]] > variables.lower[flows[0]] + _INSIDE
                if distance < self._distance[flows[0]] + _INSIDE * is_used - _INSIDE * (not is_used):
                    self._switch_rows[flows[0]], self._distance[flows[0]] = i, distance

    def _row(self, i: int) -> dict[int, float]:
        """As an equation: a·w - r = 0."""
        span = slice(*self._matrix.indptr[i : i + 2])
        return dict(zip(self._matrix.indices[span].tolist(), self._matrix.data[span].tolist())) | {
            self._width + i: -1.0
        }

    def starts(self) -> list[int]:
        """The rows that are tight and have a column off its bounds."""
        is_inside = self._slack[: self._width] > _INSIDE
        has_inside = abs(self._matrix) @ is_inside > 0
        # A row that one integer could fill up may give a cut too.
        reach = abs(self._matrix).multiply(self._variables.is_integer[: self._width] & is_inside).max(axis=1)
        is_tight = self._slack[self._width :] <= _INSIDE + reach.toarray().ravel() / 2
        is_switch = np.isin(np.arange(len(is_tight)), list(self._switch_rows.values()))
        return np.flatnonzero(has_inside & is_tight & ~is_switch & (self._lengths <= _LONGEST_START)).tolist()

    def cuts(self, start: int) -> Iterator[RoundingCut | None]:
        """One try for each row that is added to the combination, until one gives a cut."""
        equation, used = self._row(start), {start}
        for _ in range(_AGGREGATIONS):
            switched = dict(equation)
            for j in equation.keys() & self._switch_rows.keys():
                self._cancel(switched, j, self._switch_rows[j])
            entries = np.array(list(switched.values()))
            kept = np.abs(entries) > _TINY * np.abs(entries).max(initial=0)
            cut = rounded(
                np.array(list(switched), int)[kept], entries[kept], self._variables, may_divide=True
            )
            yield cut
            found = None if cut else self._next_row(equation, used)
            if found is None:
                return
            self._cancel(equation, *found)
            used.add(found[1])

    def _next_row(self, equation: dict[int, float], used: set[int]) -> tuple[int, int] | None:
        """The continuous column that is farthest from its bounds, and the shortest tight row that has it."""
        loose = [j for j in equation if j < self._width and not self._variables.is_integer[j]]
        for j in sorted(loose, key=lambda j: -self._distance[j]):
            if self._distance[j] <= _INSIDE:
                break
            rows = self._columns.indices[slice(*self._columns.indptr[j : j + 2])].tolist()
            rows = [i for i in rows if i not in used and self._slack[self._width + i] <= _INSIDE]
            if rows:
                return j, min(rows, key=lambda i: self._lengths[i])
        return None

    def _cancel(self, equation: dict[int, float], column: int, i: int) -> None:
        row = self._row(i)
        factor = equation.pop(column) / row.pop(column)
        for j, a in row.items():
            equation[j] = equation.get(j, 0.0) - factor * a
