"""Exact solutions of integer systems from a floating-point sparse LU (numeric-symbolic lifting).

Each float solve gives the next few bytes of the solution's binary expansion, and the residual is kept
exactly. Continued fractions then give the one denominator, and the result is verified in integers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from flint import fmpz
from numpy.typing import NDArray
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import splu

from exactmtp.base.errors import LimitReached
from exactmtp.base.limits import tick
from exactmtp.linalg.integer_matrix import IntegerMatrix
from exactmtp.linalg.reconstruction import find_denominator
from exactmtp.linalg.vector import Vector

Array: TypeAlias = NDArray[Any]

_LIMB = 20  # a limb of the matrix times a limb of a digit leaves room in int64 for the sum along a row
_MASK = (1 << _LIMB) - 1
_MOST_GAIN = 2 * _LIMB
_HEAD = 192  # fractional bits found with big integers, which also measures the gain per step
_GUARD = 192  # bits beyond the denominator's length, for rounding the numerators
_MOST_BYTES = 3 << 29  # of digits; what follows the reconstruction needs as much again
_WIDEST = 900  # entries must fit binary64 with room to spare


class IllConditioned(ArithmeticError):
    """Binary64 gains too few bits a step on this matrix, which may be singular."""


class Lifter:
    def __init__(self, matrix: IntegerMatrix, scales: Sequence[fmpz]) -> None:
        """`scales` are the factors that made the columns integers; the user's own scaling is the better."""
        size = self._size = matrix.height
        self._matrix = matrix
        rows = np.fromiter((i for column in matrix.columns for i in column), np.int64)
        columns = np.repeat(np.arange(size), [len(column) for column in matrix.columns])
        entries = np.array([int(a) for column in matrix.columns for a in column.values()], object)
        lengths = np.fromiter((a.bit_length() for a in entries), np.int64)
        unscaled = -np.array([scale.bit_length() for scale in scales])
        row_shift, column_shift = _equilibrate(rows, columns, lengths, unscaled)
        shift = row_shift[rows] + column_shift[columns]
        self._width = int((lengths + shift).max())
        if self._width > _WIDEST:
            raise IllConditioned
        entries <<= shift.astype(object)
        self._shifts = row_shift.tolist(), column_shift.tolist()
        self._places = rows, columns
        self._entries = entries
        floats = scipy.sparse.csc_array((entries.astype(float), (rows, columns)), (size, size))
        if _structural_rank(rows, columns, size) < size:  # which SuperLU does not survive cleanly
            raise IllConditioned
        try:
            self._lu: Any = splu(floats)
        except RuntimeError as error:
            raise IllConditioned from error
        # On a singular matrix with a consistent right side the digits would come, but never make a fraction.
        probe = np.random.default_rng(0).uniform(-1, 1, size)
        if not np.abs(floats @ self._lu.solve(probe) - probe).max() < 1 / 16:
            raise IllConditioned
        self._known = fmpz(1)  # a divisor of the determinant, which shortens later solves

    def solve(self, right: Sequence[fmpz], transposed: bool) -> Vector:
        equation_shift, unknown_shift = self._shifts[::-1] if transposed else self._shifts
        scaled = np.array([int(b) << (shift + _HEAD) for b, shift in zip(right, equation_shift)], object)
        head, residual, gain = self._refine(scaled, transposed)
        enough = 2 * (self._matrix.hadamard_bits() + max(unknown_shift)) + 4 * _GUARD
        for bits in range(min(_MOST_GAIN, (gain - 2) // 8 * 8), 0, -8):
            expansion = _Expansion(head, bits, unknown_shift)
            step = _Step(self, residual, transposed, bits)
            next_try = 0
            while (digit := step.next_digit()) is not None:
                expansion.append(digit)
                if expansion.bits >= next_try:
                    tick(f"lifting: {expansion.bits:,} bits")
                    x = expansion.reconstruct(self._known)
                    if x is not None and self._matrix.solves(x, right, transposed):
                        self._known = max(self._known, x.denominator)
                        return x
                    if expansion.bits > enough:
                        break
                    shortcut = self._known.bit_length() + 2 * _GUARD
                    next_try = expansion.bits * 8 // 7 + 256
                    next_try = shortcut if expansion.bits < shortcut < next_try else next_try
        raise IllConditioned

    def float_solve(self, right: Array, transposed: bool) -> Array:
        return np.asarray(self._lu.solve(right, "T" if transposed else "N"))

    def stacked_limbs(self, transposed: bool) -> scipy.sparse.csr_array[Any]:
        """The matrix cut into limbs, lowest first, one block of rows for each."""
        rows, columns = self._places[::-1] if transposed else self._places
        limbs = _limbs(self._entries, self._width // _LIMB + 1)
        block, entry = np.nonzero(limbs)
        places = block * self._size + rows[entry], columns[entry]
        return scipy.sparse.csr_array((limbs[block, entry], places), (len(limbs) * self._size, self._size))

    def _refine(self, right: Array, transposed: bool) -> tuple[Array, Array, int]:
        """Integers x with |M⁻¹(right - Mx)| about 1, that residual, and the least gain of a step."""
        rows, columns = self._places[::-1] if transposed else self._places
        x, residual = np.zeros(self._size, object), right.copy()
        gain, previous = 53, None
        while True:
            tick()
            dropped = max(0, max(r.bit_length() for r in residual) - self._width - 64)
            correction = self.float_solve((residual >> dropped).astype(float), transposed)
            largest = float(np.abs(correction).max())
            if not math.isfinite(largest):
                raise IllConditioned
            length = math.frexp(largest)[1] + dropped
            if length <= 2:
                return x, residual, gain
            if previous is not None:
                gain = min(gain, previous - length)
                if gain < 10:
                    raise IllConditioned
            previous, low = length, max(0, length - 60)
            digit = np.rint(np.ldexp(correction, dropped - low)).astype(np.int64).astype(object)
            product = np.zeros(self._size, object)
            np.add.at(product, rows, self._entries * digit[columns])
            x += digit << low
            residual -= product << low


class _Step:
    """residual ← 2^bits · residual - M · digit, exactly, in int64 limbs."""

    def __init__(self, lifter: Lifter, residual: Array, transposed: bool, bits: int) -> None:
        self._lifter, self._transposed, self._bits = lifter, transposed, bits
        self._stacked = lifter.stacked_limbs(transposed)
        self._blocks = self._stacked.shape[0] // len(residual)
        self._limbs = _limbs(residual, self._blocks + 2)
        self._weights = 2.0 ** (bits + _LIMB * np.arange(self._blocks + 2))[:, None]

    def next_digit(self) -> Array | None:
        """None if the float solves have lost track."""
        tick()
        limbs, blocks = self._limbs, self._blocks
        estimate = self._lifter.float_solve((limbs * self._weights).sum(axis=0), self._transposed)
        if not np.abs(estimate).max() < 2.0 ** (self._bits + 6):
            return None
        digit: Array = np.rint(estimate).astype(np.int64)
        limbs <<= self._bits
        limbs[:blocks] -= (self._stacked @ (digit & _MASK)).reshape(blocks, -1)
        limbs[1 : blocks + 1] -= (self._stacked @ (digit >> _LIMB)).reshape(blocks, -1)
        for k in range(blocks + 1):
            carry = (limbs[k] + (1 << _LIMB - 1)) >> _LIMB
            limbs[k] -= carry << _LIMB
            limbs[k + 1] += carry
        return digit


class _Expansion:
    """The binary expansion of a solution. One random mix of its entries is watched for the denominator."""

    def __init__(self, head: Array, digit_bits: int, shifts: Sequence[int]) -> None:
        self._head, self._digit_bits, self._shifts = head, digit_bits, shifts
        self._digits: list[Array] = []
        self._weights = np.random.default_rng(0).integers(-128, 128, len(head))
        self._mix = fmpz(int(head @ self._weights.astype(object)))
        self.bits = _HEAD

    def append(self, digit: Array) -> None:
        if len(self._digits) * digit.nbytes > _MOST_BYTES:
            raise LimitReached(
                f"the exact solution has {len(digit):,} entries of over {self.bits // 2:,} bits"
            )
        self._digits.append(digit)
        self._mix = (self._mix << self._digit_bits) + int(digit @ self._weights)
        self.bits += self._digit_bits

    def reconstruct(self, known: fmpz) -> Vector | None:
        for factor in {fmpz(1), known}:
            length = factor.bit_length()
            if self.bits > length + 128:
                rest = find_denominator(self._mix * factor >> length, fmpz(1) << self.bits - length)
                if rest is not None and (x := self._round(factor * rest)) is not None:
                    return x
        return None

    def _round(self, denominator: fmpz) -> Vector | None:
        count = min(len(self._digits), max(1, (denominator.bit_length() + _GUARD) // self._digit_bits))
        bits = _HEAD + count * self._digit_bits
        half, tolerance = fmpz(1) << bits - 1, denominator << 16
        numerators: list[fmpz] = []
        for value in self._values(count):
            product = value * denominator
            numerator = (product + half) >> bits
            if abs(error := product - (numerator << bits)) > tolerance:
                # The mix happened to cancel a small factor of this entry's denominator.
                length = denominator.bit_length()
                factor = find_denominator(error >> length, fmpz(1) << max(1, bits - length))
                if factor is None:
                    return None
                numerators = [n * factor for n in numerators]
                denominator, tolerance = denominator * factor, tolerance * factor
                numerator = (product * factor + half) >> bits
            numerators.append(numerator)
        return Vector([n << shift for n, shift in zip(numerators, self._shifts)], denominator)

    def _values(self, count: int) -> list[fmpz]:
        """Each entry as an integer, down to digit number `count`."""
        width = self._digit_bits // 8
        table = np.empty((len(self._head), count, width), np.uint8)
        carry = np.zeros(len(self._head), np.int64)
        for k, digit in enumerate(reversed(self._digits[:count])):
            total = digit + carry
            table[:, k] = total.astype("<i8").view(np.uint8).reshape(-1, 8)[:, :width]
            carry = total >> self._digit_bits
        return [
            fmpz((head + top << count * self._digit_bits) + int.from_bytes(row.tobytes(), "little"))
            for head, top, row in zip(self._head, carry.tolist(), table)
        ]


def _limbs(values: Array, count: int) -> Array:
    signs = np.where(values < 0, -1, 1)
    sizes = np.abs(values)
    return np.array([(sizes >> k * _LIMB & _MASK).astype(np.int64) * signs for k in range(count)])


def _structural_rank(rows: Array, columns: Array, size: int) -> int:
    """By a maximum flow. SciPy's own `structural_rank` can take hours on the matrix of a grid."""
    source, sink, lines = 2 * size, 2 * size + 1, np.arange(size)
    tails = np.concatenate([np.full(size, source), rows, size + lines]).astype(np.int32)
    heads = np.concatenate([lines, size + columns, np.full(size, sink)]).astype(np.int32)
    network = scipy.sparse.csr_array((np.ones(len(tails), np.int32), (tails, heads)), (sink + 1, sink + 1))
    return int(maximum_flow(network, source, sink).flow_value)


def _equilibrate(rows: Array, columns: Array, lengths: Array, column_shift: Array) -> tuple[Array, Array]:
    """Left shifts that bring the largest entries of all rows and columns to one length (Ruiz)."""
    size = len(column_shift)
    row_shift = np.zeros(size, np.int64)
    for _ in range(6):
        current = lengths + row_shift[rows] + column_shift[columns]
        for shift, lines in (row_shift, rows), (column_shift, columns):
            largest = np.full(size, current.min())
            np.maximum.at(largest, lines, current)
            shift -= largest // 2
    return row_shift - row_shift.min(), column_shift - column_shift.min()
