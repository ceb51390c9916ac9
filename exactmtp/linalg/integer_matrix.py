"""The integer matrices on which lifting works."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz

from exactmtp.linalg.vector import Vector


class IntegerMatrix(NamedTuple):
    height: int
    columns: Sequence[dict[int, fmpz]]

    def times(self, x: Sequence[fmpz], transposed: bool) -> list[fmpz]:
        zero = fmpz(0)
        if transposed:
            return [sum((a * x[i] for i, a in column.items()), zero) for column in self.columns]
        product = [zero] * self.height
        for weight, column in zip(x, self.columns):
            if weight:
                for i, a in column.items():
                    product[i] += a * weight
        return product

    def solves(self, x: Vector, right: Sequence[fmpz], transposed: bool) -> bool:
        return self.times(x.numerators, transposed) == [b * x.denominator for b in right]

    def hadamard_bits(self) -> int:
        """A bound on the length of any minor."""
        return sum(
            max(a.bit_length() for a in column.values()) + len(column).bit_length() // 2 + 1
            for column in self.columns
            if column
        )
