"""The linear costs and bounds of a problem as whole vectors, which are quicker than one object for each."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain, compress, count, repeat
from operator import gt, lt, mul
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended
from exactmtp.base.repeats import distinct
from exactmtp.functions.cost import Cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.products import over_short_denominator
from exactmtp.linalg.vector import Vector, pairwise_sum

_FREE = Curve.linear(NEG_INF, INF)


class Ends(NamedTuple):
    """The lower bounds of all variables, or the upper ones. A value counts only where it `is_finite`."""

    values: Vector
    is_finite: list[bool]

    @staticmethod
    def of(ends: list[Extended]) -> Ends:
        values = [end if isinstance(end, fmpq) else ZERO for end in ends]
        return Ends(_vector(values), [isinstance(end, fmpq) for end in ends])

    def take(self, places: list[int]) -> Ends:
        return Ends(self.values.take(places), [self.is_finite[j] for j in places])

    def passed_by(self, x: Vector, is_past: Callable[[Any, Any], bool]) -> Iterator[int]:
        """The positions where `is_past(x_j, bound)`. Each pair is put over one denominator when needed."""
        common = x.denominator.gcd(self.values.denominator)
        entries = self._scaled(x, self.values.denominator // common)
        bounds = self._scaled(self.values, x.denominator // common)
        return compress(compress(count(), self.is_finite), map(is_past, entries, bounds))

    def _scaled(self, vector: Vector, factor: fmpz) -> Iterator[Any]:
        numerators = compress(vector.numerators, self.is_finite)
        return numerators if factor == 1 else map(mul, numerators, repeat(factor))


class Lines(NamedTuple):
    """The sum of the linear costs is slopes·x + intercept, for x between `lower` and `upper`.

    The other costs, and those whose bounds cross, are listed in `curved`. Here they are free and cost 0.

    >>> lines = Lines.of([Curve.linear(ZERO, INF, fmpq(3)), Curve.linear(ZERO, fmpq(1))])
    >>> x = Vector.of([fmpq(1, 2), fmpq(2)])
    >>> lines.value(x), list(lines.outside(x))
    (3/2, [1])
    """

    lower: Ends
    upper: Ends
    slopes: Vector
    intercept: fmpq
    curved: list[int]

    @staticmethod
    def of(costs: Sequence[Cost]) -> Lines:
        if isinstance(costs, MovedCosts):
            return costs.lines
        # Many variables share one cost, so each kind is converted once.
        different, kinds = distinct(costs)
        lines = [cost.affine() if isinstance(cost, Curve) else None for cost in different]
        bounded = [cost if line else _FREE for cost, line in zip(different, lines)]
        intercepts = [line[1] if line else ZERO for line in lines]
        return Lines(
            Ends.of([cost.lower for cost in bounded]).take(kinds),
            Ends.of([cost.upper for cost in bounded]).take(kinds),
            _vector([line[0] if line else ZERO for line in lines]).take(kinds),
            pairwise_sum([intercepts[kind] for kind in kinds]) if any(intercepts) else ZERO,
            [] if all(lines) else [j for j, kind in enumerate(kinds) if lines[kind] is None],
        )

    def value(self, x: Vector) -> fmpq:
        """The sum of the linear costs at x, even if x violates a bound."""
        return self.slopes.dot(x) + self.intercept

    def conjugate(self, v: Vector) -> tuple[fmpq, list[int]]:
        """The sum of the conjugates at v, and the variables where one is +∞ instead.

        The supremum (3.2) is at the upper bound if v_j exceeds the slope, and otherwise at the lower.
        """
        surpluses, curved = v.minus(self.slopes), set(self.curved)
        among = [j for j in compress(count(), surpluses.numerators) if j not in curved]
        to_upper, to_lower, unbounded = self.by_bound(surpluses, among)
        total = -self.intercept
        for ends, places in (self.upper, to_upper), (self.lower, to_lower):
            total += ends.values.take(places).dot(surpluses.take(places))
        return total, unbounded

    def by_bound(self, direction: Vector, among: list[int]) -> tuple[list[int], list[int], list[int]]:
        """These variables, sorted by whether the direction leads to an upper bound, a lower one, or none."""
        to_upper, to_lower, unbounded = list[int](), list[int](), list[int]()
        has_upper, has_lower = self.upper.is_finite, self.lower.is_finite
        for j in among:
            if direction.numerators[j].numerator > 0:
                (to_upper if has_upper[j] else unbounded).append(j)
            else:
                (to_lower if has_lower[j] else unbounded).append(j)
        return to_upper, to_lower, unbounded

    def outside(self, x: Vector) -> Iterator[int]:
        """The variables that violate a bound, for a caller that may stop early."""
        return chain(self.lower.passed_by(x, lt), self.upper.passed_by(x, gt))

    def with_costs(self) -> list[int]:
        """The variables whose cost is not constant, in order."""
        return sorted([*compress(count(), self.slopes.numerators), *self.curved])

    def moved(self, places: list[int], lower: list[fmpq], upper: list[fmpq], slopes: list[fmpq]) -> Lines:
        """A copy with these amounts added to the bounds and slopes at `places`."""
        return self._replace(
            lower=self.lower._replace(values=_added(self.lower.values, places, lower)),
            upper=self.upper._replace(values=_added(self.upper.values, places, upper)),
            slopes=_added(self.slopes, places, slopes),
        )

    def crossed(self, among: list[int]) -> list[int]:
        """Those of these variables whose lower bound is above their upper one."""
        among = [j for j in among if self.lower.is_finite[j]]
        return [among[k] for k in self.upper.take(among).passed_by(self.lower.values.take(among), gt)]


class MovedCosts(Sequence[Cost]):
    """These costs, except that those at `moved` have the bounds and slopes of `lines`.

    A proof about a nearby model needs only the vectors, so such a cost is made when it is first read.
    """

    def __init__(self, costs: list[Cost], moved: Collection[int], lines: Lines) -> None:
        self._costs, self._unmade, self.lines = costs, set(moved), lines

    def __len__(self) -> int:
        return len(self._costs)

    def __iter__(self) -> Iterator[Cost]:
        for j in list(self._unmade):
            self._make(j)
        return iter(self._costs)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return list(self)[place]
        j = range(len(self._costs))[place]
        if j in self._unmade:
            self._make(j)
        return self._costs[j]

    def _make(self, j: int) -> None:
        lowers, uppers, slopes, _, _ = self.lines
        lower = lowers.values.entry(j) if lowers.is_finite[j] else NEG_INF
        upper = uppers.values.entry(j) if uppers.is_finite[j] else INF
        _, intercept = self._costs[j].affine() or (ZERO, ZERO)
        cost = Curve.linear(lower, upper, slopes.entry(j))
        self._costs[j] = cost.tilted(ZERO, intercept) if intercept else cost
        self._unmade.discard(j)


def _vector(values: list[fmpq]) -> Vector:
    """The values over one denominator if that is short. A long one would slow down every product."""
    return Vector(*over_short_denominator(values) or (values, fmpz(1)))


def _added(vector: Vector, places: list[int], amounts: list[fmpq]) -> Vector:
    places = list(compress(places, amounts))
    return vector.patched(places, vector.take(places).minus(_vector(list(filter(None, amounts))).negated()))
