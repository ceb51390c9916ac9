"""Products of a rational matrix and an integer vector, in integers alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, compress, count, repeat
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactmtp.base.numbers import ZERO
from exactmtp.base.repeats import distinct

LONG_COLUMN = 24  # nonzeros, from which a call into FLINT costs less than a Python loop
_ZEROS_ALLOWED = 3  # zeros allowed for each nonzero of a dense block, which bounds its memory
_LONGEST_DENOMINATOR = 4096  # bits; enough for any mix of doubles and their decimal forms
_BATCH = 256  # entries that FLINT puts over one denominator at a time, before its length is looked at


class _DenseBlock(NamedTuple):
    """Whole columns of a matrix: row k of `integers` is column `columns[k]`, at `rows`."""

    rows: list[int]
    columns: list[int]
    integers: fmpz_mat


class IntegerForm(NamedTuple):
    """A matrix times `denominator`: a dense block, and the nonzeros of the other columns in one list.

    >>> form = IntegerForm.of(2, [{0: fmpq(1, 2), 1: fmpq(1)}, {1: fmpq(1, 3)}])
    >>> form.times([fmpz(1), fmpz(3)]), form.denominator
    ([3, 12], 6)
    """

    height: int
    width: int
    denominator: fmpz
    dense: _DenseBlock | None
    columns: list[int]
    rows: list[int]
    integers: list[fmpz]

    @staticmethod
    def of(height: int, columns: Sequence[Mapping[int, fmpq]]) -> IntegerForm | None:
        """None if the common denominator is long, as every product would then be."""
        dense_rows, dense_columns = _dense_part(columns)
        sparse = list(columns)
        entries: list[fmpq] = []
        for j in dense_columns:
            entries += map(columns[j].get, dense_rows, repeat(ZERO))
            sparse[j] = {}
        dense_count = len(entries)
        entries += chain.from_iterable(column.values() for column in sparse)
        scaled = over_short_denominator(entries)
        if scaled is None:
            return None
        integers, denominator = scaled
        dense = None
        if dense_columns:
            block = fmpz_mat(len(dense_columns), len(dense_rows), integers[:dense_count])
            dense = _DenseBlock(dense_rows, dense_columns, block)
        rows = list(chain.from_iterable(sparse))
        owners = list(chain.from_iterable(map(repeat, count(), map(len, sparse))))
        return IntegerForm(height, len(columns), denominator, dense, owners, rows, integers[dense_count:])

    def times(self, x: Sequence[fmpz]) -> list[fmpz]:
        product = [fmpz(0)] * self.height
        if self.dense is not None:
            totals = fmpz_mat([[x[j] for j in self.dense.columns]]) * self.dense.integers
            for i, total in zip(self.dense.rows, totals.entries()):
                product[i] = total
        return self._add_terms(product, self.rows, list(map(x.__getitem__, self.columns)))

    def transposed_times(self, y: Sequence[fmpz]) -> list[fmpz]:
        product = [fmpz(0)] * self.width
        if self.dense is not None:
            totals = self.dense.integers * fmpz_mat(len(self.dense.rows), 1, [y[i] for i in self.dense.rows])
            for j, total in zip(self.dense.columns, totals.entries()):
                product[j] = total
        return self._add_terms(product, self.columns, list(map(y.__getitem__, self.rows)))

    def _add_terms(self, totals: list[fmpz], places: list[int], weights: list[fmpz]) -> list[fmpz]:
        """Add each nonzero times its weight to the total at its place. Zeros cost no arithmetic."""
        for place, integer, weight in compress(zip(places, self.integers, weights), weights):
            total = totals[place]
            totals[place] = total + integer * weight if total else integer * weight
        return totals


def _dense_part(columns: Sequence[Mapping[int, fmpq]]) -> tuple[list[int], list[int]]:
    """The rows of the long columns and those columns, if they mostly share their rows."""
    long = [j for j, column in enumerate(columns) if len(column) >= LONG_COLUMN]
    rows = sorted(set().union(*(columns[j] for j in long)))
    nonzeros = sum(len(columns[j]) for j in long)
    return (rows, long) if len(rows) * len(long) <= (1 + _ZEROS_ALLOWED) * nonzeros else ([], [])


def over_short_denominator(entries: list[fmpq]) -> tuple[list[fmpz], fmpz] | None:
    """The entries as integers over one denominator, unless that is long. Repeated entries share theirs."""
    different, positions = distinct(entries)
    batches, denominator = [], fmpz(1)
    for start in range(0, len(different), _BATCH):
        batch = different[start : start + _BATCH]
        numerators, scale = fmpq_mat(1, len(batch), batch).numer_denom()
        batches.append((numerators, scale))
        denominator = denominator.lcm(scale)
        if denominator.bit_length() > _LONGEST_DENOMINATOR:
            return None
    integers: list[fmpz] = []
    for numerators, scale in batches:
        integers += (numerators * (denominator // scale)).entries()
    return list(map(integers.__getitem__, positions)), denominator
