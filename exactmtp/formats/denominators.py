"""Limits on the denominators in a certificate file. They bound the work of checking it."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpz

from exactmtp.linalg.vector import SHORT_BITS
from exactmtp.model.certificate import Named

MAX_DENOMINATOR_BITS = 2**24  # of the common denominator of one vector
MAX_VECTOR_BITS = 2**33  # of all the numerators of one vector, once they are over one denominator
MAX_UNRELATED_BITS = 2**26  # of a vector's denominators in version 2, as `unrelated_bits` counts them
_REMEMBERED = 8  # the factors of about this many recent denominators are not counted again


def longest_shared(count: int) -> int:
    """The most bits that the common denominator of `count` entries may have."""
    return min(MAX_DENOMINATOR_BITS, MAX_VECTOR_BITS // (count + 1))


def fits_version_1(vector: Named) -> bool:
    """Whether the entries have a common denominator within the limits of version 1.

    >>> fits_version_1(Named({f"x{k}": fmpq(1, 10**40 + k) for k in range(10_000)}, fmpz(1)))
    False
    """
    denominators = _denominators(vector)
    if unrelated_bits(vector) > MAX_DENOMINATOR_BITS:  # far quicker to see than the multiple itself
        return False
    return _multiple(denominators, longest_shared(len(vector.numerators))) is not None


def unrelated_bits(vector: Named) -> int:
    """An upper bound on the bits of the common denominator, computed in linear time.

    Each denominator counts without the factors that it shares with the last few of about its length.

    >>> unrelated_bits(Named({"a": fmpq(1, 8), "b": fmpq(1, 24), "c": fmpq(1, 3)}, fmpz(1)))
    6
    """
    recent: dict[int, fmpz] = {}
    total = 0
    for denominator in _denominators(vector):
        length = max(SHORT_BITS, denominator.bit_length())
        size_class = length.bit_length()
        seen = recent.get(size_class, fmpz(1))
        new_factor = denominator // denominator.gcd(seen)
        if new_factor > 1:
            total += new_factor.bit_length()
            is_full = seen.bit_length() > _REMEMBERED * length
            recent[size_class] = denominator if is_full else seen * new_factor
    return total


def _denominators(vector: Named) -> list[fmpz]:
    shared = vector.denominator
    return [shared, *((n / shared).q for n in vector.numerators.values() if isinstance(n, fmpq))]


def _multiple(numbers: Sequence[fmpz], longest: int) -> fmpz | None:
    """The least common multiple, by divide and conquer. None as soon as it exceeds `longest` bits."""
    multiple = numbers[0]
    if len(numbers) > 1:
        half = len(numbers) // 2
        first = _multiple(numbers[:half], longest)
        second = None if first is None else _multiple(numbers[half:], longest)
        if first is None or second is None:
            return None
        multiple = first.lcm(second)
    return multiple if multiple.bit_length() <= longest else None
