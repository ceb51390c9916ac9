"""Certificates: a statement and its witnesses. They use the model's names, but hold no copy of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, repeat
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from exactmtp.base.numbers import ZERO, Extended, to_fraction
from exactmtp.linalg.vector import Numerator, Vector
from exactmtp.model.tree import Entries, Lemma, Step


class Named(NamedTuple):
    """A vector by name, held as a `Vector` is. Names left out are zero."""

    numerators: dict[str, Numerator]
    denominator: fmpz

    @staticmethod
    def of(names: Sequence[str], vector: Vector) -> Named:
        return Named(dict(compress(zip(names, vector.numerators), vector.numerators)), vector.denominator)

    def only(self, names: Sequence[str]) -> Named:
        return Named(
            {name: self.numerators[name] for name in names if name in self.numerators}, self.denominator
        )

    def fractions(self, names: Sequence[str]) -> dict[str, Fraction]:
        return dict(zip(names, map(to_fraction, self.ordered(names).entries())))

    def ordered(self, names: Sequence[str]) -> Vector:
        return Vector(list(map(self.numerators.get, names, repeat(fmpz(0)))), self.denominator)


class Squares(NamedTuple):
    """weight · Σ (form·x)², for integer forms in the columns that `support` names."""

    weight: fmpq
    support: list[str]
    forms: list[list[fmpz]]


class Convexity(NamedTuple):
    """A proof that Q is convex: Q minus the `squares` is diagonally dominant outside the `kernel` columns."""

    squares: list[Squares]
    kernel: dict[str, Named]
    scaling: Named | None


@dataclass(frozen=True)
class Optimal:
    """The point x and the shadow prices y have no duality gap, so both are optimal (Theorem 2)."""

    x: Named
    y: Named
    objective: fmpq
    convexity: Convexity | None = None


@dataclass(frozen=True)
class Bounds:
    """lower ≤ optimum ≤ upper, in the user's sense (Proposition 6). A bound with no witness is infinite."""

    x: Named | None
    y: Named | None
    lower: Extended
    upper: Extended
    tangent: Named | None = None  # where ½ x'Qx is replaced by its tangent; x if None
    convexity: Convexity | None = None
    attained: bool | None = None  # True needs a regularly feasible y (Theorem 4)
    escape: Named | None = None  # a direction that shows there is no such y, and so no optimal x


@dataclass(frozen=True)
class Infeasible:
    """y is a Farkas vector: v = (A'y, -y) has v·x < 0 within the bounds, but a feasible x has v·x = 0."""

    y: Named


@dataclass(frozen=True)
class EmptyDomain:
    """One variable's bounds contradict each other."""

    name: str
    is_row: bool


@dataclass(frozen=True)
class Unbounded:
    """x is feasible, and the objective improves without limit along `ray` (Theorem 3)."""

    x: Named
    ray: Named


@dataclass(frozen=True)
class Nonconvex:
    """The objective is not convex along `direction`, or in a maximisation not concave."""

    direction: Named


@dataclass(frozen=True)
class Tree:
    """lower ≤ optimum ≤ upper, by branch and bound. If both are the same infinity, no point is feasible.

    The steps number the variables through `columns`, `rows` and `forms`. A form is an extra row.
    """

    x: Named | None
    lower: Extended
    upper: Extended
    columns: Sequence[str]
    rows: Sequence[str]
    forms: Sequence[Entries]
    lemmas: Sequence[Lemma]
    steps: Sequence[Step]
    convexity: Convexity | None = None


class Change(NamedTuple):
    """What is added to the numbers of one row or column. Those of the objective are in the user's sense."""

    lower: fmpq = ZERO
    upper: fmpq = ZERO
    shift: fmpq = ZERO  # the cost f(x), with its bounds, becomes f(x - shift), after the other changes
    cost: fmpq = ZERO  # the coefficient of x in the objective
    diagonal: fmpq = ZERO  # a column's own entry of Q


@dataclass(frozen=True)
class Nearby:
    """`certificate` holds for the model with these changes. It proves nothing about the model itself."""

    change: fmpq  # no relative change is larger
    rows: dict[str, Change]
    columns: dict[str, Change]
    certificate: Optimal | Bounds | Tree


@dataclass(frozen=True)
class WithNearby:
    """Two proofs: one about the model as written, and one about a nearby model."""

    certificate: AsWritten
    nearby: Nearby


AsWritten: TypeAlias = Nonconvex | Optimal | Bounds | Infeasible | EmptyDomain | Unbounded | Tree
Certificate: TypeAlias = AsWritten | Nearby | WithNearby


def main_proof(certificate: Certificate) -> AsWritten | Nearby:
    """The certificate without the second proof of a `WithNearby`."""
    return certificate.certificate if isinstance(certificate, WithNearby) else certificate


def point_of(certificate: Certificate | None) -> Named | None:
    """The feasible point x of the model itself, if the certificate holds one."""
    return certificate.x if isinstance(certificate, Optimal | Bounds | Unbounded | Tree) else None


def prices_of(certificate: Certificate | None) -> Named | None:
    """The multipliers y of the rows, if the certificate holds any: shadow prices, or a Farkas vector."""
    return certificate.y if isinstance(certificate, Optimal | Bounds | Infeasible) else None
