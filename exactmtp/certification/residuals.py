"""By how much a claimed point misses its bounds, and what it is worth all the same."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, to_fraction
from exactmtp.certification.tolerances import continued_value, largest_term
from exactmtp.checker.bounds import primal_point, quadratic_term, sum_of_terms
from exactmtp.functions.cost import Nowhere
from exactmtp.linalg.vector import Vector, pairwise_sum
from exactmtp.model.problem import Problem


@dataclass(frozen=True)
class Violation:
    """`relative` is `absolute` over 1 + the largest of |bound| and, for a row, its terms |a_ij x_j|.

    In those terms, |x_j| counts only up to the largest entry of the optimum, where that is known.
    """

    kind: Literal["column", "row"]
    name: str
    value: Fraction
    bound: Fraction
    absolute: Fraction
    relative: Fraction


class Miss(NamedTuple):
    variable: int
    value: fmpq
    bound: fmpq

    @property
    def size(self) -> fmpq:
        return abs(self.value - self.bound)


class Measured(NamedTuple):
    """A point, the bounds that it misses, and the function minimised there, if that is finite."""

    problem: Problem
    w: Vector
    misses: list[Miss]
    value: fmpq | None

    @property
    def largest_miss(self) -> fmpq:
        return max((miss.size for miss in self.misses), default=ZERO)

    def relative(self, miss: Miss, reach: Extended) -> fmpq:
        row = miss.variable - self.problem.matrix.width
        terms = largest_term(self.problem.matrix.rows[row], self.w, reach) if row >= 0 and reach else ZERO
        return miss.size / (ONE + max(abs(miss.bound), terms))

    def worst_beyond(self, feastol: fmpq, reach: Extended) -> Miss | None:
        """The relatively worst miss, unless all are tolerable."""
        suspects = [miss for miss in self.misses if self.relative(miss, ZERO) > feastol]
        worst = max(suspects, key=lambda miss: self.relative(miss, reach), default=None)
        return worst if worst is not None and self.relative(worst, reach) > feastol else None

    def violations(self, reach: Extended) -> list[Violation]:
        """The relatively worst first."""
        found = [self._violation(miss, reach) for miss in self.misses]
        return sorted(found, key=lambda violation: violation.relative, reverse=True)

    def _violation(self, miss: Miss, reach: Extended) -> Violation:
        row = miss.variable - self.problem.matrix.width
        numbers = map(to_fraction, (miss.value, miss.bound, miss.size, self.relative(miss, reach)))
        if row < 0:
            return Violation("column", self.problem.column_names[miss.variable], *numbers)
        return Violation("row", self.problem.row_names[row], *numbers)


def measure(problem: Problem, w: Vector) -> Measured:
    """For the value, each cost is continued past its bounds along its last slope."""
    x = primal_point(problem, w)
    terms, misses, has_value = [], [], True
    for j, (cost, numerator) in enumerate(zip(problem.costs, x.numerators)):
        own = cost.expand(numerator, x.denominator)
        if own is None:
            entry = x.entry(j)
            value = continued_value(cost.unrestricted if isinstance(cost, Nowhere) else cost, entry)
            has_value = has_value and not isinstance(value, Infinity)
            own = ZERO if isinstance(value, Infinity) else value, ZERO, ZERO
            beyond = overshoot(entry, 1, cost.lower, cost.upper)
            if beyond:
                misses.append(Miss(j, entry, entry - beyond))
        terms.append(own)
    total = problem.constant + quadratic_term(problem, w) + sum_of_terms(terms, x.denominator)
    return Measured(problem, w, misses, total if has_value else None)


def linear_value(problem: Problem, w: Vector) -> fmpq | None:
    """The value alone, without forming Aw, if only the columns have costs and those are affine."""
    slopes, intercepts = [], []
    for cost in problem.costs:
        line = cost.affine()
        if line is None:
            return None
        slopes.append(line[0])
        intercepts.append(line[1])
    if any(slopes[problem.matrix.width :]):
        return None
    terms = [slope * numerator for slope, numerator in zip(slopes, w.numerators) if slope and numerator]
    constant = sum(filter(None, intercepts), problem.constant)
    return constant + pairwise_sum(terms) / w.denominator + quadratic_term(problem, w)
