"""Smooth costs. They are convex by construction, their domains are exact, and their values are enclosed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpq, fmpz

from exactmtp.base.intervals import Enclosure, Interval, exactly
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.kernels import Kernel

WHOLE_LINE = Interval()


@dataclass(frozen=True)
class Smooth:
    """weight·kernel(scale·x + shift) + slope·x + constant on `bounds`; or, if `conjugated`, its conjugate.

    The weight is positive and the scale is not zero. The closed `bounds` meet the kernel's regular domain.
    """

    kernel: Kernel
    weight: fmpq = ONE
    scale: fmpq = ONE
    shift: fmpq = ZERO
    slope: fmpq = ZERO
    constant: fmpq = ZERO
    bounds: Interval = WHOLE_LINE
    conjugated: bool = False

    is_piecewise_linear = False

    def affine(self) -> None:
        return None

    def conjugate(self) -> Smooth:
        return self._conjugate

    @cached_property
    def _conjugate(self) -> Smooth:
        if self.conjugated or self.bounds != WHOLE_LINE:
            return replace(self, conjugated=not self.conjugated)
        return self.free_conjugate

    @cached_property
    def free_conjugate(self) -> Smooth:
        """The conjugate of the formula without its bounds."""
        kernel, sign, constant = self.kernel.conjugate()
        scale, slope = sign / (self.weight * self.scale), -self.shift / self.scale
        constant = self.weight * constant - slope * self.slope - self.constant
        return Smooth(kernel, self.weight, scale, -scale * self.slope, slope, constant)

    @cached_property
    def domain(self) -> Interval:
        return self._domain(regular=False)

    @cached_property
    def regular_domain(self) -> Interval:
        return self._domain(regular=True)

    def _domain(self, regular: bool) -> Interval:
        if self.conjugated:  # where f ends at a bound, Γ goes on vertically, so g does not end
            free = self.free_conjugate._domain(regular)
            lower = free.lower if self.bounds.lower is NEG_INF else NEG_INF
            return replace(free, lower=lower, upper=free.upper if self.bounds.upper is INF else INF)
        ts = self.kernel.regular_domain if regular else self.kernel.domain
        if ts.lower is NEG_INF:
            return self.bounds
        first, last = ((end - self.shift) / self.scale for end in (ts.lower, ts.upper))
        if self.scale > 0:
            return Interval(first, last, ts.lower_open, ts.upper_open).intersection(self.bounds)
        return Interval(last, first, ts.upper_open, ts.lower_open).intersection(self.bounds)

    @property
    def lower(self) -> Extended:
        end: Extended = self.domain.lower
        return end

    @property
    def upper(self) -> Extended:
        end: Extended = self.domain.upper
        return end

    def formula(self, x: fmpq) -> Enclosure:
        return self.kernel.value(self.scale * x + self.shift).affine(
            self.weight, self.slope * x + self.constant
        )

    def formula_slope(self, x: fmpq) -> Enclosure:
        return self.kernel.derivative(self.scale * x + self.shift).affine(
            self.weight * self.scale, self.slope
        )

    def enclose(self, x: fmpq) -> Enclosure:
        if x not in self.domain:
            return exactly(INF)
        if not self.conjugated:
            return self.formula(x)
        bound, certain = self._bound_reached(x)
        if bound is None:
            return self.free_conjugate.formula(x)
        # The supremum (3.2) is at least its term at a bound, and at most the supremum without bounds.
        at_bound = self.formula(bound).affine(-ONE, x * bound)
        return at_bound if certain else Enclosure(at_bound.lower, self.free_conjugate.formula(x).upper)

    def _bound_reached(self, v: fmpq) -> tuple[fmpq | None, bool]:
        """A bound at which the supremum of v·x - f(x) may lie, and whether it certainly does."""
        doubtful = None
        for bound, outward in (self.bounds.lower, -ONE), (self.bounds.upper, ONE):
            if not isinstance(bound, Infinity):
                excess = self.formula_slope(bound).affine(-outward, outward * v)
                if excess.lower >= 0:
                    return bound, True
                doubtful = bound if excess.upper > 0 else doubtful
        return doubtful, False

    def value(self, x: fmpq) -> Extended:
        """An upper bound, which is the value where that is rational."""
        return self.enclose(x).upper

    def expand(self, numerator: fmpq | fmpz, denominator: fmpz | int = 1) -> tuple[fmpq, fmpq, fmpq] | None:
        """As `Curve.expand`, for the upper bound."""
        value = self.value(fmpq(numerator, denominator))
        return None if isinstance(value, Infinity) else (value, ZERO, ZERO)

    def expand_conjugate(self, numerator: fmpq | fmpz, denominator: fmpz) -> tuple[fmpq, fmpq, fmpq] | None:
        return self.conjugate().expand(numerator, denominator)

    def slopes(self, x: fmpq) -> tuple[Enclosure, Enclosure]:
        """f'₋(x) and f'₊(x). Both are -INF left of the domain and INF right of it."""
        if x not in self.regular_domain:
            return (exactly(NEG_INF if x <= self.lower else INF),) * 2
        if not self.conjugated:
            slope = self.formula_slope(x)
            return exactly(NEG_INF) if x == self.lower else slope, exactly(INF) if x == self.upper else slope
        bound, certain = self._bound_reached(x)
        if bound is not None and certain:
            return exactly(bound), exactly(bound)
        low, high = self.free_conjugate.formula_slope(x)
        return (Enclosure(self.bounds.clamp(low), self.bounds.clamp(high)),) * 2

    def derivatives(self, x: fmpq) -> tuple[Extended, Extended]:
        """∂f(x), rounded outward."""
        left, right = self.slopes(x)
        return left.lower, right.upper

    def curvatures(self) -> tuple[Extended, Extended]:
        """Upper bounds on the infimum and the supremum of the second derivative over the domain.

        >>> Smooth(Kernel("log"), bounds=Interval(fmpq(1), fmpq(2))).curvatures()
        (1/4, 1)
        """
        if self.conjugated:
            least, greatest = self.free_conjugate.curvatures()
            # Where f ends, its conjugate goes on as a straight line, or else tends to one.
            return least if self.bounds == WHOLE_LINE else ZERO, greatest
        ts = [end * self.scale + self.shift for end in (self.lower, self.upper)]
        if min(ts) < self.kernel.middle < max(ts):
            ts.append(self.kernel.middle)
        values = [self.kernel.curvature(t) * (self.weight * self.scale**2) for t in ts]
        return min(values), max(values)

    def fixed_at(self, x: fmpq) -> Smooth | None:
        """The cost restricted to the point x, or None for a conjugate, which cannot be given bounds."""
        return None if self.conjugated else replace(self, bounds=Interval(x, x))

    def tilted(self, slope: fmpq, constant: fmpq = ZERO) -> Smooth:
        """f(x) + slope·x + constant."""
        if self.conjugated:
            return self.conjugate().substituted(ONE, -slope).tilted(ZERO, -constant).conjugate()
        return replace(self, slope=self.slope + slope, constant=self.constant + constant)

    def substituted(self, scale: fmpq, shift: fmpq) -> Smooth:
        """x ↦ f(scale·x + shift), for a scale that is not zero."""
        if self.conjugated:
            return self.conjugate().tilted(-shift).substituted(1 / scale, ZERO).conjugate()
        ends = sorted((end - shift) / scale for end in (self.bounds.lower, self.bounds.upper))
        argument = self.scale * scale, self.scale * shift + self.shift
        return Smooth(
            self.kernel,
            self.weight,
            *argument,
            self.slope * scale,
            self.constant + self.slope * shift,
            Interval(*ends),
        )

    def scaled(self, factor: fmpq) -> Smooth:
        """factor·f, for a positive factor."""
        if self.conjugated:
            return self.conjugate().substituted(1 / factor, ZERO).scaled(factor).conjugate()
        return replace(
            self, weight=factor * self.weight, slope=factor * self.slope, constant=factor * self.constant
        )
