"""The answer of `certify`."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, TypeAlias

from exactmtp.base.numbers import Infinity
from exactmtp.certification.residuals import Violation
from exactmtp.model.certificate import Certificate
from exactmtp.model.network import arcs_of
from exactmtp.solvers.result import Result
from exactmtp.subspaces.graph import cycle_order

Word: TypeAlias = Literal["exact", "within_tolerance", "refuted", "undecided"]
Fault: TypeAlias = Literal["wrong_status", "infeasible_point", "poor_value", "wrong_duals"]


@dataclass(frozen=True, repr=False)
class Verdict:
    """True if the claim is accepted, exactly or within tolerance.

    `result` is what was proved about the problem itself, and holds the better point, conflict or ray.
    `value` is the objective at the claimed point and `gap` its distance from the optimum, or a proved
    bound on that. `direction` is an elementary direction of descent from a feasible but poor point.
    """

    verdict: Word
    reason: str
    result: Result
    fault: Fault | None = None  # the part of a refuted claim that fails first
    violations: list[Violation] = field(default_factory=list)
    value: Fraction | None = None
    gap: Fraction | Infinity | None = None
    direction: dict[str, Fraction] | None = None
    repaired: dict[str, Fraction] | None = None  # with smooth costs, the nearest feasible point
    moved: Fraction | None = None  # the most by which a column of it differs from the claim
    repaired_gap: Fraction | Infinity | None = None  # a proved bound on its distance from the optimum

    @property
    def violation(self) -> Fraction | None:
        """The largest absolute violation of a bound; None if the claim has no point."""
        return self._largest("absolute")

    @property
    def relative_violation(self) -> Fraction | None:
        return self._largest("relative")

    @property
    def certificate(self) -> Certificate | None:
        return self.result.certificate

    @property
    def cycle(self) -> list[tuple[str, int]] | None:
        """For a flow problem, `direction` as its arcs in order: +1 for more flow on one, -1 for less."""
        problem = self.result.problem
        if self.direction is None or (arcs := arcs_of(problem)) is None:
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
