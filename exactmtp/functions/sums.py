"""A sum of smooth terms and pieces. Its conjugate has no formula, but any split of v bounds it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING

from flint import fmpq, fmpz

from exactmtp.base.enclosures import Enclosure, added, current_bits, exactly
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import Smooth

if TYPE_CHECKING:
    from exactmtp.functions.sum_conjugate import SumConjugate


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
        """Where the conjugate is finite: at the sums of slopes at which those of the terms are."""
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
        from exactmtp.functions.sum_conjugate import SumConjugate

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
        """Each term gets its slope at x, and then some of what is left of v."""
        domains = [term.conjugate().domain for term in self.terms]
        if x not in self.regular_domain:  # a slope is infinite at this end, but not just inside it
            x += (self.inner_point - x) / 2 ** current_bits()
        for slopes in self._slopes_of_terms(x):
            shares = [domain.clamp(slope) for domain, slope in zip(domains, slopes)]
            yield from _with_rest(shares, v - sum(shares, ZERO), domains)

    def _slopes_of_terms(self, x: fmpq) -> Iterator[list[fmpq]]:
        """A slope of each term at a regular x. At a bound each has a whole ray, so its end is tried too."""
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


def _with_rest(shares: list[fmpq], rest: fmpq, domains: list[Interval]) -> Iterator[list[fmpq]]:
    """The rest goes to one of the shares, or to all by the room that they have in their domains."""
    for k in range(len(shares)):
        yield [*shares[:k], shares[k] + rest, *shares[k + 1 :]]
    ends = [domain.upper if rest > 0 else domain.lower for domain in domains]
    rooms = [end - share for end, share in zip(ends, shares)]
    total = sum(rooms, ZERO)
    if isinstance(total, fmpq) and total:
        yield [share + rest * room / total for share, room in zip(shares, rooms)]


def _common(domains: Iterable[Interval]) -> Interval:
    return reduce(Interval.intersection, domains)
