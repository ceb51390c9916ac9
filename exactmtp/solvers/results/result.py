"""The answer of `solve`, which presents a checked certificate in fractions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, approximate, rational, to_fraction
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Change,
    EmptyDomain,
    Infeasible,
    Named,
    Nearby,
    Nonconvex,
    Optimal,
    Tree,
    Unbounded,
    point_of,
    prices_of,
)
from exactmtp.model.problem import Problem
from exactmtp.reports.layout import Report, Reported
from exactmtp.reports.no_optimum import conflict_members
from exactmtp.reports.results import heading, nearby_report, solve_report
from exactmtp.solvers.results.existence import Existence

Status: TypeAlias = Literal["optimal", "epsilon_optimal", "infeasible", "unbounded", "nonconvex", "undecided"]


@dataclass(frozen=True)
class Conflict:
    """An irreducible infeasible subsystem (IIS): constraints and variable bounds that cannot all hold.

    They can all hold once any one of them is dropped.

    Attributes:
        rows: The names of the constraints. A discrete constraint, such as an `or`, is listed here too.
        columns: The names of the variables whose bounds take part.
        miss: The amount by which the conflict is infeasible. It is the violation of the weighted sum of the
            constraints that proves the conflict, scaled so that the largest weight is about 1.
        changes: For each member, the amount to add to its bound so that this change alone removes the
            conflict, as in `changes["rows"]["demand"]["lower"]` or `changes["columns"]["a"]["upper"]`.
            A discrete constraint has no such amount.
    """

    rows: list[str]
    columns: list[str]
    miss: Fraction | Infinity | None = field(default=None, repr=False, compare=False)
    changes: dict[str, dict[str, dict[str, Fraction | Infinity]]] = field(
        default_factory=dict, repr=False, compare=False
    )


@dataclass(frozen=True, repr=False)
class Result(Reported):
    """What was proved about a model: a status, the solution or other evidence, and a certificate.

    Numbers are exact, and objective values have the model's own sign. An attribute that does not apply to
    the status is None. `print(result)` gives a short report.

    Attributes:
        problem: The model that the result is about.
        status: "optimal", "infeasible", "unbounded", "nonconvex", "epsilon_optimal" if `lower` and `upper`
            are within the requested `eps`, or "undecided" if the work stopped before that.
        certificate: The proof, which `check` accepts for `problem`. It is None if nothing was proved.
        reason: Why the status is "undecided".
        existence: With smooth costs, whether the model and its dual are feasible and have optimal solutions.
        nearby: If no optimum was proved, a model that has one and differs only by rounding, if one was found.
        subject: What `problem` is, if it stands in for the model that you passed, such as "the relaxation".
        near_miss: In an integer model, the objective value of a better point that is feasible in
            floating-point arithmetic, but not exactly. It is a float, and is negated for a maximisation.
        is_by_rounding: Whether relative changes of about 1e-12 in the data make an infeasible model feasible,
            or an unbounded one bounded. This is not examined for models with integer variables or smooth
            costs, nor for unbounded QPs.

    Examples:
        >>> import exactmtp
        >>> demand = {"coefficients": {"a": 4}, "lower": 1}
        >>> problem = exactmtp.from_dict({"columns": {"a": {"cost": "2*x"}}, "rows": {"demand": demand}})
        >>> result = exactmtp.solve(problem)
        >>> result.objective, result.x, result.y
        (Fraction(1, 2), {'a': Fraction(1, 4)}, {'demand': Fraction(1, 2)})
        >>> print(result)
        optimal: 0.5
        x (nonzeros):
          a  0.25
    """

    problem: Problem
    status: Status
    certificate: Certificate | None
    reason: str | None = None
    existence: Existence | None = None
    nearby: NearbyModel | None = None
    subject: str | None = None
    near_miss: float | None = None
    is_by_rounding: bool = False
    _near_miss_point: Vector | None = None

    @property
    def objective(self) -> Fraction | None:
        """The optimal objective value, if the status is "optimal"."""
        return to_fraction(rational(self._bounds()[0])) if self.status == "optimal" else None

    @property
    def lower(self) -> Fraction | Infinity:
        """A proved lower bound on the optimum, or `-INF` if there is none."""
        return to_fraction(self._bounds()[0])

    @property
    def upper(self) -> Fraction | Infinity:
        """A proved upper bound on the optimum, or `INF` if there is none."""
        return to_fraction(self._bounds()[1])

    @property
    def attained(self) -> bool | None:
        """Whether some point reaches the optimum, or None if that is not known.

        It can be false only with smooth costs. For example, `exp(x)` approaches 0 but never reaches it.
        """
        if isinstance(self.certificate, Bounds) and self.problem.has_smooth_costs:
            return self.certificate.attained
        # With piecewise quadratic costs, a finite optimum is always attained (the paper's Theorem 4).
        return None if isinstance(self.lower, Infinity) or isinstance(self.upper, Infinity) else True

    @cached_property
    def x(self) -> dict[str, Fraction] | None:
        """A feasible point, by variable name. It is optimal if the status is "optimal"."""
        return self._vector("x")

    @cached_property
    def y(self) -> dict[str, Fraction] | None:
        """The dual values by constraint name, or the Farkas vector of an infeasible model.

        A dual value, or shadow price, is the rate at which the optimum changes with the constraint's
        right-hand side. An integer model has no dual values.
        """
        return self._vector("y")

    @cached_property
    def ray(self) -> dict[str, Fraction] | None:
        """If the status is "unbounded", a direction from `x` in which the objective can improve without
        limit.

        Examples:
            >>> import exactmtp
            >>> exactmtp.solve(exactmtp.from_dict({"columns": {"a": {"cost": "x"}}})).ray
            {'a': Fraction(-1, 1)}
        """
        return self._vector("ray")

    @cached_property
    def direction(self) -> dict[str, Fraction] | None:
        """If the status is "nonconvex", a direction along which the quadratic term curves the wrong way."""
        return self._vector("direction")

    @cached_property
    def conflict(self) -> Conflict | None:
        """If the status is "infeasible", the constraints and bounds that cannot all hold (an IIS).

        It is None for an integer model whose infeasibility was proved by branch and bound.

        Examples:
            >>> import exactmtp
            >>> demand = {"coefficients": {"a": 1}, "lower": 2}
            >>> problem = exactmtp.from_dict({"columns": {"a": {"upper": 1}}, "rows": {"demand": demand}})
            >>> exactmtp.solve(problem).conflict
            Conflict(rows=['demand'], columns=['a'])
        """
        if not isinstance(self.certificate, Infeasible | EmptyDomain):
            return None
        miss, members = conflict_members(self.problem, self.certificate)
        changes: dict[str, dict[str, dict[str, Fraction | Infinity]]] = {"rows": {}, "columns": {}}
        for member in members:
            sides = changes[f"{member.kind}s"].setdefault(member.name, {})
            if not member.is_discrete:
                sides[member.side] = to_fraction(member.change)
        return Conflict(list(changes["rows"]), list(changes["columns"]), to_fraction(miss), changes)

    @property
    def minimised_bounds(self) -> tuple[Extended, Extended]:
        """For internal use: `lower` and `upper`, negated and swapped if the model is maximised."""
        lower, upper = self._bounds()
        return (lower, upper) if self.problem.sense == "min" else (-upper, -lower)

    def ordered(self, vector: str) -> Vector | None:
        """For internal use: a vector of the certificate in the model's order, with helper variables."""
        named = self._named(vector)
        names = self.problem.row_names if vector == "y" else self.problem.column_names
        return None if named is None else named.ordered(names)

    def _vector(self, vector: str) -> dict[str, Fraction] | None:
        named = self._named(vector)
        names = self.problem.own_rows if vector == "y" else self.problem.own_columns
        return None if named is None else named.fractions(names)

    def _named(self, vector: str) -> Named | None:
        match vector, self.certificate:
            case "x", certificate:
                return point_of(certificate)
            case "y", certificate:
                return prices_of(certificate)
            case ("ray", Unbounded(ray=named)) | ("direction", Nonconvex(direction=named)):
                return named
            case ("tangent", Bounds(tangent=optional)) | ("escape", Bounds(escape=optional)):
                return optional
        return None

    def _bounds(self) -> tuple[Extended, Extended]:
        match self.certificate:
            case Optimal(objective=value):
                return value, value
            case Bounds(lower=lower, upper=upper) | Tree(lower=lower, upper=upper):
                return lower, upper
            case Infeasible() | EmptyDomain():
                return INF * self.problem.sign, INF * self.problem.sign
            case Unbounded():
                return NEG_INF * self.problem.sign, NEG_INF * self.problem.sign
        return NEG_INF, INF

    def __repr__(self) -> str:
        value = f" {approximate(self._bounds()[0])}" if self.status == "optimal" else ""
        return f"<Result {heading(self)}{value}>"

    def report(self) -> Report:
        """The lines and tables that `print` shows."""
        return solve_report(self)


