"""Exact solutions of integer systems from a floating-point sparse LU (numeric-symbolic lifting).

Each float solve gives the next few bytes of the solution's binary expansion, and the residual is kept
exactly. Continued fractions then give the one denominator, and the result is verified in integers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpz
from scipy.sparse.csgraph import maximum_flow
from scipy.sparse.linalg import splu

from exactmtp.base.limits import interruptible, tick
from exactmtp.linalg.expansion import BYTE, GUARD_BITS, HEAD_BITS, Array, Expansion
from exactmtp.linalg.integer_matrix import IntegerMatrix
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import spend

_LIMB = 20  # a limb of the matrix times a limb of a digit leaves room in int64 for the sum along a row
_MASK = (1 << _LIMB) - 1
_MOST_GAIN = 2 * _LIMB  # bits of a digit, which is cut into two limbs
_LEAST_GAIN = 10  # bits gained per step; a digit is at least a byte, plus a safety margin
_DIGIT_OVERFLOW = 6  # bits by which a digit may exceed its length before the float solves count as lost
_FLOAT_BITS = 53  # of binary64, and so the most that a step can gain
_RESIDUAL_BITS = 64  # a float solve can use only this many bits of a residual beyond the matrix's entries
_CORRECTION_BITS = 60  # bits of a correction that are kept, so that it fits int64
_WIDEST = 900  # entries must fit binary64 with room to spare
_PROBE_ERROR = 1 / 16  # a larger residual, for a right-hand side of size 1, means that the matrix is singular
_FLOATS_A_PRODUCT = 300  # entries of a float factor that take as long as one exact product
_ROWS_A_PRODUCT = 4  # the same for the rest of a step, with its share of the reconstructions
_SCALING_ROUNDS = 6  # each about halves the spread of the lengths
# A failed reconstruction is tried again once the expansion is a seventh longer, and by some bits more.
_RETRY_GROWTH = 7
_RETRY_BITS = 256
_SPARE_GUARDS = 4  # lifting gives up this many guards beyond twice Hadamard's bound, which fits any solution


class IllConditioned(ArithmeticError):
    """Binary64 gains too few bits a step on this matrix, which may be singular."""


class Lifter:
    def __init__(self, matrix: IntegerMatrix, scales: Sequence[fmpz]) -> None:
        """`scales` are the factors that made the columns integers. Equilibration starts by undoing them."""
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
            self._lu: Any = interruptible(lambda: splu(floats))
        except RuntimeError as error:
            raise IllConditioned from error
        # With a singular matrix and a consistent right-hand side, lifting would produce digits that never
        # converge to a fraction.
        probe = np.random.default_rng(0).uniform(-1, 1, size)
        if not np.abs(floats @ self._lu.solve(probe) - probe).max() < _PROBE_ERROR:
            raise IllConditioned
        self._known = fmpz(1)  # a divisor of the determinant, which shortens later solves

    def solve(self, right: Sequence[fmpz], transposed: bool) -> Vector:
        equation_shift, unknown_shift = self._shifts[::-1] if transposed else self._shifts
        scaled = np.array([int(b) << (shift + HEAD_BITS) for b, shift in zip(right, equation_shift)], object)
        head, residual, gain = self._refine(scaled, transposed)
        enough = 2 * (self._matrix.hadamard_bits() + max(unknown_shift)) + _SPARE_GUARDS * GUARD_BITS
        longest_digit = min(_MOST_GAIN, (gain - 2) // BYTE * BYTE)
        for bits in range(longest_digit, 0, -BYTE):  # shorter digits are tried where longer ones lose track
            expansion = Expansion(head, bits, unknown_shift)
            step = _Step(self, residual, transposed, bits)
            next_try = 0
            while True:
                digit = step.next_digit()
                if digit is None:
                    break
                expansion.append(digit)
                if expansion.bits >= next_try:
                    tick(f"lifting: {expansion.bits:,} bits")
                    x = expansion.reconstruct(self._known)
                    if x is not None and self._matrix.solves(x, right, transposed):
                        self._known = max(self._known, x.denominator)
                        return x
                    if expansion.bits > enough:
                        break
                    next_try = self._next_try(expansion.bits)
        raise IllConditioned

    def _next_try(self, bits: int) -> int:
        """The length at which to reconstruct again: sooner, if the known denominator would show by then."""
        usual = bits + bits // _RETRY_GROWTH + _RETRY_BITS
        shortcut = self._known.bit_length() + 2 * GUARD_BITS
        return shortcut if bits < shortcut < usual else usual

    def float_solve(self, right: Array, transposed: bool) -> Array:
        spend(self._lu.nnz // _FLOATS_A_PRODUCT + self._size // _ROWS_A_PRODUCT)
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
        x = np.zeros(self._size, object)
        residual = right.copy()
        gain = _FLOAT_BITS
        previous = None
        while True:
            tick()
            dropped = max(0, max(r.bit_length() for r in residual) - self._width - _RESIDUAL_BITS)
            correction = self.float_solve((residual >> dropped).astype(float), transposed)
            largest = float(np.abs(correction).max())
            if not math.isfinite(largest):
                raise IllConditioned
            length = math.frexp(largest)[1] + dropped
            if length <= 2:
                return x, residual, gain
            if previous is not None:
                gain = min(gain, previous - length)
                if gain < _LEAST_GAIN:
                    raise IllConditioned
            previous = length
            low = max(0, length - _CORRECTION_BITS)
            digit = np.rint(np.ldexp(correction, dropped - low)).astype(np.int64).astype(object)
            product = np.zeros(self._size, object)
            np.add.at(product, rows, self._entries * digit[columns])
            x += digit << low
            residual -= product << low


class _Step:
    """residual ← 2^bits · residual - M · digit, exactly, in int64 limbs."""

    def __init__(self, lifter: Lifter, residual: Array, transposed: bool, bits: int) -> None:
        self._lifter = lifter
        self._transposed = transposed
        self._bits = bits
        self._stacked = lifter.stacked_limbs(transposed)
        self._blocks = self._stacked.shape[0] // len(residual)
        self._limbs = _limbs(residual, self._blocks + 2)
        self._weights = 2.0 ** (bits + _LIMB * np.arange(self._blocks + 2))[:, None]

    def next_digit(self) -> Array | None:
        """None if the float solves have lost track."""
        tick()
        limbs = self._limbs
        blocks = self._blocks
        estimate = self._lifter.float_solve((limbs * self._weights).sum(axis=0), self._transposed)
        if not np.abs(estimate).max() < 2.0 ** (self._bits + _DIGIT_OVERFLOW):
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


def _limbs(values: Array, count: int) -> Array:
    signs = np.where(values < 0, -1, 1)
    sizes = np.abs(values)
    return np.array([(sizes >> k * _LIMB & _MASK).astype(np.int64) * signs for k in range(count)])


def _structural_rank(rows: Array, columns: Array, size: int) -> int:
    """The structural rank, by a maximum flow. SciPy's own function can take hours on a grid's matrix."""
    source = 2 * size
    sink = 2 * size + 1
    lines = np.arange(size)
    tails = np.concatenate([np.full(size, source), rows, size + lines]).astype(np.int32)
    heads = np.concatenate([lines, size + columns, np.full(size, sink)]).astype(np.int32)
    network = scipy.sparse.csr_array((np.ones(len(tails), np.int32), (tails, heads)), (sink + 1, sink + 1))
    return int(maximum_flow(network, source, sink).flow_value)


def _equilibrate(rows: Array, columns: Array, lengths: Array, column_shift: Array) -> tuple[Array, Array]:
    """Left shifts that bring the largest entries of all rows and columns to one length (Ruiz)."""
    size = len(column_shift)
    row_shift = np.zeros(size, np.int64)
    for _ in range(_SCALING_ROUNDS):
        current = lengths + row_shift[rows] + column_shift[columns]
        for shift, lines in (row_shift, rows), (column_shift, columns):
            largest = np.full(size, current.min())
            np.maximum.at(largest, lines, current)
            shift -= largest // 2
    return row_shift - row_shift.min(), column_shift - column_shift.min()
