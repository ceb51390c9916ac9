"""The ranges that x and v must lie in, and how far a point is outside them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

from flint import fmpq

from exactmtp.base.intervals import overshoot
from exactmtp.base.memo import once_each
from exactmtp.base.numbers import INF, NEG_INF, Extended, magnitude
from exactmtp.functions.cost import Cost, Nowhere
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem

Range = tuple[Extended, Extended]

# A bound that is this many times larger than x is ignored, since it would only magnify the rounding error in
# a reduced cost.
_FAR_BITS = 13
_FAR = 2**_FAR_BITS
_EVERYWHERE: Range = NEG_INF, INF


def excess(value: fmpq, ends: Range) -> fmpq:
    """How far the value is above the range; negative if it is below, and 0 inside."""
    beyond: fmpq = overshoot(value, 1, *ends)
    return beyond


def clamped(point: Vector, ranges: Sequence[Range]) -> Vector:
    beyond = excesses(point, ranges)
    if not beyond:
        return point
    return point.patched(beyond, Vector.of([point.entry(j) - amount for j, amount in beyond.items()]))


def excesses(point: Vector, ranges: Sequence[Range]) -> dict[int, fmpq]:
    """`excess` for each entry that has one."""
    return dict(each_excess(point, ranges))


def each_excess(
    point: Vector, ranges: Sequence[Range], among: Iterable[int] | None = None
) -> Iterator[tuple[int, fmpq]]:
    """Yield the same one by one. The caller may stop early, or limit the entries tested to `among`."""
    numerators, denominator = point
    unit = fmpq(1, denominator)
    for j in range(min(len(numerators), len(ranges))) if among is None else among:
        ends = ranges[j]
        if ends is not _EVERYWHERE and (beyond := overshoot(numerators[j], denominator, ends[0], ends[1])):
            yield j, unit * beyond


class _Ranges:
    """The ranges of one problem, which are computed once because they depend on the costs alone."""

    @staticmethod
    @once_each
    def of(problem: Problem) -> _Ranges:
        return _Ranges(problem.costs)

    def __init__(self, costs: Sequence[Cost]) -> None:
        self._costs = costs

    @cached_property
    def bounds(self) -> list[Range]:
        return self._each(lambda cost: (cost.lower, cost.upper))

    @cached_property
    def slopes(self) -> list[Range]:
        return self._each(slope_range)

    @cached_property
    def with_large_bounds(self) -> dict[int, Curve]:
        large = {id(cost): cost for cost in self._distinct if isinstance(cost, Curve) and _may_be_far(cost)}
        return {j: large[key] for j, key in enumerate(map(id, self._costs)) if key in large} if large else {}

    @cached_property
    def _distinct(self) -> list[Cost]:
        """Each cost once, since many variables share one cost."""
        return list(dict(zip(map(id, self._costs), self._costs)).values())

    def _each(self, range_of: Callable[[Cost], Range]) -> list[Range]:
        ranges = {}
        for cost in self._distinct:
            ends = range_of(cost)
            ranges[id(cost)] = _EVERYWHERE if ends[0] is NEG_INF and ends[1] is INF else ends
        return list(map(ranges.__getitem__, map(id, self._costs)))


def domains(curves: Iterable[Curve]) -> list[Range]:
    return [(curve.lower, curve.upper) for curve in curves]


def bound_ranges(problem: Problem) -> list[Range]:
    return list(_Ranges.of(problem).bounds)


def slope_ranges(problem: Problem, x: Vector | None = None) -> list[Range]:
    """The range in which each v_j is dual feasible, which is the closed domain of the cost's conjugate.

    If x is given, bounds that are far from it count as absent.
    """
    ranges = list(_Ranges.of(problem).slopes)
    if x is not None:
        for j, curve in _Ranges.of(problem).with_large_bounds.items():
            ranges[j] = _without_far_bounds(curve, x.entry(j), ranges[j])
    return ranges


def _may_be_far(curve: Curve) -> bool:
    if curve.lower is curve.upper:
        return False
    ends = curve.lower, curve.upper
    return any(isinstance(end, fmpq) and end and magnitude(end) > _FAR_BITS for end in ends)


def slope_range(cost: Cost) -> Range:
    if isinstance(cost, Nowhere):
        return NEG_INF, INF
    if isinstance(cost, Curve):  # the same as below, without making the conjugate
        return NEG_INF if cost.left else cost.vs[0], INF if cost.right else cost.vs[-1]
    conjugate = cost.conjugate()
    return conjugate.lower, conjugate.upper


def _without_far_bounds(curve: Curve, x: fmpq, slopes: Range) -> Range:
    least, most = slopes
    lower = curve.lower
    upper = curve.upper
    if isinstance(lower, fmpq) and lower < -_FAR and x - lower > _FAR * (1 + abs(x)):
        least = curve.derivatives(lower)[1]
    if isinstance(upper, fmpq) and upper > _FAR and upper - x > _FAR * (1 + abs(x)):
        most = curve.derivatives(upper)[0]
    return least, most
