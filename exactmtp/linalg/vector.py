"""Rational vectors, over one denominator where that spares gcds and makes no entry much longer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from heapq import nlargest
from itertools import compress
from operator import mul
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpz

from exactmtp.base.memory import require_room
from exactmtp.base.numbers import ZERO, magnitude

Numerator: TypeAlias = Any  # fmpz or fmpq. Code that takes one must work with both.

SHORT_BITS = 1024  # up to here, arithmetic costs about as much as the interpreter's own work
_GCD_COST = 16  # numbers this many times as long, without gcds, cost about as much as reduced fractions
_MANY = 256  # with this many long entries, their gcds cost more than making all the others as long
_ABOUT_AS_LONG = 4  # the factor in length that counts as "about as long"
_ROOM = 2**32  # bits that a vector may fill to spare those gcds
_FEW = 32  # fractions that are added one after another
_LONG_BITS = 16 * SHORT_BITS  # from here a gcd is worth some bookkeeping to avoid


def require_room_to_spread(factor: Numerator, entries: Iterable[Numerator]) -> None:
    """Raise `LimitReached` if these entries, each times the factor, would not fit in memory."""
    bits = factor.height_bits()
    if bits > SHORT_BITS:
        require_room(bits * sum(map(bool, entries)))


def common_denominator(values: Iterable[fmpq]) -> fmpz:
    denominator = fmpz(1)
    for value in values:
        if value and denominator % (q := value.q):
            denominator = denominator.lcm(q)
    return denominator


def largest_size(values: Iterable[fmpq]) -> fmpq:
    """The largest absolute value, or 0. Fractions are slow to order, so this compares products.

    >>> largest_size([fmpq(1, 2), fmpq(-3), fmpq(3)])
    3
    """
    largest, top, bottom = ZERO, ZERO.p, ZERO.q
    for size in map(abs, filter(None, values)):
        if size != largest and size.p * bottom > top * size.q:
            largest, top, bottom = size, size.p, size.q
    return largest


def pairwise_sum(values: Sequence[fmpq]) -> fmpq:
    """By halves, so that fractions with many different denominators do not take quadratic time.

    >>> pairwise_sum([fmpq(1, k * (k + 1)) for k in range(1, 100)])
    99/100
    """
    if len(values) <= 2:
        return sum(values, ZERO)
    long = [value for value in values if value.height_bits() > _LONG_BITS]
    if not long:
        return _by_halves(values)
    short = [value for value in values if value.height_bits() <= _LONG_BITS]
    if len(long) == 1:
        return long[0] + _by_halves(short)
    return fmpq(*_unreduced_sum(long)) + _by_halves(short)


def _by_halves(values: Sequence[fmpq]) -> fmpq:
    if len(values) <= _FEW:
        return sum(values, ZERO)
    half = len(values) // 2
    return _by_halves(values[:half]) + _by_halves(values[half:])


def _unreduced_sum(values: Sequence[fmpq]) -> tuple[fmpz, fmpz]:
    """The sum as an unreduced pair (numerator, denominator).

    Long denominators usually share most of their factors, and the gcd of such a pair is quick.
    """
    if len(values) == 1:
        return values[0].p, values[0].q
    half = len(values) // 2
    p, q = _unreduced_sum(values[:half])
    r, s = _unreduced_sum(values[half:])
    common = q.gcd(s)
    left_factor, right_factor = s // common, q // common
    return p * left_factor + r * right_factor, q * left_factor


def longest_to_share(lengths: Sequence[int]) -> int:
    """The most bits for which a common denominator is worthwhile, given the entries' own `lengths`."""
    longest = max(SHORT_BITS, _GCD_COST * sum(lengths) // max(1, len(lengths)))
    if len(lengths) < _MANY:
        return longest
    reached_by_many = nlargest(_MANY, lengths)[-1]
    return max(longest, min(_ABOUT_AS_LONG * reached_by_many, _ROOM // len(lengths)))


def _worth_sharing(denominators: Sequence[fmpz]) -> fmpz | None:
    """The least common multiple, or None if it is too long to be worthwhile."""
    longest = longest_to_share(list(map(fmpz.bit_length, denominators)))
    multiple = fmpz(1)
    for denominator in denominators:
        if multiple % denominator:
            multiple = multiple.lcm(denominator)
            if multiple.bit_length() > longest:
                return None
    return multiple


class Vector(NamedTuple):
    """Entry j is numerators[j] / denominator. The denominator is positive, and need not be the least.

    The numerators are integers, unless the entries have many unrelated denominators, as the independent
    parts of a model do. One denominator would then make each entry as long as all of them together,
    so the numerators are fractions.

    >>> Vector.of([fmpq(1, 2), fmpq(2, 3)])
    Vector(numerators=[3, 4], denominator=6)
    >>> Vector.of([fmpq(1, k) for k in range(1, 1000)]).take(range(3))
    Vector(numerators=[1, 1/2, 1/3], denominator=1)
    """

    numerators: Sequence[Numerator]
    denominator: fmpz

    @staticmethod
    def of(values: Sequence[fmpq]) -> Vector:
        denominator = _worth_sharing([value.q for value in values if value])
        if denominator is None:
            return Vector(list(values), fmpz(1))
        return Vector._over(values, denominator)

    @staticmethod
    def in_integers(values: Sequence[fmpq]) -> Vector:
        """With integer numerators, however long that makes them."""
        return Vector._over(values, common_denominator(values))

    @staticmethod
    def _over(values: Sequence[fmpq], denominator: fmpz) -> Vector:
        require_room_to_spread(denominator, values)
        zero = fmpz(0)
        return Vector([v.p * (denominator // v.q) if v else zero for v in values], denominator)

    @staticmethod
    def of_sparse(nonzeros: Mapping[int, fmpq], positions: Iterable[int]) -> Vector:
        return Vector.of([nonzeros.get(j, ZERO) for j in positions])

    def has_fractions(self) -> bool:
        return fmpq in set(map(type, self.numerators))

    def without_fractions(self) -> Vector:
        """The same entries, with integer numerators."""
        return Vector.in_integers(self.entries()) if self.has_fractions() else self

    def entry(self, j: int) -> fmpq:
        numerator = self.numerators[j]
        if not numerator:
            return ZERO
        return (
            fmpq(numerator, self.denominator)
            if type(numerator) is fmpz
            else fmpq(numerator) / self.denominator
        )

    def entries(self) -> list[fmpq]:
        require_room_to_spread(self.denominator, self.numerators)
        unit = fmpq(1, self.denominator)
        if self.denominator == 1:
            return [n if type(n) is fmpq else unit * n for n in self.numerators]
        return [unit * n if n else ZERO for n in self.numerators]

    def take(self, positions: Iterable[int]) -> Vector:
        return Vector([self.numerators[j] for j in positions], self.denominator)

    def over(self, multiple: fmpz) -> Sequence[Numerator]:
        """The numerators over a multiple of the denominator."""
        factor = multiple // self.denominator
        require_room_to_spread(factor, self.numerators)
        return self.numerators if factor == 1 else [n * factor if n else n for n in self.numerators]

    def aligned(self, other: Vector) -> tuple[Sequence[Numerator], Sequence[Numerator], fmpz]:
        """The numerators of both vectors over one denominator, and that denominator."""
        if self.denominator == other.denominator:
            return self.numerators, other.numerators, self.denominator
        denominator = self.denominator.lcm(other.denominator)
        if denominator.bit_length() > SHORT_BITS and (self.has_fractions() or other.has_fractions()):
            return self.entries(), other.entries(), fmpz(1)
        return self.over(denominator), other.over(denominator), denominator

    def negated(self) -> Vector:
        return Vector([-n if n else n for n in self.numerators], self.denominator)

    def unit(self) -> Vector:
        """The same direction, with 1 as the size of its largest entry; about 1, if that is long."""
        if not self.has_fractions():
            return Vector(self.numerators, max([fmpz(1), *(abs(n) for n in self.numerators)]))
        largest = fmpq(max(map(abs, self.numerators)) or 1)
        if largest.height_bits() > SHORT_BITS:
            largest = fmpq(2) ** magnitude(largest)
        return Vector([n / largest for n in self.numerators], fmpz(1))

    def joined(self, other: Vector) -> Vector:
        own, others, denominator = self.aligned(other)
        return Vector([*own, *others], denominator)

    def patched(self, positions: Iterable[int], other: Vector) -> Vector:
        """This vector with the entries of `other` put in at `positions`."""
        own, others, denominator = self.aligned(other)
        numerators = list(own)
        for j, numerator in zip(positions, others, strict=True):
            numerators[j] = numerator
        return Vector(numerators, denominator)

    def minus(self, other: Vector) -> Vector:
        self._require_length_of(other)
        own, others, denominator = self.aligned(other)
        return Vector([a - b if b else a for a, b in zip(own, others)], denominator)

    def dot(self, other: Vector) -> fmpq:
        self._require_length_of(other)
        # Only where this vector is not zero, which for the costs of a large model is seldom.
        products = list(map(mul, filter(None, self.numerators), compress(other.numerators, self.numerators)))
        if fmpq in set(map(type, products)):
            total = pairwise_sum(list(map(fmpq, filter(None, products))))
        else:
            total = fmpq(sum(products, fmpz(0)))
        return total / (self.denominator * other.denominator)

    def _require_length_of(self, other: Vector) -> None:
        if len(self.numerators) != len(other.numerators):
            raise ValueError("the vectors differ in length")
