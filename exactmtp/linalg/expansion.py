"""From the digits of a solution's binary expansion to its fractions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from exactmtp.base.errors import LimitReached
from exactmtp.base.memory import require_room
from exactmtp.linalg.reconstruction import find_denominator
from exactmtp.linalg.vector import Vector

Array: TypeAlias = NDArray[Any]

BYTE = 8  # bits; a digit is whole bytes, so that digits are joined by copying
HEAD_BITS = 192  # fractional bits found with big integers, which also measures the gain per step
GUARD_BITS = 192  # beyond the denominator's length, for rounding the numerators
_MOST_BYTES = 3 << 29  # memory for the digits; the steps after the reconstruction need as much again
_LARGEST_WEIGHT = 128  # the largest weight in the random combination; small, so that its sum fits int64
# Bits needed beyond a known factor of the denominator, to tell a further one from chance.
_LEAST_FREE_BITS = 128
_NOISE_BITS = 16  # the last bits of an expansion, which later digits may still change


class Expansion:
    """The binary expansion of a solution. Its denominator is found from a random combination of entries."""

    def __init__(self, head: Array, digit_bits: int, shifts: Sequence[int]) -> None:
        self._head = head
        self._digit_bits = digit_bits
        self._shifts = shifts
        self._digits: list[Array] = []
        self._weights = np.random.default_rng(0).integers(-_LARGEST_WEIGHT, _LARGEST_WEIGHT, len(head))
        self._mix = fmpz(int(head @ self._weights.astype(object)))
        self.bits = HEAD_BITS

    def append(self, digit: Array) -> None:
        if len(self._digits) * digit.nbytes > _MOST_BYTES:
            raise LimitReached(
                f"the exact solution has {len(digit):,} entries of over {self.bits // 2:,} bits"
            )
        require_room(BYTE * digit.nbytes)
        self._digits.append(digit)
        self._mix = (self._mix << self._digit_bits) + int(digit @ self._weights)
        self.bits += self._digit_bits

    def reconstruct(self, known: fmpz) -> Vector | None:
        """A guess at the solution, or None. Its denominator may well be a small multiple of `known`."""
        for factor in {fmpz(1), known}:
            length = factor.bit_length()
            if self.bits > length + _LEAST_FREE_BITS:
                rest = find_denominator(self._mix * factor >> length, fmpz(1) << self.bits - length)
                x = None if rest is None else self._round(factor * rest)
                if x is not None:
                    return x
        return None

    def _round(self, denominator: fmpz) -> Vector | None:
        count = min(len(self._digits), max(1, (denominator.bit_length() + GUARD_BITS) // self._digit_bits))
        bits = HEAD_BITS + count * self._digit_bits
        require_room(len(self._head) * bits)
        half = fmpz(1) << bits - 1
        tolerance = denominator << _NOISE_BITS
        numerators: list[fmpz] = []
        for value in self._values(count):
            product = value * denominator
            numerator = (product + half) >> bits
            error = product - (numerator << bits)
            if abs(error) > tolerance:
                # The mix happened to cancel a small factor of this entry's denominator.
                length = denominator.bit_length()
                factor = find_denominator(error >> length, fmpz(1) << max(1, bits - length))
                if factor is None:
                    return None
                numerators = [n * factor for n in numerators]
                denominator = denominator * factor
                tolerance = tolerance * factor
                numerator = (product * factor + half) >> bits
            numerators.append(numerator)
        return Vector([n << shift for n, shift in zip(numerators, self._shifts)], denominator)

    def _values(self, count: int) -> list[fmpz]:
        """Each entry as an integer, down to digit number `count`."""
        width = self._digit_bits // BYTE
        table = np.empty((len(self._head), count, width), np.uint8)
        carry = np.zeros(len(self._head), np.int64)
        for k, digit in enumerate(reversed(self._digits[:count])):
            total = digit + carry
            table[:, k] = total.astype("<i8").view(np.uint8).reshape(-1, total.itemsize)[:, :width]
            carry = total >> self._digit_bits
        return [
            fmpz((head + top << count * self._digit_bits) + int.from_bytes(row.tobytes(), "little"))
            for head, top, row in zip(self._head, carry.tolist(), table)
        ]
