"""What another solver says about a problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, TypeAlias

from exactmtp.base.numbers import Number

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "infeasible_or_unbounded", "unknown"]
Values: TypeAlias = Mapping[str, Number] | Iterable[Number]

# "nonbasic" does not say which bound: it is the lower if finite, else the upper, or 0 for a free variable.
Place: TypeAlias = Literal["basic", "lower", "upper", "nonbasic"]


@dataclass(frozen=True)
class Claim:
    """A solver's answer, for `certify` to judge.

    Give the parts that you have. Each vector is either a mapping by name, in which zeros may be left out, or
    a sequence in the model's order.

    Attributes:
        status: "optimal", "infeasible", "unbounded", "infeasible_or_unbounded" or "unknown". Use "unknown" if
            the solver stopped early or calls its answer inaccurate. Its point is then still judged.
        x: The values of the variables.
        y: The dual values of the constraints. With the status "infeasible", a Farkas vector.
        reduced_costs: The reduced costs of the variables. They and `y` have the signs that highspy uses: the
            objective's gradient is A'y + reduced_costs, both when minimising and when maximising.
        objective: The objective value that the solver reports.
        ray: With the status "unbounded", a direction in which the objective improves without limit.
        column_basis: The basis status of each variable by name: "basic", "lower", "upper" or "nonbasic".
            A variable that is left out is "nonbasic".
        row_basis: The basis status of each constraint by name. A constraint that is left out is "basic".
        mip_gap: The relative MIP gap at which the solver was asked to stop, for an integer model.
        notes: Remarks for the verdict to repeat, such as which parts of the solver's answer were left out.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> exactmtp.certify(problem, Claim(x={"a": 2}, objective=6)).verdict
        'exact'
        >>> exactmtp.certify(problem, Claim("infeasible")).verdict
        'refuted'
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
    mip_gap: Number | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)
