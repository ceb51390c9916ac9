"""The answer of `certify`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from functools import cached_property

from exactmtp.base.numbers import Infinity, to_fraction
from exactmtp.certification.details import Details
from exactmtp.certification.margins import margins
from exactmtp.certification.parts import Fault, Word
from exactmtp.model.certificate import Certificate, Named
from exactmtp.model.network import arcs_of
from exactmtp.reports.layout import Report, Reported
from exactmtp.reports.subjects import Judged, Margin, Violation
from exactmtp.reports.verdicts import certify_report
from exactmtp.solvers.results.result import NearbyModel, Result
from exactmtp.subspaces.cycles import cycle_order


@dataclass(frozen=True, repr=False)
class Verdict(Reported):
    """The decision of `certify` on a solver's answer. It is true if the answer is accepted.

    `print` gives a report. Numbers are exact, and an attribute that does not apply is None.

    Attributes:
        verdict: "exact" or "within_tolerance", which accept the answer, or "refuted" or "undecided".
        reason: Why, in words, with advice if the cause is a common mistake.
        proved: The `Result` with what was proved about the model as written in order to reach the verdict.
            For an integer model it is about the integer model itself, unlike `result`.
        fault: The part of a refuted answer that is wrong: "infeasible_point", "poor_value", "wrong_duals"
            or "wrong_status".
        value: The objective value of the solver's point.
        gap: The distance from `value` to the optimum, or a proved upper bound on that distance.
        relative_gap: `gap` relative to the size of the objective. This is the figure that `eps` limits.
        better_point: The point `better` in the form that certificates use. Prefer `better`.
        nearby: The model with slightly changed data that the verdict rests on, if there is one.
        certificate: The proof of the verdict, for `check` or `write_certificate`.
        feasible: For an integer model, whether the rounded point is feasible within the tolerances.
        bound: For an integer model, a proved bound on the objective value of every integer point.
        details: The source of the attributes that are computed on first use. It is not for direct use.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
        >>> verdict = exactmtp.certify(problem, [2])
        >>> bool(verdict), verdict.gap
        (True, Fraction(0, 1))
        >>> print(verdict)
        exact: gap 0 (0 relative), no violation
        the point's value is exactly the optimum
        value of the point: 6
        true optimum:       6
    """

    verdict: Word
    reason: str
    proved: Result
    fault: Fault | None = None
    _: KW_ONLY
    value: Fraction | None = None
    gap: Fraction | Infinity | None = None
    relative_gap: Fraction | Infinity | None = None
    better_point: Named | None = None
    nearby: NearbyModel | None = None
    certificate: Certificate | None = None
    feasible: bool | None = None
    bound: Fraction | Infinity | None = None
    details: Details | None = None

    @property
    def result(self) -> Result:
        """The exact solution of a continuous model as written: its optimum, conflict or ray.

        For an integer model it is the solution of the relaxation, so use `proved`, `bound` or `solve`.
        If the verdict did not need an exact solve, reading this starts one. With `solve=False`, with
        `proof=` or at a time limit, it may hold less. With `proof=` it is never about the relaxation.
        """
        return self.proved if self.details is None else self.details.result

    @cached_property
    def better(self) -> dict[str, Fraction] | None:
        """A feasible point that beats the answer, by variable name, if one is known.

        The reason says so if this point is feasible only within rounding.
        """
        return self.better_point and self.better_point.fractions(self.proved.problem.own_columns)

    @property
    def violations(self) -> Sequence[Violation]:
        """Every violated constraint and variable bound, tolerated or not, the relatively largest first.

        Each has a `kind` ("row" or "column"), a `name`, its `value` at the point, the `bound` that it
        violates, the `absolute` and `relative` violation, and the `allowance`, which is the largest absolute
        violation that is accepted.
        """
        return [] if self.details is None else self.details.violations

    @property
    def violation(self) -> Fraction | None:
        """The largest absolute violation of a constraint or variable bound; None if there is no point."""
        return None if self.details is None else self.details.largest_violation

    @property
    def relative_violation(self) -> Fraction | None:
        """The largest relative violation. This is the figure that `feastol` limits."""
        return None if self.details is None else self.details.relative_violation

    @property
    def backward_error(self) -> Fraction | None:
        """The largest relative change to the model that makes the solver's point and duals feasible."""
        return None if self.details is None else self.details.backward_error

    @property
    def repaired(self) -> dict[str, Fraction] | None:
        """With smooth costs, the exactly feasible point that is nearest to the claimed one."""
        return None if self.details is None else self.details.repair.repaired

    @property
    def moved(self) -> Fraction | None:
        """The largest difference in any variable between the claimed point and `repaired`."""
        return None if self.details is None else self.details.repair.moved

    @property
    def repaired_gap(self) -> Fraction | Infinity | None:
        """A proved bound on how far the objective value of `repaired` is from the optimum."""
        return None if self.details is None else self.details.repair.gap

    @property
    def direction(self) -> dict[str, Fraction] | None:
        """An improving direction, by variable name, from a point that is exactly feasible but not optimal.

        It is given only for continuous models with linear or piecewise linear objectives.
        """
        return (
            self.details.direction if self.details and self.better_point and self.gap and self.fault else None
        )

    @property
    def cycle(self) -> list[tuple[str, int]] | None:
        """For a flow problem, `direction` as its arcs in order: +1 for more flow on one, -1 for less."""
        problem = self.proved.problem
        arcs = arcs_of(problem)
        if arcs is None or self.direction is None:
            return None
        signs = {name: 1 if step > 0 else -1 for name, step in self.direction.items() if step}
        return cycle_order(dict(zip(problem.column_names, arcs)), signs)

    @cached_property
    def _margins(self) -> list[Margin]:
        if self.details is None or self.verdict in ("exact", "undecided"):
            return []
        return margins(
            self.details.allowances, self.nearby.result if self.nearby else self.proved, self.fault
        )

    def __bool__(self) -> bool:
        return self.verdict in ("exact", "within_tolerance")

    def __repr__(self) -> str:
        return f"<Verdict {self.verdict}: {self.reason}>"

    def report(self) -> Report:
        """The lines and tables that `print` shows. This never starts a solve."""
        details, violation, proved = self.details, self.violation, self.proved
        differences, count = (
            details.differences(self.better_point) if details and self.better_point else ([], 0)
        )
        if details and details.truth and details.truth.status == "nonconvex":
            proved = details.truth
        judged = Judged(
            word=self.verdict,
            reason=self.reason,
            fault=self.fault,
            proved=proved,
            nearby=self.nearby,
            value=self.value,
            value_size=to_fraction(details.allowances.value_size) if details else None,
            gap=self.gap,
            largest_violation=None
            if violation is None
            else (violation, self.relative_violation or violation),
            violations=details.beyond_allowances if details else [],
            differences=differences,
            different_columns=count,
            cycle=self.cycle,
            margins=self._margins,
            is_beyond_rounding=bool(
                details
                and self.nearby
                and self.nearby.certificate.change > details.allowances.tolerances.data_tol
            ),
            fraction=details.largest_fraction if details else Fraction(0),
        )
        return certify_report(judged)
