"""Sparse rational matrices."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

from flint import fmpq, fmpz

from exactmtp.linalg.vector import Vector, common_denominator

Sparse: TypeAlias = dict[int, fmpq]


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

    @cached_property
    def integer_columns(self) -> list[tuple[list[fmpz], fmpz]]:
        """Each column's nonzeros as integers over that column's own denominator."""
        scales = (common_denominator(column.values()) for column in self.columns)
        return [
            (
                [a.p for a in column.values()] if scale == 1 else [(a * scale).p for a in column.values()],
                scale,
            )
            for column, scale in zip(self.columns, scales)
        ]

    @cached_property
    def _denominator(self) -> fmpz:
        denominator = fmpz(1)
        for _, scale in self.integer_columns:
            denominator = denominator.lcm(scale)
        return denominator

    def times(self, x: Vector) -> Vector:
        product = [fmpz(0)] * self.height
        for n, column, (integers, scale) in zip(
            x.numerators, self.columns, self.integer_columns, strict=True
        ):
            if n:
                weight = n * (self._denominator // scale)
                for i, a in zip(column, integers):
                    product[i] += a * weight
        return Vector(product, x.denominator * self._denominator)

    def transposed_times(self, y: Vector) -> Vector:
        weights, zero, product = y.numerators, fmpz(0), []
        for column, (integers, scale) in zip(self.columns, self.integer_columns):
            total = zero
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
