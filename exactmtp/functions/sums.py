"""A sum of smooth terms and a piecewise quadratic one.

Its conjugate at v has no formula, but any split of v among the terms gives an upper bound on it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce

from flint import fmpq, fmpz

from exactmtp.base.enclosures import MAX_BITS, current_bits
from exactmtp.base.intervals import Enclosure, Interval, added, exactly
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity, magnitude, rational
from exactmtp.functions.bisection import between
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth

NOT_A_COST = "the conjugate of a sum cannot be a cost, as a proof could not be checked; `dual` splits the sum"


@dataclass(frozen=True)
class Sum:
    """`curve` plus the `smooth` terms, of which none is conjugated. All their domains have the same ends.

    >>> from exactmtp import Function
    >>> Function("abs(x - 1) - log(x)").cost.derivatives(fmpq(1))
    (-2, 0)
    """

    curve: Curve
    smooth: tuple[Smooth, ...]

    is_piecewise_linear = False

    @property
    def terms(self) -> tuple[Curve | Smooth, ...]:
        return self.curve, *self.smooth

    def affine(self) -> None:
        return None

    @property
    def lower(self) -> Extended:
        return self.curve.lower

    @property
    def upper(self) -> Extended:
        return self.curve.upper

    @cached_property
    def domain(self) -> Interval:
        return _common(term.domain for term in self.terms)

    @cached_property
    def regular_domain(self) -> Interval:
        return _common(term.regular_domain for term in self.terms)

    @cached_property
    def slope_domain(self) -> Interval:
        """The domain of the conjugate, which is the sum of the domains of the terms' conjugates."""
        domains = [term.conjugate().domain for term in self.terms]
        return Interval(
            sum((domain.lower for domain in domains), ZERO),
            sum((domain.upper for domain in domains), ZERO),
            any(domain.lower_open for domain in domains),
            any(domain.upper_open for domain in domains),
        )

    @property
    def inner_point(self) -> fmpq:
        lower, upper = self.lower, self.upper
        if isinstance(lower, Infinity):
            return ZERO if isinstance(upper, Infinity) else upper - 1
        return lower + 1 if isinstance(upper, Infinity) else (lower + upper) / 2

    def conjugate(self) -> SumConjugate:
        return SumConjugate(self)

    def enclose(self, x: fmpq) -> Enclosure:
        return added(term.enclose(x) for term in self.terms)

    def value(self, x: fmpq) -> Extended:
        """An upper bound, as with `Smooth.value`."""
        return self.enclose(x).upper

    def expand(self, numerator: fmpq | fmpz, denominator: fmpz | int = 1) -> tuple[fmpq, fmpq, fmpq] | None:
        value = self.value(fmpq(numerator, denominator))
        return None if isinstance(value, Infinity) else (value, ZERO, ZERO)

    def expand_conjugate(
        self, numerator: fmpq | fmpz, denominator: fmpz, near: fmpq | None = None
    ) -> tuple[fmpq, fmpq, fmpq] | None:
        value = self.conjugate_bound(fmpq(numerator, denominator), near)
        return None if isinstance(value, Infinity) else (value, ZERO, ZERO)

    def conjugate_bound(self, v: fmpq, near: fmpq | None) -> Extended:
        """g(v) ≤ Σ g_k(v_k) whenever v = Σ v_k. The bound is close if v is nearly a slope at `near`."""
        if near is None or near not in self.domain:
            near = self.inner_point
        least: Extended = INF
        for _, *others in self._splits(v, near):
            # The first share is worked out anew, so that the bound holds whatever the shares are.
            shares = zip(self.terms, [v - sum(others, ZERO), *others], strict=True)
            least = min(least, sum((term.conjugate().value(share) for term, share in shares), ZERO))
        return least

    def _splits(self, v: fmpq, x: fmpq) -> Iterator[list[fmpq]]:
        """Yield splits of v among the terms. Each term gets its slope at x, plus a part of the remainder."""
        domains = [term.conjugate().domain for term in self.terms]
        if x not in self.regular_domain:  # a slope is infinite at this end, but not just inside it
            x += (self.inner_point - x) / 2 ** current_bits()
        for slopes in self._slopes_of_terms(x):
            shares = [domain.clamp(slope) for domain, slope in zip(domains, slopes)]
            yield from _with_rest(shares, v - sum(shares, ZERO), domains)

    def _slopes_of_terms(self, x: fmpq) -> Iterator[list[fmpq]]:
        """Yield lists with a slope of each term at x, which is in the regular domain.

        At a bound, the slopes of each term form a ray, so the ends of those rays are tried too.
        """
        ranges = [Interval(*term.derivatives(x)) for term in self.terms]
        yield [slopes.clamp(ZERO) for slopes in ranges]
        if x in (self.lower, self.upper):
            ends = [slopes.upper if x == self.lower else slopes.lower for slopes in ranges]
            if all(isinstance(end, fmpq) for end in ends):
                yield ends

    def slopes(self, x: fmpq) -> tuple[Enclosure, Enclosure]:
        """f'₋(x) and f'₊(x). Both are -INF left of the domain and INF right of it."""
        if x not in self.regular_domain:
            return (exactly(NEG_INF if x <= self.lower else INF),) * 2
        lefts, rights = zip(*(term.slopes(x) for term in self.terms))
        return added(lefts), added(rights)

    def derivatives(self, x: fmpq) -> tuple[Extended, Extended]:
        """∂f(x), rounded outward."""
        left, right = self.slopes(x)
        return left.lower, right.upper

    def tilted(self, slope: fmpq, constant: fmpq = ZERO) -> Sum:
        return Sum(self.curve.tilted(slope, constant), self.smooth)

    def substituted(self, scale: fmpq, shift: fmpq) -> Sum:
        smooth = tuple(term.substituted(scale, shift) for term in self.smooth)
        return Sum(self.curve.substituted(scale, shift), smooth)

    def scaled(self, factor: fmpq) -> Sum:
        return Sum(self.curve.scaled(factor), tuple(term.scaled(factor) for term in self.smooth))

    def fixed_at(self, x: fmpq) -> Sum:
        curve = Curve.linear(x, x).tilted(ZERO, rational(self.curve.value(x)))
        return Sum(curve, tuple(replace(term, bounds=Interval(x, x)) for term in self.smooth))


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
        """The interior of the domain: f is strictly convex, so it never attains its limiting slopes."""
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

    def fixed_at(self, x: fmpq) -> None:
        """Always None, because a conjugate cannot be given bounds."""

    def curvatures(self) -> tuple[Extended, Extended]:
        return INF, INF


def _with_rest(shares: list[fmpq], rest: fmpq, domains: list[Interval]) -> Iterator[list[fmpq]]:
    """Yield ways to add `rest` to the shares: all to one, or to each in proportion to its room."""
    for k in range(len(shares)):
        yield [*shares[:k], shares[k] + rest, *shares[k + 1 :]]
    ends = [domain.upper if rest > 0 else domain.lower for domain in domains]
    rooms = [end - share for end, share in zip(ends, shares)]
    total = sum(rooms, ZERO)
    if isinstance(total, fmpq) and total:
        yield [share + rest * room / total for share, room in zip(shares, rooms)]


def _common(domains: Iterable[Interval]) -> Interval:
    return reduce(Interval.intersection, domains)
