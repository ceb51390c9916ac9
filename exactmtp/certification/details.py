"""What a verdict can tell beyond its reason. Each part is expensive, and is computed on first use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from heapq import nlargest
from operator import itemgetter

from flint import fmpq

from exactmtp.base.numbers import ZERO, to_fraction
from exactmtp.certification.allowances import Allowances
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.checker.scales import Scales
from exactmtp.model.certificate import Named
from exactmtp.reports.layout import SHOWN
from exactmtp.reports.subjects import Violation, one_for_each
from exactmtp.solvers.proofs import (
    Miss,
    Repair,
    backward_error,
    descent_direction,
    exact_result,
    repair,
    unsolved_result,
)
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import Result

_NOISE = fmpq(1, 10**6)  # a difference below this share of the largest one is not shown


@dataclass(frozen=True)
class Details:
    allowances: Allowances
    truth: Result | None  # the solution of the model as written, if it is known already
    may_solve: bool
    time_limit: float | None

    @property
    def claim(self) -> ExactClaim:
        return self.allowances.claim

    def without_solves(self, proved: Result) -> Details:
        """The details that take no further solve. `result` is then what has been proved."""
        return replace(self, truth=self.truth or proved, may_solve=False)

    @cached_property
    def result(self) -> Result:
        if self.truth is not None:
            return self.truth
        claim, gap = replace(self.claim, problem=self.claim.problem.relaxed()), self.allowances.smooth_gap
        result = exact_result(claim, gap, self.time_limit) if self.may_solve else unsolved_result(claim, gap)
        return replace(result, subject="the relaxation") if self.claim.problem.integers else result

    @cached_property
    def _misses(self) -> list[tuple[fmpq, Miss]]:
        """Each violation with its relative size, the largest first."""
        misses = [] if self.claim.point is None else self.claim.point.misses
        sized = [(miss.size / self.allowances.bound_size(miss), miss) for miss in misses]
        return sorted(sized, key=itemgetter(0), reverse=True)

    @cached_property
    def violations(self) -> list[Violation]:
        return one_for_each(self._violation(*sized) for sized in self._misses)

    @property
    def beyond_allowances(self) -> list[Violation]:
        """The violations that refute the claim. A right answer may have many tiny ones, which are skipped."""
        if self.allowances.worst_miss is None:
            return []
        return one_for_each(
            self._violation(*sized) for sized in self._misses if sized[1].size > self._allowance(*sized)
        )

    @property
    def relative_violation(self) -> Fraction | None:
        return self.claim.point and to_fraction(self.allowances.largest_relative_miss)

    def _allowance(self, relative: fmpq, miss: Miss) -> fmpq:
        """As `Allowances.bound`, without a second pass over the row."""
        tolerances = self.allowances.tolerances
        return (
            tolerances.feastol * miss.size / relative
            if tolerances.abs_feastol is None
            else tolerances.abs_feastol
        )

    def _violation(self, relative: fmpq, miss: Miss) -> Violation:
        problem = self.claim.problem
        row = miss.variable - problem.matrix.width
        numbers = map(
            to_fraction, (miss.value, miss.bound, miss.size, relative, self._allowance(relative, miss))
        )
        if problem.helpers is not None and miss.variable in problem.helpers.owners:
            return Violation("row", problem.helpers.owners[miss.variable], *numbers)
        if row < 0:
            return Violation("column", problem.column_names[miss.variable], *numbers)
        return Violation("row", problem.row_names[row], *numbers)

    @property
    def largest_violation(self) -> Fraction | None:
        return self.claim.point and to_fraction(self.claim.point.largest_miss)

    @property
    def largest_fraction(self) -> Fraction:
        """The farthest that an integer column of the claimed point is from an integer."""
        w = self.claim.w
        values = [] if w is None else [w.entry(j) for j in self.claim.problem.integers]
        return to_fraction(max((min(x - x.floor(), x.ceil() - x) for x in values), default=ZERO))

    def differences(self, better: Named) -> tuple[list[tuple[str, Fraction, Fraction]], int]:
        """The columns in which the claimed point differs most from the better one, and how many differ."""
        problem, w = self.claim.problem, self.claim.w
        if w is None:
            return [], 0
        other = better.ordered(problem.column_names)
        distances = {
            j: abs(d) for j, d in enumerate(w.minus(other).numerators[: len(problem.own_columns)]) if d
        }
        # A float point often has tiny entries where the exact one has zeros. Those are not listed.
        noise = max(distances.values(), default=0) * _NOISE
        differing = [j for j, distance in distances.items() if distance > noise]
        farthest = nlargest(SHOWN, differing, key=distances.__getitem__)
        return [
            (problem.column_names[j], to_fraction(w.entry(j)), to_fraction(other.entry(j))) for j in farthest
        ], len(differing)

    @cached_property
    def backward_error(self) -> Fraction | None:
        claim = self.claim
        if claim.status != "optimal" or claim.w is None or claim.start_y is None or claim.problem.integers:
            return None
        pair = PrimalDual(claim.w, claim.start_y)
        return to_fraction(backward_error(claim.problem, Scales.of(claim.problem), pair))

    @cached_property
    def repair(self) -> Repair:
        claim = self.claim
        if claim.problem.has_smooth_costs and claim.status == "optimal" and claim.w and self.may_solve:
            return repair(self.result, claim.w)
        return Repair()

    @cached_property
    def direction(self) -> dict[str, Fraction] | None:
        problem, point = self.claim.problem, self.claim.point
        if not self.may_solve or point is None or not point.is_feasible:
            return None
        if problem.quadratic is not None or problem.has_smooth_costs or problem.integers:
            return None
        direction = descent_direction(problem, problem.curves, point.w)
        return direction and Named.of(problem.column_names, direction).fractions(problem.own_columns)
