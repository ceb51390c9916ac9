"""Numbers a + b√d. They arise as the ends of the ε-subdifferential of a quadratic function."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmtp.base.enclosed import Enclosed, is_finite_number
from exactmtp.base.numbers import Infinity, extended, rational, to_fraction

_SMALL_PRIMES = (2, 3, 5, 7)
_TIDYING_ROUNDS = 8  # square factors are removed only for display, so a few rounds are enough
_FIRST_BITS = 32  # of the enclosures in a comparison; they double until it is decided
_FLOAT_BITS = 1200  # finer than the least double, 2^-1074, by more than a double's 53 bits
_ENCLOSED_BITS = 256  # after the point, for a result that is no surd

Parts = tuple[Fraction, Fraction]  # a and b of a + b√d


def _combined(operation: Callable[[Any, Any], Any], left: Parts, right: Parts, radicand: int) -> Parts:
    """The sum, difference, product or quotient of two numbers with the same root."""
    (a, b), (c, d) = left, right
    if operation in (operator.add, operator.sub):
        return operation(a, c), operation(b, d)
    if operation is operator.truediv:  # multiply by the inverse, which is (c - d√r) / (c² - d²r)
        norm = c * c - d * d * radicand
        c, d = c / norm, -d / norm
    return a * c + b * d * radicand, a * d + b * c


def _arithmetic(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[..., Any]:
    def method(self: Surd, other: Any) -> Any:
        if not isinstance(other, Surd | Enclosed) and not is_finite_number(other):
            return NotImplemented
        operands = (other, self) if reflected else (self, other)
        left, right = map(self._parts_of, operands)
        if left is None or right is None:
            return operation(*(x._enclosed() if isinstance(x, Surd) else x for x in operands))
        a, b = _combined(operation, left, right, self.radicand)
        return Surd(a, b, self.radicand) if b else a

    return method


def _comparison(holds: Callable[[Any, Any], Any]) -> Callable[[Surd, Any], bool]:
    def method(self: Surd, other: Any) -> bool:
        if isinstance(other, Enclosed):
            return bool(holds(self._enclosed(), other))
        return bool(holds(self._side_of(other), 0))

    return method


@dataclass(frozen=True, eq=False)
class Surd:
    """An exact irrational number of the form a + b·√d.

    A surd compares exactly with numbers and other surds, and `float()` converts it. Arithmetic is exact with
    rationals, and with surds whose d is the same up to a square factor. With other surds it gives a narrow
    `Interval` around the result. Make a surd with `Surd.of`.

    Attributes:
        rational: The term a.
        coefficient: The factor b.
        radicand: The integer d.

    Examples:
        >>> number = Surd.of(Fraction(1), Fraction(1), Fraction(8))
        >>> number
        1 + 2*sqrt(2)
        >>> Fraction(382, 100) < number < Fraction(383, 100)
        True
        >>> 2 * number - 1, (number - 1) ** 2
        (1 + 4*sqrt(2), Fraction(8, 1))
    """

    rational: Fraction
    coefficient: Fraction
    radicand: int

    @staticmethod
    def of(rational: Fraction, coefficient: Fraction, radicand: Fraction) -> Surd | Fraction:
        """The number `rational + coefficient * sqrt(radicand)`, as a `Fraction` if it is rational.

        The radicand must not be negative.
        """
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
        """A rational lower and upper bound on the number, at most `2**-bits` apart."""
        scale = 1 << (bits + 1)
        root = math.isqrt(math.floor(self.coefficient**2 * self.radicand * scale**2))
        low = math.floor(self.rational * scale) + (root if self.coefficient > 0 else -root - 1)
        return Fraction(low, scale), Fraction(low + 2, scale)

    def _enclosed(self) -> Enclosed:
        return Enclosed(*self.enclose(_ENCLOSED_BITS))

    def _parts_of(self, number: Any) -> Parts | None:
        """The number in terms of this surd's root, or None if it cannot be written so."""
        if isinstance(number, Enclosed):
            return None
        if not isinstance(number, Surd):
            return to_fraction(rational(number)), Fraction(0)
        # √e = √(d·e) / d · √d
        product = self.radicand * number.radicand
        root = math.isqrt(product)
        if root**2 != product:
            return None
        return Fraction(number.rational), number.coefficient * Fraction(root, self.radicand)

    __add__ = __radd__ = _arithmetic(operator.add)
    __mul__ = __rmul__ = _arithmetic(operator.mul)
    __sub__ = _arithmetic(operator.sub)
    __rsub__ = _arithmetic(operator.sub, reflected=True)
    __truediv__ = _arithmetic(operator.truediv)
    __rtruediv__ = _arithmetic(operator.truediv, reflected=True)

    __lt__ = _comparison(operator.lt)
    __le__ = _comparison(operator.le)
    __gt__ = _comparison(operator.gt)
    __ge__ = _comparison(operator.ge)

    def __neg__(self) -> Surd:
        return Surd(-self.rational, -self.coefficient, self.radicand)

    def __pos__(self) -> Surd:
        return self

    def __abs__(self) -> Surd:
        return -self if self < 0 else self

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, int):
            return NotImplemented
        if exponent <= 0:
            return 1 / self**-exponent if exponent else Fraction(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Enclosed):
            return bool(self - other == 0)
        return isinstance(other, Surd) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Fraction, Fraction]:
        return self.rational, self.coefficient * abs(self.coefficient) * self.radicand

    def _side_of(self, other: Any) -> int:
        """The sign of this number less the other."""
        if not isinstance(other, Surd):
            other = to_fraction(extended(other))
        if isinstance(other, Infinity):
            return -other.sign
        bits = _FIRST_BITS
        while self != other:  # unequal numbers are told apart by enclosures that are narrow enough
            low, high = self.enclose(bits)
            other_low, other_high = other.enclose(bits) if isinstance(other, Surd) else (other, other)
            if high < other_low:
                return -1
            if other_high < low:
                return 1
            bits *= 2
        return 0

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

    def _latex(self, printer: Any) -> str:
        return str(printer._print(self._sympy_()))
