"""Whether claimed duals, Farkas vectors and rays are right within a tolerance."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, approximate
from exactmtp.certification.residuals import largest_term
from exactmtp.checker.bounds import Invalid, dual_point, dual_value, primal_point
from exactmtp.functions.cost import Proper
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem


class Duals:
    """v = (A'y - Qw, -y), each entry with an allowance of `feastol` relative to 1 + its largest term."""

    def __init__(
        self, problem: Problem, curves: Sequence[Proper], y: Vector, w: Vector | None, feastol: fmpq
    ) -> None:
        self._problem, self._curves, self._y, self._w, self._feastol = problem, curves, y, w, feastol
        self._v = dual_point(problem, y, w).entries()

    def _allowance(self, j: int, target: fmpq) -> fmpq:
        terms, problem = [abs(target)], self._problem
        for matrix, point in (problem.matrix, self._y), (problem.quadratic, self._w):
            if matrix is not None and point is not None and j < matrix.width:
                terms.append(largest_term(matrix.columns[j], point))
        return self._feastol * (ONE + max(terms))

    def reach(self, optimum: Extended, best: Vector) -> bool:
        """Whether y is exactly optimal, given an optimal point and its value."""
        try:
            return dual_value(self._problem, self._y, best) == optimum
        except Invalid:
            return False

    def infeasibility(self) -> str | None:
        """Why v is too far outside the domains D_j, if it is."""
        worst, reason = ZERO, None
        for j, (curve, v) in enumerate(zip(self._curves, self._v)):
            nearest = curve.conjugate().domain.clamp(v)
            if nearest != v and (beyond := abs(nearest - v) - self._allowance(j, nearest)) > worst:
                what = "reduced cost" if j < len(self._problem.column_names) else "dual value"
                worst, size = beyond, approximate(abs(nearest - v), 3)
                reason = (
                    f"the duals are wrong: the {what} of {self._problem.label(j)} is infeasible by {size}"
                )
        return reason

    def fit(self, slopes: Sequence[tuple[Extended, Extended]]) -> bool:
        """Whether each v_j is within its allowance of the given range."""
        nearest = (Interval(*ends).clamp(v) for ends, v in zip(slopes, self._v))
        return all(abs(t - v) <= self._allowance(j, t) for j, (t, v) in enumerate(zip(nearest, self._v)))

    def gaps(self, optimum: Vector) -> list[Extended]:
        """f_j(x_j) + g_j(v_j) - x_j v_j at an optimal x, after v_j has spent its allowance on nearing Γ_j.

        With no allowance their sum is the distance of the dual objective from the optimum.
        """
        gaps: list[Extended] = []
        for j, (curve, x, v) in enumerate(
            zip(self._curves, primal_point(self._problem, optimum).entries(), self._v)
        ):
            target = Interval(*curve.derivatives(x)).clamp(v)
            if target == v or abs(target - v) <= (allowance := self._allowance(j, target)):
                gaps.append(ZERO)
            else:
                v = curve.conjugate().domain.clamp(v + allowance if target > v else v - allowance)
                gaps.append(curve.value(x) + curve.conjugate().value(v) - x * v)
        return gaps

    def reduced_cost_errors(self, reduced_costs: Vector) -> list[tuple[int, fmpq, bool]]:
        """Each column whose reduced cost is not its slope less v_j, the error, and if that is tolerable."""
        errors = []
        for j, claimed in enumerate(reduced_costs.entries()):
            if (line := self._curves[j].affine()) is not None:
                slope = line[0]
                if error := abs(slope - self._v[j] - claimed):
                    errors.append((j, error, error <= self._allowance(j, slope)))
        return errors


def nearly_separates(
    direction: Vector, box: Sequence[Interval], terms: Sequence[fmpq], feastol: fmpq
) -> bool:
    """Whether direction·x < 0 all over the box, but for tolerably small entries that meet no bound."""
    largest = ZERO
    for entry, interval, term in zip(direction.entries(), box, terms, strict=True):
        end = interval.upper if entry > 0 else interval.lower
        if not isinstance(end, Infinity):
            largest += entry * end
        elif abs(entry) > feastol * (ONE + term):
            return False
    return largest < 0
