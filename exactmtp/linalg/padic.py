"""Dixon's p-adic lifting over a sparse LU modulo a large prime. Conditioning does not matter to it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpz, fmpz_mod_ctx

from exactmtp.base.limits import tick
from exactmtp.base.memory import require_room
from exactmtp.linalg.elimination import LU, Step
from exactmtp.linalg.integer_matrix import IntegerMatrix
from exactmtp.linalg.reconstruction import find_denominator
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import spend

# The interpreter's overhead dominates each operation, so a long prime gives more bits almost for free.
_PRIME = fmpz(2) ** 521 - 1
_RETRY_GROWTH = 4  # a failed reconstruction is tried again once the expansion is a quarter longer


class PadicSolver:
    """`lu.steps` marks a nonsingular submatrix; `solve` needs that to be the whole."""

    def __init__(self, matrix: IntegerMatrix, watch: Callable[[Step], None] | None = None) -> None:
        self._matrix = matrix
        self._field: Any = fmpz_mod_ctx(_PRIME)
        residues = [{i: self._field(a) for i, a in column.items() if a % _PRIME} for column in matrix.columns]
        self.lu = LU(matrix.height, residues, watch)

    def solve(self, right: Sequence[fmpz], transposed: bool) -> Vector:
        solve = self.lu.solve_transposed if transposed else self.lu.solve
        residual = list(right)
        expansion = [fmpz(0)] * len(right)
        modulus = fmpz(1)
        next_try = 0
        entries = sum(1 + len(step.upper) + len(step.lower) for step in self.lu.steps)
        while True:
            tick(f"p-adic lifting: {modulus.bit_length():,} bits")
            require_room(len(right) * _PRIME.bit_length())
            spend(entries)
            digits = [fmpz(0)] * len(right)
            for j, digit in solve({i: self._field(r) for i, r in enumerate(residual) if r}).items():
                digits[j] = fmpz(int(digit))
                expansion[j] += digits[j] * modulus
            residual = [(r - p) // _PRIME for r, p in zip(residual, self._matrix.times(digits, transposed))]
            modulus *= _PRIME
            if modulus.bit_length() >= next_try:
                next_try = modulus.bit_length() + modulus.bit_length() // _RETRY_GROWTH
                x = _reconstruct(expansion, modulus)
                if x is not None and self._matrix.solves(x, right, transposed):
                    return x


def _reconstruct(residues: Sequence[fmpz], modulus: fmpz) -> Vector | None:
    require_room(len(residues) * modulus.bit_length() // 2)
    denominator = fmpz(1)
    half = modulus // 2
    for residue in residues:
        factor = find_denominator((residue * denominator + half) % modulus - half, modulus)
        if factor is None:
            return None
        denominator *= factor
    return Vector([(residue * denominator + half) % modulus - half for residue in residues], denominator)
