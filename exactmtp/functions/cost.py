"""The cost that a problem gives to one column or row."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended
from exactmtp.functions.curve import Curve

if TYPE_CHECKING:  # a model without smooth costs never loads their code
    from exactmtp.functions.smooth import Smooth
    from exactmtp.functions.sums import Sum, SumConjugate

Proper: TypeAlias = "Curve | Smooth | Sum | SumConjugate"


@dataclass(frozen=True)
class Nowhere:
    """A cost whose bounds leave no feasible point. The formula is kept, so that it can be written out."""

    lower: Extended
    upper: Extended
    unrestricted: Proper

    @property
    def domain(self) -> Interval:
        return self.unrestricted.domain.intersection(Interval(self.lower, self.upper))

    def affine(self) -> tuple[fmpq, fmpq] | None:
        return self.unrestricted.affine()

    def expand(self, numerator: object, denominator: object) -> None:
        """Always None: the cost is finite nowhere, and has no conjugate that could prove a bound."""

    expand_conjugate = expand


Cost: TypeAlias = "Proper | Nowhere"


def linear_cost(lower: Extended, upper: Extended, slope: fmpq = ZERO) -> Cost:
    """slope·x between two bounds, as an LP has it."""
    may_cross = lower is not upper and upper is not INF and lower is not NEG_INF
    if lower is INF or upper is NEG_INF or (may_cross and lower > upper):
        return Nowhere(lower, upper, Curve.linear(NEG_INF, INF, slope))
    return Curve.linear(lower, upper, slope)


def is_formula(cost: Cost) -> TypeGuard[Smooth]:
    """Whether the cost is a `Smooth`, tested without importing that class."""
    return hasattr(cost, "kernel")


def is_sum(cost: Cost) -> TypeGuard[Sum]:
    return hasattr(cost, "terms")
