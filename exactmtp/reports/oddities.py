"""Numbers of a conflict or a ray that are unlike the rest of their family, as a wrong unit or sign is.

This is a hint of where to look. Nothing is proved by it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

from flint import fmpq

from exactmtp.base.numbers import Extended, Infinity, printable
from exactmtp.model.naming import family_of
from exactmtp.model.problem import Problem
from exactmtp.reports.layout import Report, Table, decimal

T = TypeVar("T")
_Family = tuple[bool, str]  # whether it is one of columns, and the stem of its names

_FEWEST = 8  # numbers, below which a family has no usual size
_SAMPLE = 200  # numbers that stand for a large family
_FACTOR = 20  # by which an odd number lies beyond the usual ones
_SHOWN = 5


class Oddity(NamedTuple):
    what: str
    value: fmpq
    usual: tuple[fmpq, fmpq]


class Families:
    """The user's variables, numbered as the problem's costs are, by family."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.width = problem, len(problem.column_names)
        self._columns, self._rows = problem.own_columns, problem.own_rows

    def __contains__(self, j: int) -> bool:
        return j < len(self._columns) or 0 <= j - self.width < len(self._rows)

    def _name(self, j: int) -> str:
        return self._columns[j] if j < self.width else self._rows[j - self.width]

    def _family(self, j: int) -> _Family:
        return j < self.width, family_of(self._name(j))

    @cached_property
    def _column_families(self) -> dict[str, list[int]]:
        return _by_family(self._columns, 0)

    @cached_property
    def _row_families(self) -> dict[str, list[int]]:
        return _by_family(self._rows, self.width)

    def _peers(self, family: _Family) -> Sequence[int]:
        """Variables that stand for the family."""
        is_column, stem = family
        return _sample((self._column_families if is_column else self._row_families)[stem])

    def odd_numbers(self, what: str, among: Iterable[int], number: Callable[[int], Extended]) -> list[Oddity]:
        """Of a number that each variable has, such as its upper bound."""

        @cache
        def usual(family: _Family) -> tuple[fmpq, fmpq] | None:
            return _usual([number(j) for j in self._peers(family)])

        found = []
        for j in among:
            value, span = number(j), usual(self._family(j))
            if span and not isinstance(value, Infinity) and _is_odd(value, span):
                found.append(Oddity(f"{what} of {printable(self._name(j))}", value, span))
        return found

    def odd_coefficients(self, rows: Iterable[int]) -> Iterator[Oddity]:
        """The first for each family of columns in each family of rows."""
        by_family: dict[_Family, list[int]] = {}
        for j in rows:
            by_family.setdefault(self._family(j), []).append(j)
        for family, among in by_family.items():
            peers: dict[_Family, list[Extended]] = {}
            for _, column, entry in self._entries(self._peers(family)):
                peers.setdefault(self._family(column), []).append(entry)
            usual = {columns: _usual(_sample(entries)) for columns, entries in peers.items()}
            for row, column, entry in self._entries(among):
                span = usual.get(self._family(column))
                if span and _is_odd(entry, span):
                    del usual[self._family(column)]
                    place = f"{printable(self._name(column))} in {printable(self._name(row))}"
                    yield Oddity(f"coefficient of {place}", entry, span)

    def _entries(self, rows: Iterable[int]) -> Iterator[tuple[int, int, fmpq]]:
        for row in rows:
            for column, entry in self.problem.matrix.rows[row - self.width].items():
                if column in self:
                    yield row, column, entry


def oddities_report(oddities: Sequence[Oddity]) -> Report:
    rows = [
        (odd.what, decimal(odd.value, 6), " to ".join(dict.fromkeys(decimal(end, 3) for end in odd.usual)))
        for odd in oddities[:_SHOWN]
    ]
    if rows:
        title = "worth a look, since they are unlike the rest of their family"
        yield Table(title, rows, len(oddities) - len(rows), ("number", "is", "most are"))


def _by_family(names: Sequence[str], first: int) -> dict[str, list[int]]:
    members: dict[str, list[int]] = defaultdict(list)
    for j, stem in enumerate(map(family_of, names), first):
        members[stem].append(j)
    return members


def _sample(items: Sequence[T]) -> Sequence[T]:
    """Spread over all of them, by a step that no period in the data is likely to share."""
    if len(items) <= _SAMPLE:
        return items
    return [items[k * 1_000_003 % len(items)] for k in range(_SAMPLE)]


def _usual(numbers: Iterable[Extended]) -> tuple[fmpq, fmpq] | None:
    """The span of the finite nonzero ones, without the outer eighths."""
    ordered = sorted(number for number in numbers if not isinstance(number, Infinity) and number)
    outer = len(ordered) // _FEWEST
    return (ordered[outer], ordered[-1 - outer]) if outer else None


def _is_odd(value: fmpq, usual: tuple[fmpq, fmpq]) -> bool:
    low, high = usual
    if low < 0 < high:
        return bool(abs(value) > _FACTOR * max(-low, high))
    near, far = (low, high) if low > 0 else (high, low)
    return bool(value) and (value / near * _FACTOR < 1 or value / far > _FACTOR)
