"""The absolute error that is accepted in each part of a claim: tolerance × (unit + size).

This is the solvers' usual "1 + |value|", except that the unit falls below 1 in a model whose numbers are all
small. Allowances come from the model and the claim alone, so no proof can change them.

docs/tolerances.md has the formulas and their symbols. It leaves out these details:

- Caps, so that huge entries in a claim cannot widen its own allowances. In a term, |x| counts up to 1,000
  times the largest finite bound, or 1,000 times the largest term that a column with two finite bounds can
  make, if that is more. |y| counts up to 1,000 C / L.
- The last digits of doubles. 1e-8 of the largest uncapped term is added to the size of a sum. The size of
  the objective value gets 1e-8 of each cost's slope times its argument (see `sizes.slope_terms`). The size
  of a row gets 1e-9 of its largest integer term.
- In a model whose only finite bounds are 0, the breakpoints of the costs take the place of the bounds.
- Where C / L limits the term D of a reduced cost, penalty coefficients are left out of C.
- Rounding the integer variables may add to the size of a row (see `Allowances._after_rounding`).
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, ONE, ZERO, Extended, rational
from exactmtp.certification.exact_claim import ExactClaim
from exactmtp.certification.sizes import (
    absolute_terms,
    constant_of,
    coupled_slope,
    largest_boxed_term,
    largest_entry,
    largest_term,
    slope_terms,
)
from exactmtp.certification.tolerances import Tolerances
from exactmtp.checker.scales import Scales
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import Vector, largest_size, pairwise_sum
from exactmtp.model.problem import Problem
from exactmtp.solvers.proofs import Miss

_CAP = 1000  # a claim's entries count only up to this many times the model's own numbers
_LAST_BITS = fmpq(1, 10**8)  # this share of an entry counts despite the cap, as doubles have 16 digits
_DATA_BITS = fmpq(1, 10**9)  # this share of an integer term counts, as its coefficient may be rounded
_FINER = 2**20  # an enclosure this much narrower than the allowance hardly ever leaves a verdict open
_FINEST_GAP = fmpq(1, 10**30)  # the relative width of an enclosure if the allowance is 0
_TERMS_SHARE = fmpq(1, 100)  # this share of the objective's terms counts, as they may cancel


class Units(NamedTuple):
    length: fmpq  # L, the unit of x
    steepest: fmpq  # C, the most that a term of the objective changes over that length
    x_cap: Extended
    y_cap: Extended
    price: fmpq  # C / L, with penalties left out of C


@dataclass(frozen=True)
class Allowances:
    """The allowances of one claim. Each `*_size` includes the unit, so tolerance × size is the allowance."""

    claim: ExactClaim
    tolerances: Tolerances
    _row_units: dict[int, fmpq] = field(default_factory=dict, init=False, repr=False, compare=False)
    _flows: dict[int, fmpq] = field(default_factory=dict, init=False, repr=False, compare=False)

    @cached_property
    def units(self) -> Units:
        scales = Scales.of(self.claim.problem)
        steepest = largest_size(scales.terms) or ONE
        y_cap = _CAP * steepest / scales.length
        return Units(scales.length, steepest, self._x_cap(scales), y_cap, scales.objective / scales.length)

    def _x_cap(self, scales: Scales) -> Extended:
        """The cap on |x|. A capacity may be only a coefficient, as in flow - 800000 open ≤ 0."""
        if self.claim.status != "optimal":
            return INF  # the points of an unbounded model come in every size
        point, cap = self.claim.point, _CAP * scales.extent
        if point is None or largest_entry(point.x) <= cap:  # a higher cap would change nothing
            return cap
        return max(cap, _CAP * largest_boxed_term(self.claim.problem))

    def bound(self, miss: Miss) -> fmpq:
        absolute = self.tolerances.abs_feastol
        return self.tolerances.feastol * self.bound_size(miss) if absolute is None else absolute

    def bound_size(self, miss: Miss) -> fmpq:
        i, w = miss.variable - self.claim.problem.matrix.width, self.claim.w
        if i < 0 or w is None:
            return self.units.length + abs(miss.bound)
        return self.row_unit(i) + self._after_rounding(i, self._row_size(i, miss.bound, w), w)

    def _row_size(self, i: int, side: fmpq, w: Vector) -> fmpq:
        """Rounded integers are exact, so their terms move to the right-hand side. A big-M adds no size."""
        whole, continuous = self._split_row(i)
        side -= sum((a * w.entry(j) for j, a in whole.items()), ZERO)
        return _size_of_sum(side, continuous, w, self.units.x_cap) + _DATA_BITS * largest_term(whole, w)

    def _split_row(self, i: int) -> tuple[Sparse, Sparse]:
        row, integers = self.claim.problem.matrix.row(i), self.claim.problem.integers
        whole = {j: a for j, a in row.items() if j in integers}
        return whole, {j: a for j, a in row.items() if j not in integers} if whole else row

    def _after_rounding(self, i: int, size: fmpq, w: Vector) -> fmpq:
        """A binary of 1e-7 lets a little flow pass, which violates the row once that binary is rounded to 0.

        Such a violation is noise if it is small beside the other rows of the same continuous variables. So
        the row may take its size from the largest of those rows, converted to its own units. What this adds
        to the allowance is at most what the rounding changed in the row.
        """
        rounding, feastol = self.claim.rounding, self.tolerances.feastol
        if not rounding:
            return size
        whole, continuous = self._split_row(i)
        change = abs(sum((a * rounding.get(j, ZERO) for j, a in whole.items()), ZERO))
        if not change:
            return size
        terms = (abs(a) * self._flow_around(j, i, w) for j, a in continuous.items())
        return min(max([size, *terms]), size + change / feastol)

    def _flow_around(self, j: int, i: int, w: Vector) -> fmpq:
        """The size of the largest row of column j other than row i, in the units of the variables.

        One row in other units, such as a budget in cents, may dwarf the real flows. So the result is at most
        1,000 times the size of any of these rows that reaches L.
        """
        flows = [self._flow(k, w) for k in self.claim.problem.matrix.columns[j] if k != i]
        limits = [_CAP * flow for flow in flows if flow >= self.units.length]
        return min([max(flows, default=ZERO), *limits])

    def _flow(self, i: int, w: Vector) -> fmpq:
        """The size of a row in the units of its continuous variables, so that scaling it changes nothing."""
        if i not in self._flows:
            _, continuous = self._split_row(i)
            activity = sum((a * w.entry(j) for j, a in continuous.items()), ZERO)
            cap = self.units.x_cap
            size = max(largest_term(continuous, w, cap), rational(min(abs(activity), cap)))
            self._flows[i] = size / largest_size(continuous.values())
        return self._flows[i]

    def row_unit(self, i: int) -> fmpq:
        if i not in self._row_units:
            largest = self.claim.problem.matrix.largest_in_row(i) or ONE
            self._row_units[i] = min(ONE, self.units.length * largest)
        return self._row_units[i]

    @cached_property
    def worst_miss(self) -> Miss | None:
        """The relatively largest of the violations that exceed their allowances."""
        misses = [] if self.claim.point is None else self.claim.point.misses
        if self.tolerances.abs_feastol is None:
            misses = [miss for miss in misses if self._may_exceed(miss, self.tolerances.feastol)]
        beyond = [miss for miss in misses if miss.size > self.bound(miss)]
        return max(beyond, key=lambda miss: miss.size / self.bound_size(miss), default=None)

    @cached_property
    def largest_relative_miss(self) -> fmpq:
        largest = ZERO
        for miss in [] if self.claim.point is None else self.claim.point.misses:
            if self._may_exceed(miss, largest):
                largest = max(largest, miss.size / self.bound_size(miss))
        return largest

    @property
    def is_fractional(self) -> bool:
        fraction = self.claim.fraction
        return fraction is not None and fraction.size > self.tolerances.feastol

    def _may_exceed(self, miss: Miss, share: fmpq) -> bool:
        """A quick test of whether a violation may exceed this share of `bound_size`, which is slower."""
        row = miss.variable - self.claim.problem.matrix.width
        return row < 0 or miss.size > share * self.row_unit(row)

    @cached_property
    def value(self) -> fmpq:
        absolute = self.tolerances.abs_eps
        return self.tolerances.eps * self.value_size if absolute is None else absolute

    @cached_property
    def value_size(self) -> fmpq:
        problem, point = self.claim.problem, self.claim.point
        unit = min(ONE, self.units.steepest)
        if point is None or point.value is None:
            return unit + abs(self.claim.objective or ZERO)
        constant = constant_of(problem)
        value = min(abs(point.value), abs(point.value - constant))
        terms = absolute_terms(problem, point, self.units.x_cap) + abs(constant)
        last_bits = _LAST_BITS * pairwise_sum(list(slope_terms(problem, point, self.units.steepest)))
        return unit + value + _TERMS_SHARE * terms + last_bits

    @cached_property
    def objective(self) -> fmpq:
        """A stated objective is printed with its constant, so its last digit is relative to the whole."""
        if self.tolerances.abs_eps is not None:
            return self.value
        return max(self.value, self.tolerances.eps * abs(self.claim.objective or ZERO))

    @property
    def smooth_gap(self) -> fmpq:
        """The width to which an irrational optimum is enclosed."""
        if not self.claim.problem.has_smooth_costs:
            return ZERO
        return self.value / _FINER or _FINEST_GAP * self.value_size

    def with_mip_gap(self, allowance: fmpq, value: fmpq) -> fmpq:
        """By how much the optimum may beat a claimed objective value that has this allowance."""
        return (
            max(allowance, self.tolerances.mip_gap * abs(value)) if self.claim.problem.integers else allowance
        )

    def with_dual_tol(self, dual_tol: fmpq) -> Allowances:
        """A copy with another `dual_tol`. It reuses the sizes, which take a pass over the model."""
        other = replace(self, tolerances=self.tolerances._replace(dual_tol=dual_tol))
        vars(other).update(units=self.units, value_size=self.value_size)
        return other

    @cached_property
    def least_dual(self) -> fmpq:
        """The least allowance of any entry of v."""
        return self.tolerances.dual_tol * min(ONE, self.units.steepest / self.units.length)

    def dual(self, problem: Problem, j: int, slope: fmpq, y: Vector, w: Vector | None) -> fmpq:
        """The allowance for entry j of v = (A'y - Qw, -y), which should be `slope`."""
        units, size, term = self.units, abs(slope), ZERO
        if j < problem.matrix.width:
            size = max(size, abs(coupled_slope(problem, j, y, w)))
            term = _size_of_sum(term, problem.matrix.columns[j], y, units.y_cap)
            if problem.quadratic is not None and w is not None:
                term = _size_of_sum(term, problem.quadratic.columns[j], w, units.x_cap)
        # Terms larger than the objective coefficients must cancel, so only `feastol` applies to them.
        size = max(size, min(term, units.price))
        return self.least_dual + self.tolerances.dual_tol * size + self.tolerances.feastol * term


def _size_of_sum(side: fmpq, line: Sparse, point: Vector, cap: Extended) -> fmpq:
    return max(abs(side), largest_term(line, point, cap)) + _LAST_BITS * largest_term(line, point)
