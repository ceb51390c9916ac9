"""The answer of `certify`."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from exactmtp.base.later import Later, OnDemand
from exactmtp.base.numbers import Infinity
from exactmtp.certification.report import certify_report
from exactmtp.certification.residuals import Violation
from exactmtp.model.certificate import Certificate
from exactmtp.model.network import arcs_of
from exactmtp.solvers.report import as_html, for_python
from exactmtp.solvers.result import NearbyModel, Result
from exactmtp.subspaces.graph import cycle_order

Word: TypeAlias = Literal["exact", "within_tolerance", "refuted", "undecided"]
Fault: TypeAlias = Literal["wrong_status", "infeasible_point", "poor_value", "wrong_duals"]


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the claim is accepted, exactly or within tolerance.

    `result` is the truth about the model as written, with the better point, conflict or ray. If the verdict
    did not need an exact solve, reading `result` starts one. `nearby` is the changed model, if the verdict
    rests on one, and `certificate` is the proof of the verdict.

    `value` is the objective at the claimed point and `gap` its distance from the optimum, or a proved
    bound on that. `direction` is an elementary direction of descent from a feasible but poor point.
    `fault` names the part that a refutation is about, and `violations` lists the bounds that are missed.

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "cost": "3*x"}}})
    >>> verdict = exactmtp.certify(problem, [2])
    >>> bool(verdict), verdict.gap
    (True, Fraction(0, 1))
    >>> print(verdict)
    exact: the point's value is exactly the optimum
    value of the point: 6
    true optimum:       6
    """

    verdict: Word
    reason: str
    result: OnDemand[Result] = OnDemand()
    fault: Fault | None = None  # the part of a refuted claim that fails first
    violations: OnDemand[Sequence[Violation]] = OnDemand(())
    value: OnDemand[Fraction | None] = OnDemand(None)
    gap: Fraction | Infinity | None = None
    direction: dict[str, Fraction] | None = None
    # With smooth costs: the nearest feasible point, the most that a column moved, and a bound on its gap.
    repaired: OnDemand[dict[str, Fraction] | None] = OnDemand(None)
    moved: OnDemand[Fraction | None] = OnDemand(None)
    repaired_gap: OnDemand[Fraction | Infinity | None] = OnDemand(None)
    relative_gap: Fraction | Infinity | None = None  # what is held against `eps`
    backward_error: OnDemand[Fraction | None] = OnDemand(None)
    nearby: NearbyModel | None = None
    certificate: OnDemand[Certificate | None] = OnDemand(None)
    # With integer variables: whether the point is feasible, and the value that no integer point beats.
    feasible: bool | None = None
    bound: Fraction | Infinity | None = None

    def amended(self, **changes: Any) -> Verdict:
        """Unlike `dataclasses.replace`, this does not work out the fields that are still to come."""
        verdict = copy(self)
        vars(verdict).update(changes)
        return verdict

    def is_known(self, field: str) -> bool:
        """Whether reading the field takes no further work."""
        value = vars(self)[field]
        return not isinstance(value, Later) or "value" in vars(value)

    @property
    def violation(self) -> Fraction | None:
        """The largest absolute violation of a bound; None if the claim has no point."""
        return self._largest("absolute")

    @property
    def relative_violation(self) -> Fraction | None:
        return self._largest("relative")

    @property
    def cycle(self) -> list[tuple[str, int]] | None:
        """For a flow problem, `direction` as its arcs in order: +1 for more flow on one, -1 for less."""
        if self.direction is None:
            return None
        problem = self.result.problem
        arcs = arcs_of(problem)
        if arcs is None:
            return None
        signs = {name: 1 if step > 0 else -1 for name, step in self.direction.items() if step}
        return cycle_order(dict(zip(problem.column_names, arcs)), signs)

    def _largest(self, measure: str) -> Fraction | None:
        sizes: list[Fraction] = [getattr(violation, measure) for violation in self.violations]
        return None if self.value is None and not sizes else max(sizes, default=Fraction(0))

    def __bool__(self) -> bool:
        return self.verdict in ("exact", "within_tolerance")

    def __repr__(self) -> str:
        return f"<Verdict {self.verdict}: {self.reason}>"

    def __str__(self) -> str:
        return for_python(certify_report(self))

    def _repr_html_(self) -> str:
        return as_html(str(self))
