"""The verdicts on the parts of a claim of optimality, given a proof about the model or about a nearby one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import ZERO, Extended, Infinity
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.dual_optimality import DualOptimality
from exactmtp.certification.parts import PartVerdict, on_bounds, refuted
from exactmtp.certification.rounding import bound_tolerance
from exactmtp.reports.reasons import Finding, Reason
from exactmtp.solvers.proofs import is_hopeless, value_in
from exactmtp.solvers.results.result import Result

_SHARP = 1000  # an enclosure this many times narrower than an error may be called "the optimum"


class ClaimedNumber(NamedTuple):
    """A number that is claimed to be the optimum."""

    subject: Finding
    value: fmpq
    allowance: fmpq
    with_mip_gap: fmpq  # the allowance, widened by the MIP gap if the model has integer columns

    @property
    def floor(self) -> fmpq:
        """The number is accepted if the optimum is proved to lie from here to the `ceiling`."""
        return self.value - self.with_mip_gap

    @property
    def ceiling(self) -> fmpq:
        """The MIP gap does not count here, because it only excuses overlooking a better point."""
        return self.value + self.allowance


class Optimality:
    """Values are those of the function minimised. The optimum is proved to lie from `least` to `most`."""

    def __init__(self, allowances: Allowances, proof: Result) -> None:
        claim = allowances.claim
        self._claim, self._allowances, self._proof = claim, allowances, proof
        self._problem = proof.problem
        self.least, self.most = proof.minimised_bounds
        self.value = self._value()
        self.numbers = list(self._numbers())

    def _numbers(self) -> Iterator[ClaimedNumber]:
        allowances = self._allowances
        for subject, value, allowance in (
            (Reason.POINTS_VALUE(), self.value, allowances.value),
            (Reason.STATED_OBJECTIVE(), self._claim.objective, allowances.objective),
        ):
            if value is not None:
                yield ClaimedNumber(subject, value, allowance, allowances.with_mip_gap(allowance, value))

    def _value(self) -> fmpq | None:
        """The objective value of the claimed point, in the model of the proof."""
        point = self._claim.point
        if point is None or self._problem is self._claim.problem:
            return point and point.value
        if (
            point.w == self._proof.ordered("x")
            and isinstance(self.most, fmpq)
            and not self._problem.has_smooth_costs
        ):
            return self.most  # the checker has just worked it out
        return value_in(self._problem, self._claim.problem, point)

    def distances(self, value: fmpq) -> tuple[Extended, Extended]:
        """The least and the greatest distance that `value` may have from the optimum."""
        below, above = self.least - value, value - self.most
        return max(ZERO, below, above), max(-below, -above)

    @property
    def to_beat(self) -> fmpq | None:
        """A value that beats the claim by all of its allowance, if the proof has a point below that."""
        limits = (number.value - number.allowance for number in self.numbers)
        return min((limit for limit in limits if limit > self.most), default=None)

    def excess(self, number: ClaimedNumber) -> Extended:
        """How far the optimum is proved to lie outside the accepted range. If positive, it refutes."""
        return max(number.floor - self.most, self.least - number.ceiling)

    def parts(self) -> Iterator[PartVerdict]:
        claim, allowances, proof = self._claim, self._allowances, self._proof
        bounds = list(on_bounds(allowances, Reason.HAS_OPTIMAL_VALUE()))
        if proof.status in ("infeasible", "unbounded"):
            # A point that is plainly infeasible matters more than a status that rounding may have caused,
            # and more than one that only some searches find.
            if bounds and (
                self._problem.integers or not is_hopeless(proof, bound_tolerance(allowances, proof))
            ):
                yield from bounds
            yield self._on_missing_optimum()
            return
        if proof.status == "nonconvex":
            yield PartVerdict("undecided", Reason.CANNOT_JUDGE_NONCONVEX())
        yield from (part for part in bounds if part.fault)
        on_numbers = list(map(self._on_number, self.numbers))
        if self.value is not None:
            yield on_numbers.pop(0)
        elif claim.point is not None:
            yield PartVerdict("undecided", Reason.VALUE_TOO_LARGE())
        yield from bounds
        yield from on_numbers
        yield from self._on_agreement()
        if claim.y is not None and proof.status != "nonconvex":
            yield DualOptimality(allowances, proof, claim.y).verdict()
        yield self._on_attainment()

    def _on_missing_optimum(self) -> PartVerdict:
        point, status = self._claim.point, self._proof.status
        finding = Reason.HAS_NO_OPTIMUM(status=status)
        if status == "infeasible" and point is not None and point.misses:
            finding = Reason.NEARLY_FEASIBLE(finding=finding, violation=point.largest_miss)
        return refuted("wrong_status", finding)

    def _on_attainment(self) -> PartVerdict:
        if self._proof.attained:
            return PartVerdict("exact", Reason.ATTAINED())
        if isinstance(self.least, Infinity) or isinstance(self.most, Infinity):
            return PartVerdict("undecided", Reason.MAY_HAVE_NO_OPTIMUM(why=self._proof.reason))
        return PartVerdict("within_tolerance", Reason.MAY_NOT_BE_ATTAINED())

    def _on_agreement(self) -> Iterator[PartVerdict]:
        """If the stated objective is far from the point's value, they cannot both be near the optimum."""
        point, objective, allowances = self._claim.point, self._claim.objective, self._allowances
        if point is None or point.value is None or objective is None:
            return
        if abs(objective - point.value) > allowances.value + allowances.objective:
            finding = Reason.OBJECTIVE_DISAGREES(
                objective=self._shown(objective), value=self._shown(point.value)
            )
            yield refuted("poor_value", finding)

    def _on_number(self, number: ClaimedNumber) -> PartVerdict:
        proof, violation = self._proof, self._claim.point and self._claim.point.largest_miss
        _, farthest = self.distances(number.value)
        if not farthest:
            return PartVerdict("exact", Reason.EXACTLY_OPTIMAL(subject=number.subject))
        if self.excess(number) > 0:
            finding = self._distance_from_optimum(number)
            if violation and number.value == self.value and number.value < self.least:
                finding = Reason.BOUGHT_BY_VIOLATIONS(finding=finding, violation=violation)
            return refuted("poor_value", finding)
        if number.floor <= self.least and self.most <= number.ceiling:
            finding = Reason.NEARLY_OPTIMAL(subject=number.subject, gap=farthest)
            if violation:
                finding = Reason.NEARLY_OPTIMAL_AND_FEASIBLE(finding=finding, violation=violation)
            return PartVerdict("within_tolerance", finding)
        return PartVerdict(
            "undecided", Reason.ONLY_ENCLOSED(lower=proof.lower, upper=proof.upper, why=proof.reason)
        )

    def _distance_from_optimum(self, number: ClaimedNumber) -> Finding:
        nearest, _ = self.distances(number.value)
        side = "worse" if number.value > self.most else "better"
        facts = {"subject": number.subject, "value": self._shown(number.value), "side": side, "gap": nearest}
        if (self.most - self.least) * _SHARP <= nearest:
            return Reason.OFF_THE_OPTIMUM(optimum=self._shown(self.least), **facts)
        return Reason.OFF_THE_BOUND(**facts)

    def _shown(self, value: Extended) -> Extended:
        """In the user's sense."""
        return value * self._problem.sign
