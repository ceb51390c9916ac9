"""The answer of `solve`: a view, in fractions, of a certificate that has passed the checker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, approximate, to_fraction
from exactmtp.checker.bounds import dual_point
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Change,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Optimal,
    Unbounded,
)
from exactmtp.model.problem import Problem

if TYPE_CHECKING:
    from exactmtp.solvers.iterative.existence import Existence

Status: TypeAlias = Literal["optimal", "epsilon_optimal", "infeasible", "unbounded", "nonconvex", "undecided"]


@dataclass(frozen=True)
class Conflict:
    """Rows and columns whose bounds cannot all hold, but can once any one of them is dropped."""

    rows: list[str]
    columns: list[str]


@dataclass(frozen=True, repr=False)
class Result:
    """Values are in the user's sense. An attribute that the status gives no meaning to is None."""

    problem: Problem
    status: Status
    certificate: Certificate | None
    reason: str | None = None
    existence: Existence | None = None  # the cases of Theorem 4, where there are smooth costs
    nearby: NearbyModel | None = None  # where the model has no proved optimum, but one within rounding has

    @property
    def objective(self) -> Fraction | None:
        return to_fraction(self.certificate.objective) if isinstance(self.certificate, Optimal) else None

    @property
    def lower(self) -> Fraction | Infinity:
        """The optimum is proved to be at least this."""
        return to_fraction(self._bounds()[0])

    @property
    def upper(self) -> Fraction | Infinity:
        return to_fraction(self._bounds()[1])

    @property
    def attained(self) -> bool | None:
        """Whether some point is optimal. With polygonal curves, finite bounds mean that (Theorem 4)."""
        if isinstance(self.certificate, Bounds) and self.problem.has_smooth_costs:
            return self.certificate.attained
        return None if isinstance(self.lower, Infinity) or isinstance(self.upper, Infinity) else True

    @cached_property
    def x(self) -> dict[str, Fraction] | None:
        """A feasible point, by column."""
        return self._vector("x")

    @cached_property
    def y(self) -> dict[str, Fraction] | None:
        """Shadow prices by row, or the Farkas vector of an infeasible problem."""
        return self._vector("y")

    @cached_property
    def ray(self) -> dict[str, Fraction] | None:
        return self._vector("ray")

    @cached_property
    def direction(self) -> dict[str, Fraction] | None:
        """One along which the quadratic term is not convex (for a maximisation, not concave)."""
        return self._vector("direction")

    @cached_property
    def conflict(self) -> Conflict | None:
        match self.certificate:
            case EmptyDomain(name, is_row):
                return Conflict([name], []) if is_row else Conflict([], [name])
            case Infeasible(y):
                v = dual_point(self.problem, y.ordered(self.problem.row_names)).numerators
                return Conflict(
                    [name for name in self.problem.own_rows if y.numerators.get(name)],
                    [name for name, entry in zip(self.problem.own_columns, v) if entry],
                )
        return None

    def _vector(self, field: str) -> dict[str, Fraction] | None:
        named: Named | None = getattr(self.certificate, field, None)
        names = self.problem.own_rows if field == "y" else self.problem.own_columns
        return None if named is None else named.fractions(names)

    def _bounds(self) -> tuple[Extended, Extended]:
        match self.certificate:
            case Optimal(objective=value):
                return value, value
            case Bounds(lower=lower, upper=upper):
                return lower, upper
            case Infeasible() | EmptyDomain():
                return INF * self.problem.sign, INF * self.problem.sign
            case Unbounded():
                return NEG_INF * self.problem.sign, NEG_INF * self.problem.sign
        return NEG_INF, INF

    def __repr__(self) -> str:
        value = f" {approximate(self.certificate.objective)}" if isinstance(self.certificate, Optimal) else ""
        return f"<Result {self.status}{value}>"


@dataclass(frozen=True, repr=False)
class NearbyModel:
    """A model that differs from the user's by `rows` and `columns`. `result` is about that model alone."""

    certificate: Nearby
    result: Result

    @property
    def change(self) -> Fraction:
        """The largest change, relative to the model's own numbers."""
        return to_fraction(self.certificate.change)

    @cached_property
    def rows(self) -> dict[str, dict[str, Fraction]]:
        """For each changed row, what was added to its `lower` or `upper` side, and so on."""
        return _additions(self.certificate.rows, self.result.problem.own_rows)

    @cached_property
    def columns(self) -> dict[str, dict[str, Fraction]]:
        return _additions(self.certificate.columns, self.result.problem.own_columns)

    @property
    def objective(self) -> Fraction | Infinity:
        """The value of the best point found. The optimum is between `result.lower` and `result.upper`."""
        return self.result.upper if self.result.problem.sense == "min" else self.result.lower

    def __repr__(self) -> str:
        return f"<NearbyModel: changed by {approximate(self.certificate.change, 2)}>"


def _additions(changes: dict[str, Change], names: Sequence[str]) -> dict[str, dict[str, Fraction]]:
    return {
        name: {part: to_fraction(amount) for part, amount in changes[name]._asdict().items() if amount}
        for name in names
        if name in changes
    }
