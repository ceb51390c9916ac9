"""A claim held against what has been proved about its problem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import get_args

from flint import fmpq

from exactmtp.base.numbers import (
    ONE,
    ZERO,
    Extended,
    Infinity,
    approximate,
    extended,
    quote,
    rational,
    to_fraction,
)
from exactmtp.certification import residuals
from exactmtp.certification.duals import Duals, nearly_separates
from exactmtp.certification.stated import Stated
from exactmtp.certification.verdict import Fault, Verdict, Word
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.claims import check
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Infeasible, Named, Unbounded
from exactmtp.model.problem import Problem
from exactmtp.solvers.result import Result

Finding = tuple[Word | Fault, str]  # a fault refutes

_MILDER: list[Word] = ["undecided", "within_tolerance", "exact"]


def _mildness(finding: Finding) -> int:
    return next((rank for rank, word in enumerate(_MILDER) if word == finding[0]), -1)


def _short(value: object) -> str:
    return approximate(extended(value), 3)


class Judge:
    """Each part of the claim gives a finding. The gravest, and of those the first, is the verdict."""

    def __init__(self, problem: Problem, stated: Stated, eps: fmpq, feastol: fmpq) -> None:
        self.problem, self.curves, self.stated, self.eps, self.feastol = (
            problem,
            problem.proper_costs,
            stated,
            eps,
            feastol,
        )
        self.w = stated.w if stated.status == "optimal" else None
        self.violations: list[residuals.Violation] = []
        self.value: fmpq | None = None
        if self.w is not None:
            self.violations, self.value = residuals.measure(problem, self.w)

    def verdict(self, truth: Result) -> Verdict:
        self.truth = truth
        self.least, self.most = sorted(
            extended(end) * self.problem.sign for end in (truth.lower, truth.upper)
        )
        findings = self._optimality() if self.stated.status == "optimal" else self._no_optimum()
        said, reason = min(findings, key=_mildness)
        reason += "".join(f"; {part}" for part in self._unjudged() if said in ("exact", "within_tolerance"))
        fault = next((fault for fault in get_args(Fault) if fault == said), None)
        verdict = Verdict(next((word for word in _MILDER if word == said), "refuted"), reason, truth, fault)
        if self.value is None:
            return replace(verdict, violations=self.violations)
        gap = None if truth.certificate is None else to_fraction(self._distances(self.value)[1])
        return replace(
            verdict, violations=self.violations, value=to_fraction(self.problem.sign * self.value), gap=gap
        )

    def _unjudged(self) -> Iterator[str]:
        if self.stated.reduced_costs is not None and self.stated.y is None:
            yield "reduced costs without y are not judged"
        if self.stated.places is not None and not self.stated.is_basic_solution:
            yield "the basis only served as a start"

    def _user(self, value: Extended) -> str:
        return approximate(value * self.problem.sign)

    def _distances(self, value: fmpq) -> tuple[Extended, Extended]:
        """The least and the greatest distance that `value` may have from the optimum."""
        below, above = self.least - value, value - self.most
        return max(ZERO, below, above), max(-below, -above)

    @property
    def _tolerances(self) -> tuple[Extended, Extended]:
        """The least and the greatest that eps·(1 + |optimum|) may be."""
        low, high = self._distances(ZERO)
        return (ONE + low) * self.eps if self.eps else ZERO, (ONE + high) * self.eps if self.eps else ZERO

    def _optimality(self) -> Iterator[Finding]:
        if self.truth.status == "infeasible":
            worst = max((violation.absolute for violation in self.violations), default=None)
            near = (
                ""
                if worst is None
                else f", although the point violates no bound by more than {_short(worst)}"
            )
            yield "wrong_status", f"the model is infeasible{near}"
            return
        if self.truth.status == "unbounded":
            yield "wrong_status", "the model is unbounded"
            return
        if self.truth.status == "nonconvex":
            yield "undecided", "the objective is not convex, so optimality cannot be judged"
        feasibility = list(self._feasibility(self.violations, "has the optimal value"))
        yield from (finding for finding in feasibility if finding[0] == "infeasible_point")
        if self.value is not None:
            yield self._closeness(self.value, "the point's value")
        elif self.w is not None:
            yield "undecided", "a smooth cost is infinite at the point, or too large to work out"
        yield from feasibility
        if self.stated.objective is not None:
            yield self._closeness(self.stated.objective, "the stated objective")
        if self.stated.y is not None and self.truth.status != "nonconvex":
            yield from self._duals(self.stated.y)
        if self.truth.attained:
            yield "exact", "the model has an optimum"
        elif isinstance(self.least, Infinity) or isinstance(self.most, Infinity):
            yield "undecided", f"it is not proved that there is an optimum: {self.truth.reason}"
        else:
            yield "within_tolerance", "the infimum is finite, though no point is proved to attain it"

    def _feasibility(self, violations: Sequence[residuals.Violation], merit: str) -> Iterator[Finding]:
        if violations and rational((first := violations[0]).relative) > self.feastol:
            size = f"{_short(first.absolute)} ({_short(first.relative)} relative)"
            yield (
                "infeasible_point",
                f"the point is infeasible: it violates {first.kind} {quote(first.name)} by {size}",
            )
        elif violations:
            size = _short(max(violation.absolute for violation in violations))
            yield "within_tolerance", f"the point {merit} but violates a bound by {size}"

    def _closeness(self, value: fmpq, subject: str) -> Finding:
        (least, most), (tight, loose) = self._distances(value), self._tolerances
        known = self.truth.status in ("optimal", "epsilon_optimal")
        if not most:
            return "exact", f"{subject} is exactly the optimum"
        if most <= tight:
            broken = max((violation.absolute for violation in self.violations), default=0)
            rest = f", and no bound is violated by more than {_short(broken)}" if broken else ""
            return "within_tolerance", f"{subject} is within {_short(most)} of the optimum{rest}"
        if least > loose:
            optimum = f"the optimum {self._user(self.least)}" if known else "the optimum"
            by = f"{'' if known else 'at least '}{_short(least)}"
            if value > self.most:
                return "poor_value", f"{subject} {self._user(value)} is worse than {optimum} by {by}"
            cause = ""
            if self.violations and value == self.value:
                broken = max(violation.absolute for violation in self.violations)
                cause = f": violations of up to {_short(broken)} buy what no feasible point reaches"
            return "poor_value", f"{subject} {self._user(value)} is better than {optimum} by {by}{cause}"
        proof = f"[{approximate(extended(self.truth.lower))}, {approximate(extended(self.truth.upper))}]"
        return "undecided", f"the optimum is only proved to lie in {proof}: {self.truth.reason}"

    def _duals(self, y: Vector) -> Iterator[Finding]:
        problem, optimum = self.problem, self.truth.certificate
        proved = getattr(optimum, "x", None)
        best = None if proved is None else proved.ordered(problem.column_names)
        if problem.quadratic is not None and self.w is None and best is None:
            yield "undecided", f"the duals of a QP cannot be judged without a point: {self.truth.reason}"
            return
        # With Q, duals are right if they fit either the claimed point or the proved one.
        points = (
            [self.w or best] if problem.quadratic is None else [p for p in (self.w, best) if p is not None]
        )
        views = [Duals(problem, self.curves, y, point, self.feastol) for point in points]
        yield max((self._prices(duals, best) for duals in views), key=_mildness)
        if self.stated.reduced_costs is not None:
            for j, error, tolerable in views[0].reduced_cost_errors(self.stated.reduced_costs):
                reason = f"the reduced cost of {problem.label(j)} disagrees with y by {_short(error)}"
                yield (
                    ("within_tolerance", reason)
                    if tolerable
                    else ("wrong_duals", f"the duals are wrong: {reason}")
                )

    def _prices(self, duals: Duals, best: Vector | None) -> Finding:
        is_optimum = self.truth.status in ("optimal", "epsilon_optimal")
        if best is not None and self.least == self.most and duals.reach(self.least, best):
            return "exact", "the duals are exactly optimal"
        if (reason := duals.infeasibility()) is not None:
            return "wrong_duals", reason
        if best is not None and ((finding := self._dual_gap(duals.gaps(best)))[0] in _MILDER or is_optimum):
            return finding
        return "undecided", f"the duals are not proved optimal: {self.truth.reason}"

    def _dual_gap(self, gaps: list[Extended]) -> Finding:
        total: Extended = sum(gaps, ZERO)
        if total <= self._tolerances[0]:
            return "within_tolerance", "the duals are optimal within tolerance, but not exactly"
        where = self.problem.label(gaps.index(max(gaps)))
        return (
            "wrong_duals",
            f"the duals are wrong: their bound misses the optimum by {_short(total)}, most of all at {where}",
        )

    def _no_optimum(self) -> Iterator[Finding]:
        claimed, truth = self.stated.status, self.truth
        if claimed == "unknown":
            yield "undecided", "the solver made no claim"
        elif truth.status == "nonconvex":
            yield "undecided", "the objective is not convex"
        elif truth.status in claimed.split("_or_"):
            yield from self._witness()
            if truth.status == "unbounded" and self.stated.w is not None:
                yield from self._feasibility(
                    residuals.measure(self.problem, self.stated.w)[0], "is the start of a ray"
                )
            yield "exact", f"the model is {truth.status}"
        elif truth.status in ("optimal", "epsilon_optimal"):
            yield (
                "wrong_status",
                f"the model has an {'optimum' if truth.attained else 'infimum'}, {self._user(self.least)}",
            )
        elif truth.status != "undecided":
            yield "wrong_status", f"the model is {truth.status}, not {claimed}"
        elif claimed == "infeasible" and not isinstance(self.most, Infinity):
            yield "wrong_status", "the model has a feasible point"
        else:
            yield "undecided", f"the claim is not proved: {truth.reason}"

    def _witness(self) -> Iterator[Finding]:
        """A Farkas vector or ray that comes with the right status is judged too."""
        problem, matrix, proof = self.problem, self.problem.matrix, self.truth.certificate
        if isinstance(proof, Infeasible) and self.stated.y is not None:
            name, y = "Farkas vector", self.stated.y.unit()
            exact = check(problem, Infeasible(Named.of(problem.row_names, y)))
            direction, box = dual_point(problem, y), [curve.domain for curve in self.curves]
            terms = [residuals.largest_term(column, y) for column in matrix.columns] + [ZERO] * matrix.height
        elif isinstance(proof, Unbounded) and self.stated.ray is not None:
            name, z = "ray", self.stated.ray.unit()
            exact = check(problem, Unbounded(proof.x, Named.of(problem.column_names, z)))
            direction, box = primal_point(problem, z), [curve.conjugate().domain for curve in self.curves]
            terms = [ZERO] * matrix.width + [residuals.largest_term(row, z) for row in matrix.rows]
        else:
            return
        status = f"the model is {self.truth.status}"
        if exact:
            yield "exact", f"{status}, and the {name} proves it"
        elif nearly_separates(direction, box, terms, self.feastol):
            yield "within_tolerance", f"{status}; the {name} is right within tolerance"
        else:
            yield "wrong_duals", f"{status}, but the {name} is wrong: {exact.reason}"
