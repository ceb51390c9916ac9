"""Sparse rational matrices."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import methodcaller, mul
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpz

from exactmtp.base.memory import require_room
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.dense import DenseBlock
from exactmtp.linalg.products import LONG_COLUMN, IntegerForm
from exactmtp.linalg.vector import (
    SHORT_BITS,
    Vector,
    common_denominator,
    largest_size,
    pairwise_sum,
    require_room_to_spread,
)

Sparse: TypeAlias = dict[int, fmpq]

_MOST_AT_ONCE = 2048  # short entries, for which FLINT needs little memory whatever their denominators
_MODEST_BITS = 2**30  # of a product; up to here a rough bound on its length will do


def as_integers(values: Collection[fmpq]) -> tuple[list[fmpz], fmpz]:
    """The values as integers over their least common denominator.

    >>> as_integers([fmpq(1, 2), fmpq(2, 3)])
    ([3, 4], 6)
    """
    if LONG_COLUMN <= len(values) <= _MOST_AT_ONCE and max(map(fmpq.height_bits, values)) <= SHORT_BITS:
        integers, scale = fmpq_mat(1, len(values), list(values)).numer_denom()
        return integers.entries(), scale
    scale = common_denominator(values)
    if scale == 1:
        return [a.p for a in values], scale
    require_room_to_spread(scale, values)
    return [(a * scale).p for a in values], scale


class Matrix:
    """`height` rows, held as one dict of nonzeros for each column. Instances never change.

    Dense `blocks` hold further entries, at places where there are no others. Products leave them as they
    are, but `columns` and `rows` convert every entry to a fraction, which is slow for a large block.
    """

    def __init__(self, height: int, columns: Sequence[Sparse], blocks: Sequence[DenseBlock] = ()) -> None:
        self.height, self.width, self.blocks = height, len(columns), blocks
        self._columns = columns
        self._latest: dict[bool, tuple[Vector, Vector]] = {}

    @cached_property
    def columns(self) -> Sequence[Sparse]:
        if not self.blocks:
            return self._columns
        rows = list(self.sparse_part.rows)
        for block in self.blocks:
            for i, row in zip(block.rows, block.all_rows()):
                rows[i] = row | rows[i]
        return Matrix(self.width, rows).rows

    @cached_property
    def _sparse_part(self) -> Matrix:
        return Matrix(self.height, self._columns)

    @property
    def sparse_part(self) -> Matrix:
        return self._sparse_part if self.blocks else self

    @cached_property
    def _block_rows(self) -> dict[int, tuple[DenseBlock, int]]:
        """A row is in one block at most."""
        return {i: (block, place) for block in self.blocks for place, i in enumerate(block.rows)}

    def row(self, i: int) -> Sparse:
        if not self.blocks:
            return self.rows[i]
        if i not in self._block_rows:
            return self.sparse_part.rows[i]
        block, place = self._block_rows[i]
        return block.row(place) | self.sparse_part.rows[i]

    def largest_in_row(self, i: int) -> fmpq:
        largest = _largest(self.sparse_part.rows[i])
        if i not in self._block_rows:
            return largest
        block, place = self._block_rows[i]
        return max(largest, block.largest_in_row(place))

    def largest_in_column(self, j: int) -> fmpq:
        largest = _largest(self._columns[j])
        for block in self.blocks:
            if j in block.columns:
                largest = max(largest, block.largest_in_column(block.columns.index(j)))
        return largest

    @property
    def entries(self) -> int:
        """The number of stored entries."""
        return sum(map(len, self._columns)) + sum(len(block.doubles) for block in self.blocks)

    @cached_property
    def rows(self) -> list[Sparse]:
        rows: list[Sparse] = [{} for _ in range(self.height)]
        for j, column in enumerate(self.columns):
            for i, entry in column.items():
                rows[i][j] = entry
        return rows

    def length(self) -> int:
        """The bits of all the entries, which is what makes exact pivots expensive."""
        return sum(a.height_bits() for column in self.columns for a in column.values())

    def afresh(self) -> Matrix:
        """A matrix with the same entries, and with no cached products."""
        return Matrix(self.height, self._columns, [replace(block) for block in self.blocks])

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
        return _WithDiagonal(columns, self, additions)

    @cached_property
    def integer_columns(self) -> list[tuple[list[fmpz], fmpz]]:
        """Each column's nonzeros as integers over that column's own denominator."""
        return [as_integers(column.values()) for column in self.columns]

    @cached_property
    def _integer_form(self) -> IntegerForm | None:
        return IntegerForm.of(self.height, self._columns)

    def prepare_products(self) -> None:
        """Do now what the first product would have to do."""
        self._integer_form  # noqa: B018

    def times(self, x: Vector) -> Vector:
        return self._product(x, transposed=False)

    def transposed_times(self, y: Vector) -> Vector:
        return self._product(y, transposed=True)

    def _product(self, x: Vector, transposed: bool) -> Vector:
        """The latest product is cached, since finding, evaluating and checking an answer all need it."""
        if len(x.numerators) != (self.height if transposed else self.width):
            raise ValueError("the vector does not fit the matrix")
        x = Vector(list(x.numerators), x.denominator)  # a copy, which no caller can change
        factor, product = self._latest.get(transposed, (None, x))
        if factor != x:
            product = self._multiply(x, transposed)
            self._latest[transposed] = x, product
        return Vector(list(product.numerators), product.denominator)

    def _multiply(self, x: Vector, transposed: bool) -> Vector:
        if not self.blocks:
            return self._sparse_product(x, transposed)
        product = self.sparse_part._sparse_product(x, transposed)
        for block in self.blocks:
            places = block.columns if transposed else block.rows
            part = (
                block.transposed_times(x.take(block.rows))
                if transposed
                else block.times(x.take(block.columns))
            )
            product = product.patched(places, part.minus(product.take(places).negated()))
        return product

    def _sparse_product(self, x: Vector, transposed: bool) -> Vector:
        has_fractions = x.has_fractions()
        require_room(self._product_bits(x, transposed, has_fractions))
        form = None if has_fractions else self._integer_form
        if form is None:
            return _in_fractions(self.columns if transposed else self.rows, x)
        totals = form.transposed_times(x.numerators) if transposed else form.times(x.numerators)
        return Vector(totals, x.denominator * form.denominator)

    def _product_bits(self, x: Vector, transposed: bool, has_fractions: bool) -> int:
        """About as many bits as the numerators of x bring into the product."""
        length = methodcaller("height_bits") if has_fractions else fmpz.bit_length
        lengths: list[int] = list(map(length, x.numerators))
        bits = max(lengths, default=0) * (self.width if transposed else self.height)
        if bits <= _MODEST_BITS:
            return bits
        reaches = map(len, self.rows if transposed else self.columns)
        return min(bits, sum(map(mul, lengths, reaches)))

    def in_c(self, w: Vector) -> Vector:
        """(w, Aw), the point of the subspace C with these columns."""
        return w.joined(self.times(w))

    def in_d(self, y: Vector) -> Vector:
        """(A'y, -y), a point of its complement D."""
        return self.transposed_times(y).joined(y.negated())


class _WithDiagonal(Matrix):
    """A matrix plus a diagonal. Its products reuse the integer form of the original matrix."""

    def __init__(self, columns: Sequence[Sparse], base: Matrix, additions: Mapping[int, fmpq]) -> None:
        super().__init__(base.height, columns)
        self._base = base
        self._diagonal = Matrix(
            base.height, [{j: additions[j]} if additions.get(j) else {} for j in range(base.width)]
        )

    def _multiply(self, x: Vector, transposed: bool) -> Vector:
        added = self._diagonal._multiply(x, transposed)
        return self._base._multiply(x, transposed).minus(added.negated())


def _in_fractions(lines: Sequence[Sparse], x: Vector) -> Vector:
    """The product of x with each line, where the lines or x have no short common denominator."""
    weights = {k: weight for k, weight in enumerate(x.numerators) if weight}
    totals = [pairwise_sum([a * weights[k] for k, a in line.items() if k in weights]) for line in lines]
    return Vector(totals, x.denominator)


def _largest(line: Sparse) -> fmpq:
    if len(line) < LONG_COLUMN:
        return largest_size(line.values())
    integers, denominator = as_integers(line.values())  # which are far quicker to compare
    return fmpq(max(map(abs, integers)), denominator)
