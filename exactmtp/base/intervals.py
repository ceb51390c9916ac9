"""Real intervals whose ends may be open or infinite."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Rational
from typing import Any, NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, extended


@dataclass(frozen=True, slots=True)
class Interval:
    """An interval of real numbers, whose ends may be open or infinite.

    `x in interval` tests membership. The ends may be any numbers that compare exactly.

    Attributes:
        lower: The lower end. The default is `-INF`.
        upper: The upper end. The default is `INF`.
        lower_open: Whether the lower end is left out. An infinite end always is.
        upper_open: Whether the upper end is left out.

    Examples:
        >>> unit = Interval(0, 1, upper_open=True)
        >>> unit, 0 in unit, 1 in unit
        ([0, 1), True, False)
    """

    lower: Any = NEG_INF
    upper: Any = INF
    lower_open: bool = False
    upper_open: bool = False

    def __post_init__(self) -> None:
        if self.lower is NEG_INF or self.lower is INF:
            object.__setattr__(self, "lower_open", True)
        if self.upper is INF or self.upper is NEG_INF:
            object.__setattr__(self, "upper_open", True)

    def __contains__(self, x: Any) -> bool:
        above = self.lower < x if self.lower_open else self.lower <= x
        return bool(above and (x < self.upper if self.upper_open else x <= self.upper))

    @property
    def is_empty(self) -> bool:
        """Whether the interval contains no number."""
        if self.lower == self.upper:
            return self.lower_open or self.upper_open
        return bool(self.lower > self.upper)

    def intersection(self, other: Interval) -> Interval:
        """The numbers that are in both intervals."""
        lower, lower_open = max((self.lower, self.lower_open), (other.lower, other.lower_open))
        upper, closed = min((self.upper, not self.upper_open), (other.upper, not other.upper_open))
        return Interval(lower, upper, lower_open, not closed)

    def clamp(self, x: Any) -> Any:
        """The number between the ends that is nearest to x. It may be an open end."""
        return self.lower if x < self.lower else self.upper if x > self.upper else x

    def map(self, increasing: Callable[[Any], Any]) -> Interval:
        """The interval with an increasing function applied to both ends."""
        return Interval(increasing(self.lower), increasing(self.upper), self.lower_open, self.upper_open)

    def __repr__(self) -> str:
        # Python itself will not print an integer of more than 4,300 digits.
        lower, upper = (
            extended(end) if isinstance(end, Rational) else end for end in (self.lower, self.upper)
        )
        return f"{'(' if self.lower_open else '['}{lower}, {upper}{')' if self.upper_open else ']'}"

    def _latex(self, printer: Any) -> str:
        """For `sympy.latex`."""
        lower, upper = (
            end._latex(printer) if hasattr(end, "_latex") else str(extended(end)).replace("inf", r"\infty")
            for end in (self.lower, self.upper)
        )
        return (
            rf"\left{'(' if self.lower_open else '['}{lower}, {upper}\right{')' if self.upper_open else ']'}"
        )


def overshoot(numerator: Any, denominator: Any, lower: Extended, upper: Extended) -> Any:
    """How far numerator/denominator is above the interval, times the denominator; negative below, 0 inside.

    Comparing fractions is slow and reducing them slower, so this compares products of integers.
    """
    if isinstance(lower, fmpq):
        if not lower:
            if lower is upper or numerator < 0:
                return numerator
        elif lower is upper or numerator * lower.q < lower.p * denominator:
            return numerator - lower * denominator
    if isinstance(upper, fmpq):
        if not upper:
            if numerator > 0:
                return numerator
        elif numerator * upper.q > upper.p * denominator:
            return numerator - upper * denominator
    return ZERO


class Enclosure(NamedTuple):
    lower: Extended
    upper: Extended

    def affine(self, factor: fmpq, offset: fmpq = ZERO) -> Enclosure:
        if not factor:
            return Enclosure(offset, offset)
        low, high = self.lower * factor + offset, self.upper * factor + offset
        return Enclosure(low, high) if factor > 0 else Enclosure(high, low)


def exactly(value: Extended) -> Enclosure:
    return Enclosure(value, value)


def added(parts: Iterable[Enclosure]) -> Enclosure:
    lowers, uppers = zip(exactly(ZERO), *parts)
    return Enclosure(sum(lowers, ZERO), sum(uppers, ZERO))
