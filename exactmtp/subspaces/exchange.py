"""A Tucker tableau (2.9) of C = {(w, Aw)}, held as a factorised basis so that it stays sparse."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from exactmtp.base.numbers import ONE, ZERO
from exactmtp.linalg.basis import Basis
from exactmtp.linalg.elimination import LU, subtract
from exactmtp.linalg.matrix import Matrix, Sparse


class Side(Protocol):
    """One of the two systems of a tableau: its rows, which give C, or its columns, which give D."""

    def is_basic(self, j: int) -> bool: ...

    def extend(self, nonbasic: Sparse) -> Sparse:
        """The nonzero basic entries of the vector of this subspace with the given nonbasic entries."""

    def extend_complement(self, basic: Sparse) -> Sparse:
        """The nonzero nonbasic entries of the vector of the complement with the given basic entries."""

    def pivot(self, leaving: int, entering: int) -> None: ...


class Exchange:
    """The row system of the tableau. Its variables are the columns of A, then its rows.

    The basis holds a largest independent subset of the `wanted` variables, and is completed with rows.
    """

    def __init__(self, matrix: Matrix, wanted: Iterable[int] = ()) -> None:
        self.matrix = matrix
        n, m = matrix.width, matrix.height
        self._columns = [*matrix.columns, *({i: -ONE} for i in range(m))]
        self.basic = list(range(n, n + m))
        candidates = sorted(set(wanted))
        for step in LU(m, [self._columns[j] for j in candidates]).steps:
            self.basic[step.row] = candidates[step.column]
        self._position = {j: position for position, j in enumerate(self.basic)}
        self._basis = Basis([self._columns[j] for j in self.basic])

    def is_basic(self, j: int) -> bool:
        return j in self._position

    def extend(self, nonbasic: Sparse) -> Sparse:
        if len(nonbasic) == 1:  # solving for the column itself lets a pivot on it reuse the result
            ((j, value),) = nonbasic.items()
            minus = -value
            image = self._basis.solve(self._columns[j]) if value else {}
            return {self.basic[position]: minus * entry for position, entry in image.items()}
        right: Sparse = {}
        for j, value in nonbasic.items():
            if value:
                subtract(right, value, self._columns[j])
        return {self.basic[position]: entry for position, entry in self._basis.solve(right).items()}

    def extend_complement(self, basic: Sparse) -> Sparse:
        position = self._position
        n = self.matrix.width
        v: Sparse = {}
        for i, y in self._basis.solve_transposed({position[j]: value for j, value in basic.items()}).items():
            if n + i not in position:
                v[n + i] = -y
            for j, entry in self.matrix.rows[i].items():
                if j not in position:
                    v[j] = v.get(j, ZERO) + y * entry
        return {j: value for j, value in v.items() if value}

    def pivot(self, leaving: int, entering: int) -> None:
        self._basis.replace(self._position[leaving], self._columns[entering])
        self._position[entering] = position = self._position.pop(leaving)
        self.basic[position] = entering


class Complement:
    """The other system of the same tableau, in which basic and nonbasic change places."""

    def __init__(self, side: Side) -> None:
        self._side = side

    def is_basic(self, j: int) -> bool:
        return not self._side.is_basic(j)

    def extend(self, nonbasic: Sparse) -> Sparse:
        return self._side.extend_complement(nonbasic)

    def extend_complement(self, basic: Sparse) -> Sparse:
        return self._side.extend(basic)

    def pivot(self, leaving: int, entering: int) -> None:
        self._side.pivot(entering, leaving)
