"""What another solver says about a problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from exactmtp.base.numbers import Number

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "unknown"]
Values: TypeAlias = Mapping[str, Number] | Iterable[Number]

# "nonbasic" leaves the side open: the finite bound, the lower of two, or 0 for a free variable.
Place: TypeAlias = Literal["basic", "lower", "upper", "nonbasic"]


@dataclass(frozen=True)
class Claim:
    """A solver's answer. Vectors go by name, with zeros left out if you like, or in the model's order.

    `y` and `reduced_costs` are signed as highspy signs them: gradient = A'y + reduced_costs, for min and
    max alike. With the status "infeasible", `y` is a Farkas vector. "unknown" is a solver that gave up.
    A basis names the places of columns and rows; unnamed columns are "nonbasic", unnamed rows "basic".
    """

    status: Status = "optimal"
    _: KW_ONLY
    x: Values | None = None
    y: Values | None = None
    reduced_costs: Values | None = None
    objective: Number | None = None
    ray: Values | None = None
    column_basis: Mapping[str, Place] | None = None
    row_basis: Mapping[str, Place] | None = None
