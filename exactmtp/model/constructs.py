"""Discrete constraints as users state them. Readers and adapters build them, and `lowering` translates them.

Columns are given by their numbers. A record's `name` is what reports call it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended


class Affine(NamedTuple):
    """Σ terms[j] · x_j + constant."""

    terms: Mapping[int, fmpq]
    constant: fmpq = ZERO

    @staticmethod
    def of(column: int) -> Affine:
        return Affine({column: ONE})

    def plus(self, other: Affine, factor: fmpq | int = 1) -> Affine:
        terms = dict(self.terms)
        for j, a in other.terms.items():
            terms[j] = terms.get(j, ZERO) + factor * a
        return Affine({j: a for j, a in terms.items() if a}, self.constant + factor * other.constant)

    def at(self, x: Sequence[fmpq]) -> fmpq:
        return sum((a * x[j] for j, a in self.terms.items()), self.constant)


class Condition(NamedTuple):
    """The condition that a binary column equals `value`. As a number it is 1 if true, and 0 if false."""

    column: int
    value: int = 1

    @property
    def affine(self) -> Affine:
        return Affine.of(self.column) if self.value else Affine({self.column: -ONE}, ONE)


class Implication(NamedTuple):
    """An indicator constraint: if all the conditions hold, then lower ≤ Σ terms[j] · x_j ≤ upper."""

    name: str
    conditions: Sequence[Condition]
    terms: Mapping[int, fmpq]
    lower: Extended
    upper: Extended


class Union(NamedTuple):
    """If all the conditions hold, then Σ terms[j] · x_j lies in one of the intervals.

    A semi-continuous column has the intervals (0, 0) and (lower, upper), and their hull as its own bounds.
    """

    name: str
    terms: Mapping[int, fmpq]
    intervals: Sequence[tuple[Extended, Extended]]
    conditions: Sequence[Condition] = ()


class Sos(NamedTuple):
    """At most `order` of the columns, 1 or 2, are nonzero, and two must be neighbours in this sequence."""

    name: str
    order: int
    columns: Sequence[int]


class Logic(NamedTuple):
    """result = the and, or, or xor of the operands. A result that is a bool is a constant."""

    name: str
    operator: Literal["and", "or", "xor"]
    result: Condition | bool
    operands: Sequence[Condition]


class Extremum(NamedTuple):
    """result = the least or the greatest of the operands. |x| is the greatest of x and -x."""

    name: str
    operator: Literal["min", "max"]
    result: Affine
    operands: Sequence[Affine]


class Graph(NamedTuple):
    """Columns (x, y) lie on the piecewise linear graph through the points, continued if `is_extended`.

    The points are in the order of their x. Two with the same x make a jump, with any y between them.
    """

    name: str
    x: int
    y: int
    points: Sequence[tuple[fmpq, fmpq]]
    is_extended: bool = False


Construct: TypeAlias = Implication | Union | Sos | Logic | Extremum | Graph
