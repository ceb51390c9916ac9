"""Many exact solves with one sparse matrix whose solutions are long.

Sparse elimination keeps its numbers short until only a small core of unknowns is left. So it stops there,
and the core's rows of the inverse are found once. They give the core of any solution, and back substitution
gives the rest over the same denominator. That multiplies and divides long numbers only by short ones.
"""

from __future__ import annotations

from functools import cached_property

from flint import fmpz

from exactmtp.base.limits import tick
from exactmtp.base.memory import require_room
from exactmtp.base.numbers import ONE
from exactmtp.linalg.elimination import LU, Step
from exactmtp.linalg.matrix import Matrix, Sparse, as_integers
from exactmtp.linalg.system import System
from exactmtp.linalg.vector import SHORT_BITS, Vector

_LONGEST_PIVOT = 4 * SHORT_BITS  # beyond it, substitution costs more than a smaller core saves
_MOST_FILL = 1000  # entries that one step of the elimination may change
_MOST_BITS = 2**32  # of the core's rows of the inverse, if none of their entries were zero
_STEPS_A_TICK = 256


class RepeatedSystem:
    """A nonsingular matrix that is solved for many sparse right-hand sides.

    Each unknown of the core costs one ordinary solve, so the core is inverted only after that many.

    >>> matrix = Matrix(2, [{0: 2 * ONE, 1: ONE}, {0: ONE, 1: 3 * ONE}])
    >>> RepeatedSystem(matrix).solve({0: ONE}).entries()
    [3/5, -1/5]
    """

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self.system = System(matrix)
        self._long_solves = 0
        self._solver: _CoreSolver | None = None

    @cached_property
    def _lu(self) -> LU:
        return LU(self._matrix.height, self._matrix.columns, until=_is_expensive)

    def solve(self, right: Sparse) -> Vector:
        if self._solver is not None:
            return self._solver.solve(right)
        size = self._matrix.height
        solution = self.system.solve(Vector.of_sparse(right, range(size)))
        bits = solution.denominator.bit_length()
        if bits > SHORT_BITS:
            self._long_solves += 1
            core_size = size - len(self._lu.steps)
            if self._long_solves > core_size and core_size * size * bits <= _MOST_BITS:
                self._solver = _CoreSolver(size, self._lu, self.system)
        return solution


def _is_expensive(step: Step) -> bool:
    return step.pivot.height_bits() > _LONGEST_PIVOT or len(step.upper) * len(step.lower) > _MOST_FILL


class _CoreSolver:
    """`lu` has the first steps of the elimination of the matrix that `system` solves with."""

    def __init__(self, size: int, lu: LU, system: System) -> None:
        self._size, self._lu = size, lu
        self._integer_rows = [as_integers([step.pivot, *step.upper.values()]) for step in lu.steps]
        self._inverse_rows: dict[int, Vector] = {}
        self._denominator = fmpz(1)  # of all solutions so far, for right-hand sides in integers
        for j in sorted(set(range(size)).difference(step.column for step in lu.steps)):
            unit = Vector.of_sparse({j: ONE}, range(size))
            self._inverse_rows[j] = row = system.solve(unit, transposed=True).without_fractions()
            self._denominator = self._denominator.lcm(row.denominator)

    def solve(self, right: Sparse) -> Vector:
        require_room(self._size * self._denominator.bit_length())
        integers, right_scale = as_integers(right.values())
        x = [fmpz(0)] * self._size  # the numerators
        for j, row in self._inverse_rows.items():
            total = sum(row.numerators[i] * side for i, side in zip(right, integers))
            x[j] = total * (self._denominator // row.denominator)
        sides = self._lu.eliminated({i: side * ONE for i, side in zip(right, integers)})
        for turn in reversed(range(len(self._lu.steps))):
            if turn % _STEPS_A_TICK == 0:
                tick()
            step = self._lu.steps[turn]
            (divisor, *entries), scale = self._integer_rows[turn]
            rest = -sum((entry * x[j] for j, entry in zip(step.upper, entries) if x[j]), fmpz(0))
            if step.row in sides:
                side = sides[step.row] * scale
                rest = rest * side.q + side.p * self._denominator
                divisor *= side.q
            self._divide(x, step.column, rest, divisor)
        return Vector(x, self._denominator * right_scale)

    def _divide(self, x: list[fmpz], j: int, dividend: fmpz, divisor: fmpz) -> None:
        """Set x[j] to the quotient. If that is no integer, the denominator grows, for later solves too."""
        quotient, remainder = divmod(dividend, divisor)
        if remainder:
            factor = abs(divisor) // divisor.gcd(remainder)
            require_room(self._size * factor.bit_length())
            self._denominator *= factor
            x[:] = [numerator * factor for numerator in x]
            quotient = dividend * factor // divisor
        x[j] = quotient
