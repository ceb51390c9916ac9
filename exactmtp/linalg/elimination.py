"""Sparse Gaussian elimination with Markowitz pivoting, over the rationals or any other exact field."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.memory import require_room
from exactmtp.linalg.vector import SHORT_BITS, require_room_to_spread
from exactmtp.linalg.work import spend

_LINES_SEARCHED = 3  # the shortest rows and columns, among which a pivot is chosen


class Step(NamedTuple):
    row: int
    column: int
    pivot: Any
    upper: dict[int, Any]  # the rest of the pivot row
    lower: dict[int, Any]  # the multiples of it that were taken from other rows


class _Active:
    """The part of the matrix that is still to be eliminated, with its lines queued by length."""

    def __init__(self, height: int, columns: Sequence[Mapping[int, Any]]) -> None:
        self.rows: list[dict[int, Any]] = [{} for _ in range(height)]
        self.columns = [set(column) for column in columns]
        for j, column in enumerate(columns):
            for i, entry in column.items():
                self.rows[i][j] = entry
        self.row_queue = [(len(row), i) for i, row in enumerate(self.rows) if row]
        self.column_queue = [(len(column), j) for j, column in enumerate(self.columns) if column]
        heapify(self.row_queue)
        heapify(self.column_queue)

    def choose(self) -> tuple[int, int] | None:
        rows, columns = self.rows, self.columns
        short_columns = _shortest(self.column_queue, columns)
        if not short_columns:
            return None
        if len(columns[short_columns[0]]) == 1:
            return next(iter(columns[short_columns[0]])), short_columns[0]
        short_rows = _shortest(self.row_queue, rows)
        if len(rows[short_rows[0]]) == 1:
            return short_rows[0], next(iter(rows[short_rows[0]]))
        places = [(i, j) for j in short_columns for i in columns[j]]
        places += [(i, j) for i in short_rows for j in rows[i]]
        return min(places, key=lambda place: (len(rows[place[0]]) - 1) * (len(columns[place[1]]) - 1))

    def eliminate(self, row: int, column: int) -> Step:
        rows, columns = self.rows, self.columns
        upper = rows[row]
        rows[row] = {}
        others = columns[column]
        columns[column] = set()
        others.discard(row)
        pivot = upper.pop(column)
        lower = {}
        if others and type(pivot) is fmpq:
            require_room(_fill_bits(pivot, upper.values(), [rows[i][column] for i in others]))
        for i in others:
            target = rows[i]
            lower[i] = factor = target.pop(column) / pivot
            for j, entry in upper.items():
                if j not in target:
                    target[j] = -factor * entry
                    columns[j].add(i)
                    continue
                value = target[j] - factor * entry
                if value:
                    target[j] = value
                else:
                    del target[j]
                    columns[j].discard(i)
            if target:
                heappush(self.row_queue, (len(target), i))
        for j in upper:
            columns[j].discard(row)
            if columns[j]:
                heappush(self.column_queue, (len(columns[j]), j))
        return Step(row, column, pivot, upper, lower)


def _fill_bits(pivot: fmpq, row: Collection[fmpq], column: Collection[fmpq]) -> int:
    """The most bits that a step adds: each entry of its row meets each entry of its column, and the pivot."""
    row_bits, column_bits = (sum(map(fmpq.height_bits, line)) for line in (row, column))
    return len(column) * row_bits + (len(row) + 1) * (column_bits + len(column) * pivot.height_bits())


def _shortest(queue: list[tuple[int, int]], lines: Sequence[Any]) -> list[int]:
    """The shortest nonempty lines. Outdated entries of the queue are dropped on the way."""
    while queue and len(lines[queue[0][1]]) != queue[0][0]:
        heappop(queue)
    if queue and queue[0][0] == 1:
        return [queue[0][1]]
    found: list[int] = []
    while queue and len(found) < _LINES_SEARCHED:
        length, index = heappop(queue)
        if len(lines[index]) == length and index not in found:
            found.append(index)
    for index in found:
        heappush(queue, (len(lines[index]), index))
    return found


class LU:
    """The factors of a matrix of any shape and rank. Its pivots mark a largest nonsingular submatrix.

    `watch` sees every step, and may raise to give up on a factorisation that grows too expensive.
    The factors are left unfinished after a step for which `until` is true.
    """

    def __init__(
        self,
        height: int,
        columns: Sequence[Mapping[int, Any]],
        watch: Callable[[Step], None] | None = None,
        until: Callable[[Step], bool] | None = None,
    ) -> None:
        active = _Active(height, columns)
        self.steps: list[Step] = []
        for place in iter(active.choose, None):
            step = active.eliminate(*place)
            self.steps.append(step)
            if step.lower and step.upper:
                tick()
                spend(len(step.upper) * len(step.lower))
                if watch is not None:
                    watch(step)
                if until is not None and until(step):
                    break

    @cached_property
    def _upper_by_column(self) -> dict[int, dict[int, Any]]:
        return _transposed({step.row: step.upper for step in self.steps})

    @cached_property
    def _lower_by_row(self) -> dict[int, dict[int, Any]]:
        return _transposed({step.row: step.lower for step in self.steps})

    def eliminated(self, right: Mapping[int, Any]) -> dict[int, Any]:
        """The right-hand side after the row operations of all the steps."""
        rest = dict(right)
        for row, _, _, _, lower in self.steps:
            if lower:
                value = rest.get(row)
                if value:
                    subtract(rest, value, lower)
        return rest

    def solve(self, right: Mapping[int, Any]) -> dict[int, Any]:
        """The nonzeros of x with Mx = right on the pivot rows, and x zero off the pivot columns."""
        rest = self.eliminated(right)
        x = {}
        above = self._upper_by_column
        for row, column, pivot, _, _ in reversed(self.steps):
            value = rest.get(row)
            if value:
                x[column] = value = _quotient(value, pivot)
                if column in above:
                    subtract(rest, value, above[column])
        return x

    def solve_transposed(self, right: Mapping[int, Any]) -> dict[int, Any]:
        rest = dict(right)
        y = {}
        before = self._lower_by_row
        for row, column, pivot, upper, _ in self.steps:
            value = rest.get(column)
            if value:
                y[row] = value = _quotient(value, pivot)
                subtract(rest, value, upper)
        for row, _, _, _, _ in reversed(self.steps):
            if row in before:
                value = y.get(row)
                if value:
                    subtract(y, value, before[row])
        return {i: value for i, value in y.items() if value}


def _is_long(number: Any) -> bool:
    """Whether one operation on the number may take long. A residue modulo a prime never does."""
    return type(number) is fmpq and number.height_bits() > SHORT_BITS


def _quotient(value: Any, pivot: Any) -> Any:
    quotient = value / pivot
    if _is_long(quotient):
        tick()
        require_room(quotient.height_bits())
    return quotient


def subtract(target: dict[int, Any], factor: Any, line: Mapping[int, Any]) -> None:
    """target -= factor · line. Zeros that arise stay in the dict."""
    is_long = _is_long(factor)
    if is_long:
        require_room_to_spread(factor, line.values())
    minus = -factor
    for k, entry in line.items():
        if is_long:
            tick()
        target[k] = target[k] + minus * entry if k in target else minus * entry


def _transposed(lines: Mapping[int, Mapping[int, Any]]) -> dict[int, dict[int, Any]]:
    result: dict[int, dict[int, Any]] = {}
    for i, line in lines.items():
        for j, entry in line.items():
            result.setdefault(j, {})[i] = entry
    return result
