"""Square rational systems, each solved by the cheapest exact method that copes with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mat, fmpz

from exactmtp.base.limits import tick
from exactmtp.base.memory import require_room
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.blocks import Block, triangular_blocks
from exactmtp.linalg.elimination import LU, Step
from exactmtp.linalg.integer_matrix import IntegerMatrix
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.padic import PadicSolver
from exactmtp.linalg.vector import SHORT_BITS, Numerator, Vector, longest_to_share, pairwise_sum
from exactmtp.linalg.work import WorkLimitReached

if TYPE_CHECKING:
    from exactmtp.linalg.lifting import Lifter

# Rational elimination may cost about as much as importing SciPy for lifting, in products of short numbers.
_ELIMINATION_BUDGET = 150_000
_STEP_OVERHEAD = 40  # products that take as long as choosing a pivot
_WORD_BITS = 64  # a product counts once more for each machine word of its factors
_LONGEST_DETERMINANT = 30_000  # bits; beyond it the gcds of substitution cost more than lifting
_DENSE_BLOCK = 24  # rows up to which FLINT's dense elimination is the quickest
_BLOCKS_A_TICK = 64  # most blocks take less time than a look at the clock


class Singular(ArithmeticError):
    """The matrix is singular. `rows` and `columns` mark a nonsingular part of it."""

    def __init__(self, lu: LU) -> None:
        self.rows = {step.row for step in lu.steps}
        self.columns = {step.column for step in lu.steps}


class System:
    """A square system, solved block by block if that keeps most entries short, and otherwise as a whole.

    Unless it is `patient`, it raises `WorkLimitReached` rather than spend long on an ill-conditioned matrix.

    >>> system = System(Matrix(2, [{0: fmpq(2)}, {0: fmpq(1), 1: fmpq(3)}]))
    >>> system.solve(Vector.of([fmpq(1), fmpq(1)])).entries()
    [1/3, 1/3]
    """

    def __init__(self, matrix: Matrix, patient: bool = True) -> None:
        self._matrix = matrix
        self._patient = patient
        self._parts: dict[int, _Whole] = {}  # the large blocks, by their first column
        tick("factorising")
        blocks = triangular_blocks(matrix.columns) if matrix.height == matrix.width else None
        self._blocks = blocks or []
        self._whole = None
        if blocks is None or not _stays_short(matrix, blocks):
            self._whole = _Whole(matrix, patient)

    def solve(self, right: Vector, transposed: bool = False) -> Vector:
        """The solution. If the matrix is singular, this method or the constructor raises `Singular`."""
        if self._whole is None:
            try:
                numerators, denominator = Vector.of(self._substitute(right.numerators, transposed))
                return Vector(numerators, denominator * right.denominator)
            except (Singular, ZeroDivisionError):
                # The ranks of the blocks do not add up to that of the matrix, which `Singular` must show.
                self._whole = _Whole(self._matrix, self._patient)
        return self._whole.solve(right, transposed)

    def _substitute(self, right: Sequence[Numerator], transposed: bool) -> list[fmpq]:
        lines = self._matrix.columns if transposed else self._matrix.rows
        found: Sparse = {}  # the nonzeros so far
        filled = 0  # about how many bits they have

        def remainder(equation: int) -> fmpq:
            nonlocal filled
            terms = [a * found[k] for k, a in lines[equation].items() if k in found]
            difference: fmpq = right[equation] - pairwise_sum(terms)
            filled += difference.height_bits()
            return difference

        for count, block in enumerate(self._blocks if transposed else reversed(self._blocks)):
            if count % _BLOCKS_A_TICK == 0:
                tick()
                require_room(filled)
            equations, unknowns = (block.columns, block.rows) if transposed else block
            if len(equations) > 1:
                values = self._solve_block(block, list(map(remainder, equations)), transposed)
                found.update((k, value) for k, value in zip(unknowns, values) if value)
                continue
            rest = remainder(equations[0])
            if rest:
                found[unknowns[0]] = rest / lines[equations[0]][unknowns[0]]
        return [found.get(k, ZERO) for k in range(len(lines))]

    def _solve_block(self, block: Block, right: list[fmpq], transposed: bool) -> list[fmpq]:
        rows, columns = block
        if len(rows) <= _DENSE_BLOCK:
            flipped = fmpq_mat([[self._matrix.columns[j].get(i, ZERO) for i in rows] for j in columns])
            dense = flipped if transposed else flipped.transpose()
            if not any(right) and not dense.det():  # FLINT need not look at the matrix if `right` is zero
                raise ZeroDivisionError
            return list(dense.solve(fmpq_mat(len(right), 1, right)).entries())
        tick()
        if columns[0] not in self._parts:
            self._parts[columns[0]] = _Whole(self._matrix.block(rows, columns), self._patient)
        return self._parts[columns[0]].solve(Vector.in_integers(right), transposed).entries()


def _stays_short(matrix: Matrix, blocks: Sequence[Block]) -> bool:
    """Whether the entries of a solution should be short, or mostly much shorter than the determinant.

    An entry's denominator is taken to gather the determinants along the longest chain of blocks to it.
    """
    columns = matrix.columns
    own_bits = [_determinant_bits(matrix, block) for block in blocks]
    if sum(own_bits) <= SHORT_BITS:
        return True
    dual_bits, primal_bits = [0] * matrix.height, [0] * matrix.height
    for block, own in zip(blocks, own_bits):
        bits = own + max([dual_bits[i] for j in block.columns for i in columns[j]])
        for i in block.rows:
            dual_bits[i] = bits
    rows = matrix.rows
    for block, own in zip(reversed(blocks), reversed(own_bits)):
        bits = own + max([primal_bits[j] for i in block.rows for j in rows[i]])
        for j in block.columns:
            primal_bits[j] = bits
    lengths = max(primal_bits, dual_bits, key=sum)
    return max(lengths) <= SHORT_BITS or sum(own_bits) > longest_to_share(lengths)


def _determinant_bits(matrix: Matrix, block: Block) -> int:
    """A guess: the bits on the diagonal, and in a larger block one more a row for what elimination adds."""
    diagonal = sum(matrix.columns[j][i].height_bits() - 1 for i, j in zip(*block))
    return diagonal + len(block.rows) - 1


class _Whole:
    """Rational elimination while the numbers stay short; else numeric lifting; else p-adic lifting."""

    def __init__(self, matrix: Matrix, patient: bool) -> None:
        self._matrix = matrix
        self._patient = patient
        self._work = 0
        self._lu: LU | None = None
        self._lifter: Lifter | None = None
        self._padic: PadicSolver | None = None
        try:
            lu = self._nonsingular(LU(matrix.height, matrix.columns, self._charge))
            if sum(step.pivot.height_bits() - 1 for step in lu.steps) <= _LONGEST_DETERMINANT:
                self._lu = lu
                return
        except WorkLimitReached:
            if matrix.height != matrix.width:
                self._nonsingular(PadicSolver(self._integers()).lu)
        from exactmtp.linalg.lifting import IllConditioned, Lifter

        try:
            self._lifter = Lifter(self._integers(), self._scales())
        except IllConditioned:
            self._lifter = None

    def solve(self, right: Vector, transposed: bool) -> Vector:
        if self._lu is None:
            right = right.without_fractions()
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
        self._work += _STEP_OVERHEAD + len(step.upper) * len(step.lower) * (1 + length // _WORD_BITS)
        if self._work > _ELIMINATION_BUDGET:
            raise WorkLimitReached
