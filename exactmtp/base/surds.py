"""Numbers a + b√d, which the ends of the ε-subdifferential of a quadratic piece are."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from typing import Any

from exactmtp.base.numbers import Infinity, extended, to_fraction


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """rational + coefficient·√radicand, always irrational. It compares exactly with numbers and surds."""

    rational: Fraction
    coefficient: Fraction
    radicand: int

    @staticmethod
    def of(rational: Fraction, coefficient: Fraction, radicand: Fraction) -> Surd | Fraction:
        integer, coefficient = radicand.numerator * radicand.denominator, coefficient / radicand.denominator
        if not coefficient or math.isqrt(integer) ** 2 == integer:
            return rational + coefficient * math.isqrt(integer)
        for factor in (2, 3, 5, 7) * 8:  # only for looks, so not to the end
            if integer % factor**2 == 0:
                integer, coefficient = integer // factor**2, coefficient * factor
        return Surd(rational, coefficient, integer)

    def enclose(self, bits: int) -> tuple[Fraction, Fraction]:
        """Rationals below and above, at most 2^-bits apart."""
        scale = 1 << bits + 1
        root = math.isqrt(math.floor(self.coefficient**2 * self.radicand * scale**2))
        low = math.floor(self.rational * scale) + (root if self.coefficient > 0 else -root - 1)
        return Fraction(low, scale), Fraction(low + 2, scale)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Surd) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Fraction, Fraction]:
        return self.rational, self.coefficient * abs(self.coefficient) * self.radicand

    def __lt__(self, other: Any) -> bool:
        if not isinstance(other, Surd) and isinstance(other := to_fraction(extended(other)), Infinity):
            return bool(other > 0)
        bits = 32
        while self != other:  # unequal numbers are told apart by enclosures that are narrow enough
            (low, high), others = (
                self.enclose(bits),
                other.enclose(bits) if isinstance(other, Surd) else (other,) * 2,
            )
            if high < others[0] or others[1] < low:
                return bool(high < others[0])
            bits *= 2
        return False

    def __float__(self) -> float:
        return float(self.enclose(1200)[0])

    def __repr__(self) -> str:
        rational, size, radicand = map(extended, (self.rational, abs(self.coefficient), self.radicand))
        root = f"sqrt({radicand})" if size == 1 else f"{size}*sqrt({radicand})"
        if not rational:
            return root if self.coefficient > 0 else f"-{root}"
        return f"{rational} {'+' if self.coefficient > 0 else '-'} {root}"

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.rational) + sympy.Rational(self.coefficient) * sympy.sqrt(self.radicand)
