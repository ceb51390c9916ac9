"""Rational vectors as integers over one denominator, so that sums and products need no gcds."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpz

from exactmtp.base.numbers import ZERO


def common_denominator(values: Iterable[fmpq]) -> fmpz:
    denominator = fmpz(1)
    for value in values:
        if value and denominator % (q := value.q):
            denominator = denominator.lcm(q)
    return denominator


def pairwise_sum(values: Sequence[fmpq]) -> fmpq:
    """By halves, so that fractions with many different denominators do not take quadratic time."""
    if len(values) <= 32:
        return sum(values, ZERO)
    half = len(values) // 2
    return pairwise_sum(values[:half]) + pairwise_sum(values[half:])


class Vector(NamedTuple):
    """Entry j is numerators[j] / denominator. The denominator is positive, and need not be the least."""

    numerators: Sequence[fmpz]
    denominator: fmpz

    @staticmethod
    def of(values: Sequence[fmpq]) -> Vector:
        denominator, zero = common_denominator(values), fmpz(0)
        return Vector([v.p * (denominator // v.q) if v else zero for v in values], denominator)

    @staticmethod
    def of_sparse(nonzeros: Mapping[int, fmpq], positions: Iterable[int]) -> Vector:
        return Vector.of([nonzeros.get(j, ZERO) for j in positions])

    def entry(self, j: int) -> fmpq:
        return fmpq(self.numerators[j], self.denominator)

    def entries(self) -> list[fmpq]:
        return [fmpq(n, self.denominator) if n else ZERO for n in self.numerators]

    def take(self, positions: Iterable[int]) -> Vector:
        return Vector([self.numerators[j] for j in positions], self.denominator)

    def over(self, multiple: fmpz) -> Sequence[fmpz]:
        """The numerators over a multiple of the denominator."""
        factor = multiple // self.denominator
        return self.numerators if factor == 1 else [n * factor if n else n for n in self.numerators]

    def negated(self) -> Vector:
        return Vector([-n for n in self.numerators], self.denominator)

    def unit(self) -> Vector:
        """The same direction, with 1 as the size of its largest entry."""
        return Vector(self.numerators, max([fmpz(1), *(abs(n) for n in self.numerators)]))

    def joined(self, other: Vector) -> Vector:
        denominator = self.denominator.lcm(other.denominator)
        return Vector([*self.over(denominator), *other.over(denominator)], denominator)

    def patched(self, positions: Iterable[int], other: Vector) -> Vector:
        """This vector with the entries of `other` put in at `positions`."""
        denominator = self.denominator.lcm(other.denominator)
        numerators = list(self.over(denominator))
        for j, numerator in zip(positions, other.over(denominator), strict=True):
            numerators[j] = numerator
        return Vector(numerators, denominator)

    def minus(self, other: Vector) -> Vector:
        denominator = self.denominator.lcm(other.denominator)
        pairs = zip(self.over(denominator), other.over(denominator), strict=True)
        return Vector([a - b for a, b in pairs], denominator)

    def dot(self, other: Vector) -> fmpq:
        pairs = zip(self.numerators, other.numerators, strict=True)
        return fmpq(sum((a * b for a, b in pairs if a and b), fmpz(0)), self.denominator * other.denominator)
