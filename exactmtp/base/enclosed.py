"""Numbers that are known only by rational bounds, such as the values of smooth costs."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import astuple
from fractions import Fraction
from numbers import Real
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, approximate, extended, to_float, to_fraction

Bounds = tuple[Extended, Extended]


def is_finite_number(value: object) -> bool:
    """Whether it is a rational or a finite float, which counts as its binary value."""
    return isinstance(value, Real | fmpq) and value not in (math.inf, -math.inf)


def enclosed(lower: Extended, upper: Extended) -> Fraction | Infinity | Enclosed:
    """The number between these bounds, which is exact if they coincide."""
    return to_fraction(lower) if lower == upper else Enclosed(to_fraction(lower), to_fraction(upper))


def _bounds(value: Any) -> Bounds:
    if isinstance(value, Enclosed):
        return extended(value.lower), extended(value.upper)
    return extended(value), extended(value)


def _shown(bounds: Bounds) -> str:
    lower, upper = bounds
    if lower == upper:
        return approximate(lower)
    return f"a number in [{approximate(lower, 20)}, {approximate(upper, 20)}]"


def _sum(a: Bounds, b: Bounds) -> Bounds:
    return a[0] + b[0], a[1] + b[1]


def _difference(a: Bounds, b: Bounds) -> Bounds:
    return _sum(a, (-b[1], -b[0]))


def _product(a: Bounds, b: Bounds) -> Bounds:
    # An infinite bound stands for a finite number that is too large to write, so zero times it is zero.
    corners = [p * q if p and q else ZERO for p in a for q in b]
    return min(corners), max(corners)


def _quotient(a: Bounds, b: Bounds) -> Bounds:
    if b[0] == b[1] == 0:
        raise ZeroDivisionError("division by zero")
    if b[0] <= 0 <= b[1]:
        raise InputError(f"cannot divide by {_shown(b)}, which may be zero")
    upper, lower = (ZERO if isinstance(end, Infinity) else 1 / end for end in b)
    return _product(a, (lower, upper))


def _arithmetic(combine: Callable[[Bounds, Bounds], Bounds], reflected: bool = False) -> Callable[..., Any]:
    def method(self: Enclosed, other: Any) -> Any:
        if not isinstance(other, Enclosed) and not is_finite_number(other):
            return NotImplemented
        left, right = (other, self) if reflected else (self, other)
        return enclosed(*combine(_bounds(left), _bounds(right)))

    return method


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    def method(self: Enclosed, other: Any) -> Any:
        if not isinstance(other, Enclosed | Real | fmpq | Infinity):
            return NotImplemented
        if isinstance(other, Infinity) or (isinstance(other, Real) and not is_finite_number(other)):
            return holds(0, other)
        answers = {bool(holds(p, q)) for p in _bounds(self) for q in _bounds(other)}
        if len(answers) > 1:
            raise _undecided(self, other)
        return answers.pop()

    return method


def _undecided(left: Any, right: Any) -> InputError:
    return InputError(
        f"cannot compare {_shown(_bounds(left))} with {_shown(_bounds(right))}: the bounds overlap, so the "
        "two may be equal; compare their difference with a tolerance"
    )


class Enclosed(Interval):
    """One real number, represented by a narrow `Interval` that contains it.

    Arithmetic gives bounds on the true result, and `float()` gives the middle. An inequality that the bounds
    cannot decide raises `InputError`. `==` compares the intervals and not the numbers: it is true if their
    ends agree.

    Examples:
        >>> third = Enclosed(Fraction(33, 100), Fraction(34, 100))
        >>> 3 * third - 1, third < 1, float(third)
        ([-1/100, 1/50], True, 0.335)
    """

    __slots__ = ()

    __add__ = __radd__ = _arithmetic(_sum)
    __mul__ = __rmul__ = _arithmetic(_product)
    __sub__ = _arithmetic(_difference)
    __rsub__ = _arithmetic(_difference, reflected=True)
    __truediv__ = _arithmetic(_quotient)
    __rtruediv__ = _arithmetic(_quotient, reflected=True)

    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)

    def __neg__(self) -> Enclosed:
        return Enclosed(-self.upper, -self.lower)

    def __pos__(self) -> Enclosed:
        return self

    def __abs__(self) -> Enclosed:
        return Enclosed(max(self.lower, -self.upper, Fraction(0)), max(-self.lower, self.upper))

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, int):
            return NotImplemented
        if exponent <= 0:
            return 1 / self**-exponent if exponent else to_fraction(ONE)
        # Odd powers are increasing, and so are even powers of the absolute value.
        base = self if exponent % 2 else abs(self)
        return enclosed(*(end if isinstance(end, Infinity) else end**exponent for end in _bounds(base)))

    def __eq__(self, other: object) -> bool:
        """As intervals. No enclosure can prove that two numbers are equal."""
        return astuple(self) == astuple(other) if isinstance(other, Interval) else NotImplemented

    __hash__ = Interval.__hash__

    def __float__(self) -> float:
        """The float nearest to the middle of the bounds."""
        lower, upper = _bounds(self)
        if isinstance(lower, fmpq) and isinstance(upper, fmpq):
            return to_float((lower + upper) / 2)
        if to_float(lower) != to_float(upper):
            raise InputError(f"no float stands for {_shown((lower, upper))}")
        return to_float(lower)
