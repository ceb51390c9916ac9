"""Numbers a + b√d, which the ends of the ε-subdifferential of a quadratic piece are."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import total_ordering
from typing import Any

from exactmtp.base.numbers import Infinity, extended, to_fraction

_SMALL_PRIMES = (2, 3, 5, 7)
_TIDYING_ROUNDS = 8  # squares leave the radicand only for looks, so the work need not go to the end
_FIRST_BITS = 32  # of the enclosures in a comparison; they double until it is decided
_FLOAT_BITS = 1200  # finer than the least double, 2^-1074, by more than a double's 53 bits


@total_ordering
@dataclass(frozen=True, eq=False)
class Surd:
    """The irrational number `rational` + `coefficient`·√`radicand`, held exactly.

    It compares exactly with numbers and other surds. Make one with `Surd.of`, which gives a `Fraction`
    where the root is rational.

    >>> number = Surd.of(Fraction(1), Fraction(1), Fraction(8))
    >>> number
    1 + 2*sqrt(2)
    >>> Fraction(382, 100) < number < Fraction(383, 100)
    True
    """

    rational: Fraction
    coefficient: Fraction
    radicand: int

    @staticmethod
    def of(rational: Fraction, coefficient: Fraction, radicand: Fraction) -> Surd | Fraction:
        """rational + coefficient·√radicand, for a radicand that is not negative."""
        # √(p/q) = √(p·q) / q
        integer = radicand.numerator * radicand.denominator
        coefficient = coefficient / radicand.denominator
        if not coefficient or math.isqrt(integer) ** 2 == integer:
            return rational + coefficient * math.isqrt(integer)
        for factor in _SMALL_PRIMES * _TIDYING_ROUNDS:
            if integer % factor**2 == 0:
                integer //= factor**2
                coefficient *= factor
        return Surd(rational, coefficient, integer)

    def enclose(self, bits: int) -> tuple[Fraction, Fraction]:
        """Rationals below and above, at most 2^-bits apart."""
        scale = 1 << (bits + 1)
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
        if not isinstance(other, Surd):
            other = to_fraction(extended(other))
        if isinstance(other, Infinity):
            return bool(other > 0)
        bits = _FIRST_BITS
        while self != other:  # unequal numbers are told apart by enclosures that are narrow enough
            low, high = self.enclose(bits)
            other_low, other_high = other.enclose(bits) if isinstance(other, Surd) else (other, other)
            if high < other_low:
                return True
            if other_high < low:
                return False
            bits *= 2
        return False

    def __float__(self) -> float:
        return float(self.enclose(_FLOAT_BITS)[0])

    def __repr__(self) -> str:
        rational, size, radicand = map(extended, (self.rational, abs(self.coefficient), self.radicand))
        root = f"sqrt({radicand})" if size == 1 else f"{size}*sqrt({radicand})"
        if not rational:
            return root if self.coefficient > 0 else f"-{root}"
        return f"{rational} {'+' if self.coefficient > 0 else '-'} {root}"

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.rational) + sympy.Rational(self.coefficient) * sympy.sqrt(self.radicand)
