"""The verdict on a claim's duals and reduced costs, given a proof."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from exactmtp.base.numbers import ZERO, Extended
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.duals import Duals, is_square
from exactmtp.certification.parts import PartVerdict, gravest, refuted
from exactmtp.checker.bounds import Invalid, dual_value
from exactmtp.linalg.vector import Vector
from exactmtp.model.regrouping import regrouped
from exactmtp.reports.reasons import Finding, Reason
from exactmtp.solvers.results.result import Result

_OPTIMAL = PartVerdict("exact", Reason.OPTIMAL_DUALS())
_NEARLY_OPTIMAL = PartVerdict("within_tolerance", Reason.NEARLY_OPTIMAL_DUALS())


class DualOptimality:
    def __init__(self, allowances: Allowances, proof: Result, y: Vector) -> None:
        self._allowances, self._proof, self._y = allowances, proof, y
        self._problem = regrouped(proof.problem)
        self._best = proof.ordered("x")
        self._least, most = proof.minimised_bounds
        self._width = most - self._least  # of the interval that is proved to hold the optimum
        self._not_proved = PartVerdict("undecided", Reason.DUALS_NOT_PROVED(why=proof.reason))

    def verdict(self) -> PartVerdict:
        point = self._allowances.claim.w or self._best
        if point is None and self._problem.quadratic is not None:
            return PartVerdict("undecided", Reason.DUALS_NEED_A_POINT(why=self._proof.reason))
        duals = Duals(self._problem, self._y, point, self._allowances)
        on_prices = self._on_prices(duals)
        if on_prices.word in ("refuted", "undecided") and not self._problem.is_linear and self._best:
            # The duals of a QP are right if they fit either the claimed point or the proved one.
            at_best = self._on_prices(Duals(self._problem, self._y, self._best, self._allowances))
            is_loose = self._width > self._allowances.value  # then that point may be poor too
            if at_best.fault and is_loose and not duals.has_infeasible_y:
                at_best = self._not_proved
            on_prices = max(on_prices, at_best, key=lambda part: part.mildness)
        return gravest([on_prices, *self._on_reduced_costs(duals)])

    def _on_prices(self, duals: Duals) -> PartVerdict:
        proved = self._proof.ordered("y")
        if proved is not None and self._width <= self._allowances.value:
            proved = proved if self._problem.sense == "min" else proved.negated()
            # Far from the slope of a square, y can still give a bound that is nearly optimal.
            if proved == self._y and not (self._width and any(map(is_square, self._problem.costs))):
                return _NEARLY_OPTIMAL if self._width else _OPTIMAL
            # Within their allowances they then equal the proof's duals, whose gap is the width.
            if self._width and duals.are_near(proved):
                return _NEARLY_OPTIMAL
        with suppress(Invalid):
            if not self._width and dual_value(self._problem, self._y, self._best) == self._least:
                return _OPTIMAL
        infeasibility = duals.infeasibility()
        if infeasibility is not None:
            return _wrong(infeasibility)
        return self._not_proved if self._best is None else self._on_dual_bound(duals, self._best)

    def _on_dual_bound(self, duals: Duals, best: Vector) -> PartVerdict:
        allowance = self._allowances.value
        if duals.rough_gap(best) <= allowance:
            return _NEARLY_OPTIMAL
        gaps = duals.gaps(best)
        total: Extended = sum(gaps.values(), ZERO)
        if total <= allowance:
            return _NEARLY_OPTIMAL
        if total > allowance + self._width:
            worst = self._problem.label(max(gaps, key=gaps.__getitem__))
            return _wrong(Reason.POOR_DUAL_BOUND(gap=total, variable=worst))
        return self._not_proved

    def _on_reduced_costs(self, duals: Duals) -> Iterator[PartVerdict]:
        claimed = self._allowances.claim.reduced_costs
        found = None if claimed is None else duals.reduced_cost_error(claimed)
        if found is not None:
            j, error, is_tolerable = found
            finding = Reason.REDUCED_COST_DISAGREES(variable=self._problem.label(j), error=error)
            yield PartVerdict("within_tolerance", finding) if is_tolerable else _wrong(finding)


def _wrong(finding: Finding) -> PartVerdict:
    return refuted("wrong_duals", Reason.WRONG_DUALS(finding=finding))
