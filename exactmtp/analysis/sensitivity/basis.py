"""One factorised basis of {(w, Mw)}, which gives single columns and rows of its tableau."""

from __future__ import annotations

from collections.abc import Set
from functools import cached_property
from heapq import heapify, heappop, heappush

from flint import fmpq, nmod

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.linalg.blocks import triangular_blocks
from exactmtp.linalg.elimination import LU, subtract
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.repeated import RepeatedSystem
from exactmtp.linalg.vector import Vector

_PRIME = 2**61 - 1
_SMALL_BLOCK = 24  # rows up to which elimination in fractions is cheap; an estimate


class FixedBasis:
    """A basis in which the `fixed` variables are nonbasic, except those that depend linearly on the others.

    Variables are the columns of M, then its rows. The basis is nonsingular modulo a prime, which proves
    that it is nonsingular.

    >>> basis = FixedBasis(Matrix(1, [{0: ONE}, {0: ONE}]), {0, 2})
    >>> basis.basic, basis.edge(0)
    ({1}, {0: 1, 1: -1})
    """

    def __init__(self, matrix: Matrix, fixed: Set[int]) -> None:
        self._matrix = matrix
        n = matrix.width
        columns = [j for j in range(n) if j not in fixed]
        rows = [i for i in range(matrix.height) if n + i in fixed]
        pivots = _modular_factors(matrix.block(rows, columns)).steps
        self._rows = sorted(rows[pivot.row] for pivot in pivots)
        self._columns = sorted(columns[pivot.column] for pivot in pivots)
        self._square = matrix.block(self._rows, self._columns)
        self._place_of_row = {i: place for place, i in enumerate(self._rows)}
        self._local = _LocalSolver(self._square)
        self.basic = set(self._columns) | {n + i for i in range(matrix.height) if i not in self._place_of_row}

    @cached_property
    def _repeated(self) -> RepeatedSystem:
        return RepeatedSystem(self._square)

    def edge(self, nonbasic: int) -> Sparse:
        """The nonzeros of a (w, Mw) that is positive at this nonbasic variable and 0 at the others.

        A long edge is left in integers, as reducing its fractions would cost more than finding it.
        """
        n = self._matrix.width
        own = {nonbasic: ONE} if nonbasic < n else {}
        push = {i: -a for i, a in self._matrix.columns[nonbasic].items()} if own else {nonbasic - n: ONE}
        right = {self._place_of_row[i]: a for i, a in push.items() if i in self._place_of_row}
        short = self._local.solve(right)
        if short is not None:
            return self._with_rows(own | {self._columns[place]: rate for place, rate in short.items()})
        solution = self._repeated.solve(right)
        w = Vector.of_sparse(own, range(n)).patched(self._columns, solution)
        return {j: fmpq(rate) for j, rate in enumerate(self._matrix.in_c(w).numerators) if rate}

    def _with_rows(self, w: Sparse) -> Sparse:
        activities: Sparse = {}
        for j, rate in w.items():
            subtract(activities, -rate, self._matrix.columns[j])
        return w | {self._matrix.width + i: rate for i, rate in activities.items() if rate}

    def multipliers(self, v: Sparse) -> Vector:
        """The y for which (M'y, -y) agrees with v at every basic variable."""
        n = self._matrix.width
        known = {j - n: -v[j] for j in v.keys() & self.basic if j >= n}
        y = Vector.of_sparse(known, range(self._matrix.height))
        rest = Vector.of_sparse(v, self._columns).minus(self._matrix.transposed_times(y).take(self._columns))
        return y.patched(self._rows, self._repeated.system.solve(rest, transposed=True))


def _modular_factors(matrix: Matrix) -> LU:
    residues = [
        {i: residue for i, a in zip(rows, integers) if (residue := nmod(a, _PRIME))}
        for rows, (integers, _) in zip(matrix.columns, matrix.integer_columns)
    ]
    return LU(matrix.height, residues)


class _LocalSolver:
    """Substitution in a nonsingular matrix that visits only the triangular blocks that it has to."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        self._blocks = (triangular_blocks(matrix.columns) or [])[::-1]  # in the order of substitution
        self._turn_of_row = {i: turn for turn, block in enumerate(self._blocks) for i in block.rows}
        self._factors: dict[int, LU] = {}

    def solve(self, right: Sparse) -> Sparse | None:
        """The nonzeros of the solution, or None if they spread to a large block."""
        rest = dict(right)
        solution: Sparse = {}
        reached = {self._turn_of_row[i] for i in right}
        queue = list(reached)
        heapify(queue)
        while queue:
            tick()
            turn = heappop(queue)
            rows, columns = self._blocks[turn]
            remainder = {place: rest[i] for place, i in enumerate(rows) if rest.get(i, ZERO)}
            if not remainder:
                continue
            if len(rows) > _SMALL_BLOCK:
                return None
            if turn not in self._factors:
                self._factors[turn] = LU(len(rows), self._matrix.block(rows, columns).columns)
            for place, value in self._factors[turn].solve(remainder).items():
                solution[columns[place]] = value
                column = self._matrix.columns[columns[place]]
                subtract(rest, value, column)
                for later in {self._turn_of_row[i] for i in column} - reached:
                    reached.add(later)
                    heappush(queue, later)
        return solution
