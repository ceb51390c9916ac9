"""Certificates: a claim and its witness. They name the problem's variables and hold no copy of it."""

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
    """Off the columns that key `kernel`, Q less the squares is diagonally dominant under `scaling`."""

    squares: list[Squares]
    kernel: dict[str, Named]
    scaling: Named | None


@dataclass(frozen=True)
class Optimal:
    """x and the shadow prices y solve (E), so both are optimal (Theorem 2). All in the user's sense."""

    x: Named
    y: Named
    objective: fmpq
    convexity: Convexity | None = None


@dataclass(frozen=True)
class Bounds:
    """lower ≤ optimum ≤ upper in the user's sense (Proposition 6). A side with no witness is infinite."""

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
    """v = (A'y, -y) lies in D and is negative on the whole box of domains, so the box misses C."""

    y: Named


@dataclass(frozen=True)
class EmptyDomain:
    """One variable's bounds contradict each other."""

    name: str
    is_row: bool


@dataclass(frozen=True)
class Unbounded:
    """x is feasible, and along `ray` the objective improves without end (Theorem 3)."""

    x: Named
    ray: Named


@dataclass(frozen=True)
class Nonconvex:
    """The quadratic term bends the wrong way along `direction`."""

    direction: Named


@dataclass(frozen=True)
class Tree:
    """lower ≤ optimum ≤ upper, by branching. If both are the same infinity, there is no integer point.

    The steps number the variables as `columns`, `rows` and `forms` list them. A form is a further row.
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
    """Two proofs: one about the model itself, and one that shows what its rounding would hide."""

    certificate: AsWritten
    nearby: Nearby


AsWritten: TypeAlias = Nonconvex | Optimal | Bounds | Infeasible | EmptyDomain | Unbounded | Tree
Certificate: TypeAlias = AsWritten | Nearby | WithNearby


def main_proof(certificate: Certificate) -> AsWritten | Nearby:
    """The proof without a nearby one that it brings along."""
    return certificate.certificate if isinstance(certificate, WithNearby) else certificate


def point_of(certificate: Certificate | None) -> Named | None:
    """The feasible point x of the model itself, if the certificate holds one."""
    return certificate.x if isinstance(certificate, Optimal | Bounds | Unbounded | Tree) else None


def prices_of(certificate: Certificate | None) -> Named | None:
    """The multipliers y of the rows, if the certificate holds any: shadow prices, or a Farkas vector."""
    return certificate.y if isinstance(certificate, Optimal | Bounds | Infeasible) else None