@dataclass(frozen=True, repr=False)
class NearbyModel(Reported):
    """A model that differs from yours by tiny, listed changes, together with its solution.

    In floating point, 0.1 + 0.2 is more than 0.3. So the model of the example is infeasible as written, but
    a nearby model has an optimum.

    Attributes:
        certificate: The changes and the proof together. `check` accepts it for your original model.
        result: What was proved about the changed model, which is `result.problem`.

    Examples:
        >>> import exactmtp
        >>> columns = {"a": {"lower": 0.1, "cost": "x"}, "b": {"lower": 0.2, "cost": "x"}}
        >>> total = {"coefficients": {"a": 1, "b": 1}, "upper": 0.3}
        >>> result = exactmtp.solve(exactmtp.from_dict({"columns": columns, "rows": {"total": total}}))
        >>> result.status, result.nearby.change < 1e-12, round(float(result.nearby.objective), 9)
        ('infeasible', True, 0.3)
    """

    certificate: Nearby
    result: Result

    @property
    def change(self) -> Fraction:
        """The largest change, relative to the model's own numbers."""
        return to_fraction(self.certificate.change)

    @cached_property
    def rows(self) -> dict[str, dict[str, Fraction]]:
        """For each changed constraint, the amounts added, such as to its `lower` or `upper` bound."""
        return _additions(self.certificate.rows, self.result.problem.own_rows)

    @cached_property
    def columns(self) -> dict[str, dict[str, Fraction]]:
        """For each changed variable, the amounts added to its bounds, cost or diagonal entry of Q."""
        return _additions(self.certificate.columns, self.result.problem.own_columns)

    @property
    def objective(self) -> Fraction | Infinity:
        """The objective value of the best point found. `result` has the bounds on the optimum."""
        return self.result.upper if self.result.problem.sense == "min" else self.result.lower

    def __repr__(self) -> str:
        return f"<NearbyModel: changed by {approximate(self.certificate.change, 2)}>"

    def report(self) -> Report:
        """The lines and tables that `print` shows."""
        return nearby_report(self)


def _additions(changes: dict[str, Change], names: Sequence[str]) -> dict[str, dict[str, Fraction]]:
    return {
        name: {part: to_fraction(amount) for part, amount in changes[name]._asdict().items() if amount}
        for name in names
        if name in changes
    }
