"""Sparse rational matrices."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import repeat
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from exactmtp.base.numbers import ZERO
from exactmtp.linalg.vector import Vector, common_denominator

Sparse: TypeAlias = dict[int, fmpq]

_LONG_COLUMN = 24  # nonzeros, from which a call into FLINT costs less than a Python loop
_ZEROS_ALLOWED = 3  # for each nonzero of a dense block, which bounds its memory


def as_integers(values: Collection[fmpq]) -> tuple[list[fmpz], fmpz]:
    """The values as integers over their least common denominator.

    >>> as_integers([fmpq(1, 2), fmpq(2, 3)])
    ([3, 4], 6)
    """
    if len(values) >= _LONG_COLUMN:
        integers, scale = fmpq_mat(1, len(values), list(values)).numer_denom()
        return integers.entries(), scale
    scale = common_denominator(values)
    return [a.p for a in values] if scale == 1 else [(a * scale).p for a in values], scale


class _DenseBlock(NamedTuple):
    """Whole columns of a matrix: row k of `integers` is integer column `columns[k]`, at `rows`."""

    rows: list[int]
    columns: list[int]
    integers: fmpz_mat


class Matrix:
    """`height` rows, held as one dict of nonzeros for each column. Instances never change."""

    def __init__(self, height: int, columns: Sequence[Sparse]) -> None:
        self.height, self.width, self.columns = height, len(columns), columns

    @cached_property
    def rows(self) -> list[Sparse]:
        rows: list[Sparse] = [{} for _ in range(self.height)]
        for j, column in enumerate(self.columns):
            for i, entry in column.items():
                rows[i][j] = entry
        return rows

    def length(self) -> int:
        """The bits of all the entries, which is what makes exact pivots dear."""
        return sum(a.height_bits() for column in self.columns for a in column.values())

    def transposed(self) -> Matrix:
        return Matrix(self.width, self.rows)

    def negated(self) -> Matrix:
        return Matrix(self.height, [{i: -a for i, a in column.items()} for column in self.columns])

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
        place = {i: k for k, i in enumerate(rows)}
        return Matrix(
            len(rows), [{place[i]: a for i, a in self.columns[j].items() if i in place} for j in columns]
        )

    def with_diagonal(self, additions: Mapping[int, fmpq]) -> Matrix:
        """This matrix with additions[j] added to entry (j, j). The other columns are shared.

        >>> Matrix(2, [{0: fmpq(1)}, {}]).with_diagonal({0: fmpq(-1), 1: fmpq(2)}).columns
        [{}, {1: 2}]
        """
        if not additions:
            return self
        columns = list(self.columns)
        for j, addition in additions.items():
            columns[j] = {**columns[j], j: columns[j].get(j, ZERO) + addition}
            if not columns[j][j]:
                del columns[j][j]
        return Matrix(self.height, columns)

    @cached_property
    def integer_columns(self) -> list[tuple[list[fmpz], fmpz]]:
        """Each column's nonzeros as integers over that column's own denominator."""
        return [as_integers(column.values()) for column in self.columns]

    @cached_property
    def _denominator(self) -> fmpz:
        denominator = fmpz(1)
        for _, scale in self.integer_columns:
            denominator = denominator.lcm(scale)
        return denominator

    @cached_property
    def _dense(self) -> _DenseBlock | None:
        """The long columns, if they mostly share their rows. FLINT multiplies those."""
        long = [j for j, column in enumerate(self.columns) if len(column) >= _LONG_COLUMN]
        rows = sorted(set().union(*(self.columns[j] for j in long)))
        nonzeros = sum(len(self.columns[j]) for j in long)
        if not long or len(rows) * len(long) > (1 + _ZEROS_ALLOWED) * nonzeros:
            return None
        entries: list[fmpz] = []
        for j in long:
            integers = dict(zip(self.columns[j], self.integer_columns[j][0]))
            entries += map(integers.get, rows, repeat(fmpz(0)))
        return _DenseBlock(rows, long, fmpz_mat(len(long), len(rows), entries))

    def times(self, x: Vector) -> Vector:
        zero, denominator = fmpz(0), self._denominator
        pairs = zip(x.numerators, self.integer_columns, strict=True)
        weights = [n * (denominator // scale) if n else zero for n, (_, scale) in pairs]
        product = [zero] * self.height
        if self._dense is not None:
            rows, columns, block = self._dense
            totals = fmpz_mat([[weights[j] for j in columns]]) * block
            for i, total in zip(rows, totals.entries()):
                product[i] = total
            for j in columns:
                weights[j] = zero  # so that the loop below passes over it
        for weight, column, (integers, _) in zip(weights, self.columns, self.integer_columns):
            if weight:
                for i, a in zip(column, integers):
                    product[i] += a * weight
        return Vector(product, x.denominator * denominator)

    def transposed_times(self, y: Vector) -> Vector:
        weights, zero, product = y.numerators, fmpz(0), []
        dense_totals: dict[int, fmpz] = {}
        if self._dense is not None:
            rows, columns, block = self._dense
            totals = block * fmpz_mat(len(rows), 1, [weights[i] for i in rows])
            dense_totals = dict(zip(columns, totals.entries()))
        for j, (column, (integers, scale)) in enumerate(zip(self.columns, self.integer_columns)):
            total = dense_totals.get(j, zero)
            if j not in dense_totals:
                for i, a in zip(column, integers):
                    if weights[i]:
                        total += a * weights[i]
            product.append(total * (self._denominator // scale) if total else zero)
        return Vector(product, y.denominator * self._denominator)

    def in_c(self, w: Vector) -> Vector:
        """(w, Aw), the point of the subspace C with these columns."""
        return w.joined(self.times(w))

    def in_d(self, y: Vector) -> Vector:
        """(A'y, -y), a point of its complement D."""
        return self.transposed_times(y).joined(y.negated())
