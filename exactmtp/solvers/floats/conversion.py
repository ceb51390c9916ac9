"""Exact data as the float solvers see it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpz

from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity
from exactmtp.linalg.vector import Vector

_GRID_BITS = 72  # precision of the grid that a float solution is rounded to; more than a double's 53
_CONVERTIBLE_BITS = 1000  # a shorter fraction is within the range of binary64, which ends at 2^1024
_LEADING_BITS = 64  # only these leading bits of a long integer affect a float quotient
_LARGEST_EXPONENT = 900  # with those leading bits, still within that range
_HUGE = 1e200  # beyond this a hint is nonsense, and is cut so that no float overflows


class Rescaling(NamedTuple):
    """Turns x into the float (x - centre) · 2^exponent, as iterative refinement does."""

    centre: Vector | None = None
    exponent: int = 0

    def offset(self, j: int, value: Extended) -> float:
        if isinstance(value, Infinity):
            return float(value)
        if self.centre is None:
            return scaled(value.p, value.q, self.exponent) if self.exponent and value else quotient(value)
        numerators, denominator = self.centre
        difference = value * denominator - numerators[j]
        if not difference:
            return 0.0
        return scaled(difference.p, difference.q * denominator, self.exponent)

    def offsets(self, places: Sequence[int], values: Sequence[Extended]) -> list[float]:
        if self.centre is None and not self.exponent:
            return quotients(values)
        return list(map(self.offset, places, values))


UNSCALED = Rescaling()


def quotient(value: Extended) -> float:
    """A float near the value, or a very large one."""
    if isinstance(value, Infinity) or value.height_bits() < _CONVERTIBLE_BITS:
        return float(value)
    return scaled(value.p, value.q, 0)


def quotients(values: Sequence[Extended]) -> list[float]:
    """`quotient` of each."""
    try:
        return [math.inf if a is INF else -math.inf if a is NEG_INF else float(a) for a in values]
    except OverflowError:
        return list(map(quotient, values))


def vector_floats(vector: Vector) -> list[float]:
    """`quotient` of each entry, without reducing any fraction.

    >>> vector_floats(Vector([fmpz(0), fmpz(3)], fmpz(6)))
    [0.0, 0.5]
    """
    if not vector.has_fractions():
        denominator = int(vector.denominator)
        with suppress(OverflowError):
            return [int(numerator) / denominator if numerator else 0.0 for numerator in vector.numerators]
    return list(map(quotient, vector.entries()))


def scaled(numerator: fmpz, denominator: fmpz, exponent: int) -> float:
    """About 2^exponent · numerator / denominator, for integers of any length."""
    if not exponent and max(numerator.bit_length(), denominator.bit_length()) < _LARGEST_EXPONENT:
        return int(numerator) / int(denominator)
    top = max(0, numerator.bit_length() - _LEADING_BITS)
    bottom = max(0, denominator.bit_length() - _LEADING_BITS)
    leading = int(numerator >> top) / int(denominator >> bottom)
    return math.ldexp(leading, min(_LARGEST_EXPONENT, top - bottom + exponent))


def dyadic(values: Any, exponent: int = 0) -> Vector:
    """The floats divided by 2^exponent, as an exact vector.

    They are rounded to a binary grid that is a little finer than the precision of the largest entry.
    """
    entries = [a if math.isfinite(a) else 0.0 for a in values.tolist()]
    if max(map(abs, entries), default=0) > _HUGE:
        entries = [min(max(a, -_HUGE), _HUGE) for a in entries]
    size = math.frexp(max(map(abs, entries), default=0))[1]
    bits = max(0, _GRID_BITS - max(0, size // 2))
    zero = fmpz(0)
    numerators = [fmpz(int(math.ldexp(entry, bits))) if entry else zero for entry in entries]
    if bits + exponent < 0:
        return Vector([numerator << -(bits + exponent) for numerator in numerators], fmpz(1))
    return Vector(numerators, fmpz(2) ** (bits + exponent))
