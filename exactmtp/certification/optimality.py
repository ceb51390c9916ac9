"""The findings on a claim of optimality, given what is proved about the model or about a nearby one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, approximate, extended, rational
from exactmtp.certification.case import Case, Proof
from exactmtp.certification.duals import Allowance, Duals
from exactmtp.certification.findings import Finding, feasibility, gravest, refuted
from exactmtp.certification.residuals import Measured, measure
from exactmtp.certification.tolerances import FULL_REACH, NO_REACH, Reach
from exactmtp.checker.bounds import Invalid, dual_value
from exactmtp.linalg.vector import Vector
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.report import short

_SHARP = 1000  # an enclosure this many times narrower than an error may be called "the optimum"
_NEARLY_OPTIMAL = Finding("within_tolerance", "the duals are optimal within tolerance, but not exactly")


class Optimality:
    """Values are those of the function minimised. The optimum is proved to lie from `least` to `most`.

    What is not known makes each allowance a range: a part is accepted within the tight end, and refuted
    only beyond the loose end.
    """

    def __init__(self, case: Case, proof: Proof) -> None:
        self._case, self._truth = case, proof.result
        self._problem = problem = proof.result.problem
        self.least, self.most = sorted(
            extended(end) * problem.sign for end in (proof.result.lower, proof.result.upper)
        )
        self._best = self._proved("x")
        self._point = self._measured(proof)
        self.value = None if self._point is None else self._point.value
        if self.value is None:
            self.value = proof.stand_in
        self.reaches = self._reaches(proof)

    def _proved(self, vector: str) -> Vector | None:
        named = getattr(self._truth.certificate, vector, None)
        names = self._problem.column_names if vector == "x" else self._problem.row_names
        return None if named is None else named.ordered(names)

    def _measured(self, proof: Proof) -> Measured | None:
        """The claimed point in the model of the proof."""
        w = self._case.w
        if w is None:
            return None
        if w == self._best and isinstance(self.most, fmpq) and not self._problem.has_smooth_costs:
            return Measured(self._problem, w, [], self.most)  # the checker has just measured it
        return self._case.point if proof.nearby is None else measure(self._problem, w)

    def _reaches(self, proof: Proof) -> tuple[Reach, Reach]:
        if self._case.tolerances.like_a_float_solver:
            return FULL_REACH, FULL_REACH
        if proof.is_independent and self._is_bounded():
            reach = Reach.of(self._best, self._proved("y"))
            return reach, reach
        return NO_REACH, FULL_REACH

    def _is_bounded(self) -> bool:
        return not isinstance(self.least, Infinity) and not isinstance(self.most, Infinity)

    @cached_property
    def least_size(self) -> fmpq:
        """Only a model that may have an optimum has one."""
        return self._sizes(self.reaches[0])[0]

    @cached_property
    def _greatest_size(self) -> Extended:
        """It may take a pass over the matrix, which a claim that is accepted is spared."""
        return self._sizes(self.reaches[1])[1]

    def _sizes(self, reach: Reach) -> tuple[fmpq, Extended]:
        """The least and the greatest that the size of the objective may be."""
        if self._case.tolerances.like_a_float_solver:
            nearest, farthest = self.distances(ZERO)
            return ONE + rational(nearest), ONE + farthest
        return self._case.size.between(self.least, self.most, reach)

    def distances(self, value: fmpq) -> tuple[Extended, Extended]:
        """The least and the greatest distance that `value` may have from the optimum."""
        below, above = self.least - value, value - self.most
        return max(ZERO, below, above), max(-below, -above)

    def _allowed(self, size: Extended) -> Extended:
        eps = self._case.tolerances.eps
        return size * eps if eps else ZERO

    def _user(self, value: Extended) -> str:
        return approximate(value * self._problem.sign)

    def findings(self) -> Iterator[Finding]:
        truth, stated, point = self._truth, self._case.stated, self._point
        if truth.status == "infeasible":
            reason = "the model is infeasible"
            if point is not None and point.misses:
                reason += f", although the point violates no bound by more than {short(point.largest_miss)}"
            yield refuted("wrong_status", reason)
            return
        if truth.status == "unbounded":
            yield refuted("wrong_status", "the model is unbounded")
            return
        if truth.status == "nonconvex":
            yield Finding("undecided", "the objective is not convex, so optimality cannot be judged")
        if point is not None:
            feastol = self._case.tolerances.feastol
            on_bounds = list(feasibility(point, feastol, self.reaches, "has the optimal value"))
            yield from (finding for finding in on_bounds if finding.fault)
            yield self._on_value()
            yield from on_bounds
        if stated.objective is not None:
            yield self._on_stated_objective(stated.objective)
        if stated.y is not None and truth.status != "nonconvex":
            yield from self._on_duals(stated.y)
        if truth.attained:
            yield Finding("exact", "the model has an optimum")
        elif self._is_bounded():
            yield Finding("within_tolerance", "the infimum is finite, though no point is proved to attain it")
        else:
            yield Finding("undecided", f"it is not proved that there is an optimum: {truth.reason}")

    def _on_value(self) -> Finding:
        if self.value is None:
            return Finding("undecided", "a smooth cost is infinite at the point, or too large to work out")
        return self._closeness(self.value, "the point's value", ZERO, ZERO)

    def _on_stated_objective(self, value: fmpq) -> Finding:
        """It is printed with its constant, so its last digit is relative to the whole."""
        return self._closeness(value, "the stated objective", *self.distances(ZERO))

    def _closeness(
        self, value: fmpq, subject: str, least_floor: Extended, greatest_floor: Extended
    ) -> Finding:
        """The size of the objective is raised to a floor, which is known to lie between these two."""
        nearest, farthest = self.distances(value)
        broken = ZERO if self._point is None else self._point.largest_miss
        if not farthest:
            return Finding("exact", f"{subject} is exactly the optimum")
        if farthest <= self._allowed(max(self.least_size, least_floor)):
            rest = f", and no bound is violated by more than {short(broken)}" if broken else ""
            return Finding("within_tolerance", f"{subject} is within {short(farthest)} of the optimum{rest}")
        largest = max(self._greatest_size, greatest_floor)
        if value > self.most and isinstance(largest, Infinity):
            largest = self._size_if_right(value)
        if not nearest > self._allowed(largest):
            proof = (
                f"[{approximate(extended(self._truth.lower))}, {approximate(extended(self._truth.upper))}]"
            )
            return Finding("undecided", f"the optimum is only proved to lie in {proof}: {self._truth.reason}")
        side = "worse" if value > self.most else "better"
        if (self.most - self.least) * _SHARP <= nearest:
            reason = f"{side} than the optimum {self._user(self.least)} by {short(nearest)}"
        else:
            reason = f"{side} than the optimum by at least {short(nearest)}"
        if side == "better" and broken and value == self.value:
            reason += f": violations of up to {short(broken)} buy what no feasible point reaches"
        return refuted("poor_value", f"{subject} {self._user(value)} is {reason}")

    def _size_if_right(self, value: fmpq) -> Extended:
        """With no lower bound: an optimum that is d lower is at most d larger, and d farther off too.

        That fails near an origin, where the size leaps up to one unit. The leap can excuse only a value
        that is within eps units of the optimum, so all the optima that near count.
        """
        eps = self._case.tolerances.eps
        if eps >= 1 or self._case.tolerances.like_a_float_solver:
            return self._greatest_size
        lowest = self.most - eps * self._case.size.unit
        size = self._case.size.between(lowest, self.most, self.reaches[1])[1]
        return size if value == self.value else max(size, self.most, -self.most)

    def _on_duals(self, y: Vector) -> Iterator[Finding]:
        claimed = self._case.w
        if self._problem.quadratic is None:
            points = [claimed or self._best]
        else:  # duals are right if they fit either the claimed point or the proved one
            points = [point for point in (claimed, self._best) if point is not None]
        if not points:
            yield Finding(
                "undecided", f"the duals of a QP cannot be judged without a point: {self._truth.reason}"
            )
            return
        tight, loose = self.reaches
        finding = self._duals_within(y, points, tight)
        if (
            finding.word == "refuted"
            and loose != tight
            and self._duals_within(y, points, loose).word != "refuted"
        ):
            finding = Finding(
                "undecided", "the duals are right only if the optimal ones are as large as they are"
            )
        yield finding

    def _duals_within(self, y: Vector, points: list[Vector | None], reach: Reach) -> Finding:
        tolerances, problem = self._case.tolerances, regrouped(self._problem)
        unit = ONE if tolerances.like_a_float_solver else self._case.size.price
        allowance = Allowance(tolerances.feastol, unit, reach)
        own_view = Duals(problem, y, points[0], allowance)
        on_prices = self._on_prices(y, own_view)
        if len(points) > 1 and on_prices.word in ("refuted", "undecided"):
            other = self._on_prices(y, Duals(problem, y, points[1], allowance))
            on_prices = other if other.mildness > on_prices.mildness else on_prices
        return gravest([on_prices, *self._on_reduced_costs(own_view)])

    def _on_prices(self, y: Vector, duals: Duals) -> Finding:
        proved = self._proved("y")
        if proved == (y if self._problem.sense == "min" else y.negated()):  # its bound is `least`
            if self.least == self.most:
                return Finding("exact", "the duals are exactly optimal")
            if self.most - self.least <= self._allowed(self.least_size):
                return _NEARLY_OPTIMAL
        if self._best is not None and self.least == self.most:
            with suppress(Invalid):
                if dual_value(regrouped(self._problem), y, self._best) == self.least:
                    return Finding("exact", "the duals are exactly optimal")
        infeasibility = duals.infeasibility()
        if infeasibility is not None:
            return refuted("wrong_duals", f"the duals are wrong: {infeasibility}")
        if self._best is not None:
            gaps = duals.gaps(self._best)
            total: Extended = sum((gap for gap in gaps if gap), ZERO)
            if total <= self._allowed(self.least_size):
                return _NEARLY_OPTIMAL
            if total > self._allowed(self._greatest_size) + (self.most - self.least):
                where = self._problem.label(gaps.index(max(gaps)))
                miss = f"their bound misses the optimum by {short(total)}, most of all at {where}"
                return refuted("wrong_duals", f"the duals are wrong: {miss}")
        return Finding("undecided", f"the duals are not proved optimal: {self._truth.reason}")

    def _on_reduced_costs(self, duals: Duals) -> Iterator[Finding]:
        claimed = self._case.stated.reduced_costs
        found = None if claimed is None else duals.reduced_cost_error(claimed)
        if found is not None:
            j, error, tolerable = found
            reason = f"the reduced cost of {self._problem.label(j)} disagrees with y by {short(error)}"
            if tolerable:
                yield Finding("within_tolerance", reason)
            else:
                yield refuted("wrong_duals", f"the duals are wrong: {reason}")
