"""The conjugate of a sum. Its values take a search, but the checker reads only its domains."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq, fmpz

from exactmtp.base.enclosures import MAX_BITS, Enclosure, added, current_bits, exactly
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, magnitude
from exactmtp.functions.bisection import between
from exactmtp.functions.sums import Sum

NOT_A_COST = "the conjugate of a sum cannot be a cost, as a proof could not be checked; `dual` splits the sum"


@dataclass(frozen=True)
class SumConjugate:
    """v ↦ the supremum of v·x - f(x).

    >>> from exactmtp import Function
    >>> Function("abs(x - 1) - log(x)").cost.conjugate().value(fmpq(-1))
    -1
    """

    f: Sum

    is_piecewise_linear = False

    def affine(self) -> None:
        return None

    def conjugate(self) -> Sum:
        return self.f

    @property
    def domain(self) -> Interval:
        return self.f.slope_domain

    @property
    def regular_domain(self) -> Interval:
        """f is strictly convex, so it never reaches the slopes to which it tends."""
        return Interval(self.lower, self.upper, True, True)

    @property
    def lower(self) -> Extended:
        end: Extended = self.domain.lower
        return end

    @property
    def upper(self) -> Extended:
        end: Extended = self.domain.upper
        return end

    def enclose(self, v: fmpq) -> Enclosure:
        if v not in self.domain:
            return exactly(INF)
        if v not in self.regular_domain:  # there is only one split: each term is at its own end
            conjugates = [term.conjugate() for term in self.f.terms]
            ends = [g.domain.lower if v == self.lower else g.domain.upper for g in conjugates]
            return added(g.enclose(end) for g, end in zip(conjugates, ends))
        # The error of the value is about the square of that of the point.
        bracket = self._maximiser(v, current_bits() // 2)
        points = [x for x in bracket if isinstance(x, fmpq)] or [self.f.inner_point]
        lower = max(v * x - self.f.value(x) for x in points)
        return Enclosure(lower, min(self.f.conjugate_bound(v, x) for x in points))

    def _maximiser(self, v: fmpq, bits: int) -> Enclosure:
        """The x at which v is a slope, to about this many significant bits."""
        f = self.f
        low, high = f.lower, f.upper
        corners = list(f.curve.xs)
        for _ in range(len(corners) + bits + 4 * MAX_BITS.bit_length()):  # the rest is to find its magnitude
            x = corners.pop() if corners else between(low, high)
            if not low <= x <= high:
                continue
            if abs(magnitude(x)) > MAX_BITS:
                break
            left, right = f.slopes(x)
            if right.upper < v:
                low = x
            elif left.lower > v:
                high = x
            elif left.upper <= v <= right.lower:
                return exactly(x)
            else:  # too near to tell, so the points just beside it are tried
                beside = (abs(x) or ONE) / 2**bits
                low = x - beside if f.slopes(x - beside)[1].upper < v else low
                high = x + beside if f.slopes(x + beside)[0].lower > v else high
                break
        return Enclosure(max(low, f.lower), min(high, f.upper))

    def value(self, v: fmpq) -> Extended:
        return self.enclose(v).upper

    def slopes(self, v: fmpq) -> tuple[Enclosure, Enclosure]:
        if v not in self.regular_domain:
            return (exactly(NEG_INF if v <= self.lower else INF),) * 2
        return (self._maximiser(v, current_bits() // 2),) * 2

    def derivatives(self, v: fmpq) -> tuple[Extended, Extended]:
        return self.slopes(v)[0]

    def expand(self, numerator: fmpq | fmpz, denominator: fmpz | int = 1) -> tuple[fmpq, fmpq, fmpq] | None:
        """An upper bound that takes no search, and is therefore loose."""
        return self.f.expand_conjugate(numerator, fmpz(denominator))

    def expand_conjugate(self, numerator: fmpq | fmpz, denominator: fmpz) -> tuple[fmpq, fmpq, fmpq] | None:
        return self.f.expand(numerator, denominator)

    def tilted(self, slope: fmpq, constant: fmpq = ZERO) -> SumConjugate:
        return SumConjugate(self.f.substituted(ONE, -slope).tilted(ZERO, -constant))

    def substituted(self, scale: fmpq, shift: fmpq) -> SumConjugate:
        return SumConjugate(self.f.tilted(-shift).substituted(1 / scale, ZERO))

    def scaled(self, factor: fmpq) -> SumConjugate:
        return SumConjugate(self.f.substituted(1 / factor, ZERO).scaled(factor))
