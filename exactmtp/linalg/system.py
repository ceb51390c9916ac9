"""Square rational systems, each solved by the cheapest exact method that copes with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpq, fmpz

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.elimination import LU, Step
from exactmtp.linalg.integer_matrix import IntegerMatrix
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.padic import PadicSolver
from exactmtp.linalg.vector import Vector

if TYPE_CHECKING:
    from exactmtp.linalg.lifting import Lifter

# Rational elimination may cost about as much as importing SciPy for lifting, in products of short numbers.
_ELIMINATION_BUDGET = 150_000
_STEP_OVERHEAD = 40
_LONGEST_DETERMINANT = 30_000  # bits; beyond it the gcds of substitution cost more than lifting


class Singular(ArithmeticError):
    """The matrix is singular. `rows` and `columns` mark a nonsingular part of it."""

    def __init__(self, lu: LU) -> None:
        self.rows = {step.row for step in lu.steps}
        self.columns = {step.column for step in lu.steps}


class TooDear(Exception):
    """An elimination has used up its budget."""


class System:
    """Rational elimination while the numbers stay short; else numeric lifting; else p-adic lifting.

    Unless it is `patient`, it raises `TooDear` rather than spend long on the last of those.
    """

    def __init__(self, matrix: Matrix, patient: bool = True) -> None:
        self._matrix, self._patient = matrix, patient
        self._work = 0
        self._lu: LU | None = None
        self._lifter: Lifter | None = None
        self._padic: PadicSolver | None = None
        tick("factorising")
        try:
            lu = self._nonsingular(LU(matrix.height, matrix.columns, self._charge))
            if sum(step.pivot.height_bits() - 1 for step in lu.steps) <= _LONGEST_DETERMINANT:
                self._lu = lu
                return
        except TooDear:
            if matrix.height != matrix.width:
                self._nonsingular(PadicSolver(self._integers()).lu)
        from exactmtp.linalg.lifting import IllConditioned, Lifter

        try:
            self._lifter = Lifter(self._integers(), self._scales())
        except IllConditioned:
            self._lifter = None

    def solve(self, right: Vector, transposed: bool = False) -> Vector:
        """Raises `Singular`, as the constructor may, if there is no one solution."""
        if self._lu is not None:
            solve = self._lu.solve_transposed if transposed else self._lu.solve
            x = solve({i: n + ZERO for i, n in enumerate(right.numerators) if n})
            result = Vector.of_sparse(x, range(self._matrix.width))
        elif transposed:
            result = self._lift([n * scale for n, scale in zip(right.numerators, self._scales())], True)
        else:
            numerators, denominator = self._lift(right.numerators, False)
            result = Vector([n * scale for n, scale in zip(numerators, self._scales())], denominator)
        return Vector(result.numerators, result.denominator * right.denominator)

    def _lift(self, right: Sequence[fmpz], transposed: bool) -> Vector:
        from exactmtp.linalg.lifting import IllConditioned

        if self._lifter is not None:
            try:
                return self._lifter.solve(right, transposed)
            except IllConditioned:
                self._lifter = None
        if self._padic is None:
            self._work = 0
            self._padic = PadicSolver(self._integers(), None if self._patient else self._charge)
        self._nonsingular(self._padic.lu)
        return self._padic.solve(right, transposed)

    def _scales(self) -> list[fmpz]:
        return [scale for _, scale in self._matrix.integer_columns]

    def _integers(self) -> IntegerMatrix:
        pairs = zip(self._matrix.columns, self._matrix.integer_columns)
        return IntegerMatrix(
            self._matrix.height, [dict(zip(rows, integers)) for rows, (integers, _) in pairs]
        )

    def _nonsingular(self, lu: LU) -> LU:
        if len(lu.steps) < max(self._matrix.height, self._matrix.width):
            raise Singular(lu)
        return lu

    def _charge(self, step: Step) -> None:
        lines = (step.upper.values(), step.lower.values()) if isinstance(step.pivot, fmpq) else ()
        length = sum(max(map(fmpq.height_bits, line)) for line in lines)
        self._work += _STEP_OVERHEAD + len(step.upper) * len(step.lower) * (1 + length // 64)
        if self._work > _ELIMINATION_BUDGET:
            raise TooDear
