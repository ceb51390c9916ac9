"""One factorised basis of {(w, Mw)}, which gives single columns and rows of its tableau."""

from __future__ import annotations

from collections.abc import Set
from functools import lru_cache

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector

_KEPT_ENTRIES = 500_000  # of tableau rows; a few hundred megabytes if they are all long


class FixedBasis:
    """A basis that leaves the `fixed` variables nonbasic, except those that the others imply.

    Variables are the columns of M, then its rows.

    >>> basis = FixedBasis(Matrix(1, [{0: ONE}, {0: ONE}]), {0, 2})
    >>> basis.basic, basis.edge(0)
    ({1}, {0: 1, 1: -1})
    """

    def __init__(self, matrix: Matrix, fixed: Set[int]) -> None:
        self._matrix = matrix
        n = matrix.width
        self._columns = [j for j in range(n) if j not in fixed]
        self._rows = [i for i in range(matrix.height) if n + i in fixed]
        self._system = self._factorised()
        basic_rows = set(range(matrix.height)) - set(self._rows)
        self.basic = set(self._columns) | {n + i for i in basic_rows}
        self._kept_row = lru_cache(1 + _KEPT_ENTRIES // (1 + matrix.height))(self._row)

    def _factorised(self) -> System:
        """Drops rows and columns until the block that is left is nonsingular."""
        while True:
            try:
                system = System(self._matrix.block(self._rows, self._columns))
                system.solve(Vector.of([ONE] * len(self._rows)))  # some singular blocks show only now
                return system
            except Singular as part:
                self._rows = [i for k, i in enumerate(self._rows) if k in part.rows]
                self._columns = [j for k, j in enumerate(self._columns) if k in part.columns]

    def edge(self, nonbasic: int) -> Sparse:
        """The nonzeros of the (w, Mw) that is 1 at this nonbasic variable and 0 at the others."""
        n = self._matrix.width
        if nonbasic < n:
            right = Vector.of_sparse(self._matrix.columns[nonbasic], self._rows).negated()
        else:
            right = Vector.of_sparse({nonbasic - n: ONE}, self._rows)
        w = Vector.of_sparse({nonbasic: ONE}, range(n)).patched(self._columns, self._system.solve(right))
        return {j: entry for j, entry in enumerate(self._matrix.in_c(w).entries()) if entry}

    def multipliers(self, v: Sparse) -> Vector:
        """The y for which (M'y, -y) agrees with v at every basic variable."""
        y = Vector.of([ZERO] * self._matrix.height)
        for j in v.keys() & self.basic:
            numerators, denominator = self._kept_row(j)
            factor = -v[j].p
            y = y.minus(Vector([factor * entry for entry in numerators], denominator * v[j].q))
        return y

    def _row(self, basic: int) -> Vector:
        """`multipliers` for the v that is 1 at this basic variable and 0 at the others."""
        n = self._matrix.width
        line = {basic: ONE} if basic < n else self._matrix.rows[basic - n]
        y = Vector.of_sparse({basic - n: -ONE}, range(self._matrix.height))
        solution = self._system.solve(Vector.of_sparse(line, self._columns), transposed=True)
        return y.patched(self._rows, solution)
