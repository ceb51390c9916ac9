"""A subspace of Rⁿ with its complement, as §2 of the paper uses them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq_mat

from exactmtp.base.errors import InputError
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, to_fraction
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.user_input import bound, finite_numbers, sparse_rows
from exactmtp.subspaces import circuits as search
from exactmtp.subspaces.circuits import Circuit, integer_direction
from exactmtp.subspaces.echelon import conforming, echelon, nonzeros
from exactmtp.subspaces.exchange import Exchange
from exactmtp.subspaces.separation import separate
from exactmtp.subspaces.tableau import Point, Tableau


class Separation(NamedTuple):
    """The answer of `Subspace.separate`. Exactly one of its two attributes is not None.

    Attributes:
        point: A point of the subspace that lies in the box.
        separator: An elementary vector z of the complement with z·x < 0 for every x in the box. It proves
            that there is no such point.
    """

    point: Point | None
    separator: Circuit | None


class Subspace:
    """A linear subspace of Rⁿ, held exactly.

    Make one with `kernel`, `range` or `from_tableau`, or take a `Graph`'s circulations or tensions. `x in
    subspace` tests whether a vector belongs to it. Variables are counted from 0. A matrix may be a list of
    rows, a NumPy array or a SciPy sparse matrix.

    Attributes:
        size: The number n of entries in a vector.

    Examples:
        >>> plane = Subspace.kernel([[1, 1, -1]])
        >>> plane
        <Subspace of dimension 2 in R^3>
        >>> (1, 2, 3) in plane
        True
    """

    def __init__(self, size: int, equations: Sequence[Sparse], spanning: Sequence[Sparse] = ()) -> None:
        # The user's own equations and spanning vectors are kept: they are often the sparsest there are.
        self.size = size
        self._equations = equations
        self._spanning = spanning
        self._solved = echelon(equations, range(size))

    @staticmethod
    def kernel(matrix: Any) -> Subspace:
        """The null space of `matrix`: all x with matrix·x = 0.

        Examples:
            >>> (2, 1) in Subspace.kernel([[1, -2]])
            True
        """
        rows, width = sparse_rows(matrix, "the matrix")
        return Subspace(width, rows)

    @staticmethod
    def range(matrix: Any) -> Subspace:
        """The column space of `matrix`: all vectors matrix·w.

        Examples:
            >>> Subspace.range([[2], [1]]) == Subspace.kernel([[1, -2]])
            True
        """
        rows, width = sparse_rows(matrix, "the matrix")
        return Subspace(len(rows), Matrix(width, rows).rows).complement()

    @staticmethod
    def from_tableau(tableau: Tableau | Any) -> Subspace:
        """The subspace that `tableau` describes.

        It may be a `Tableau`, or a plain matrix A, which stands for all vectors (w, Aw).

        Examples:
            >>> (1, 1, 5) in Subspace.from_tableau([[2, 3]])
            True
        """
        if isinstance(tableau, Tableau):
            vectors = [tableau.row_vector(j) for j in tableau.basic]
            equations, _ = sparse_rows(vectors, "the tableau")
            return Subspace(len(tableau.basic) + len(tableau.nonbasic), equations)
        rows, width = sparse_rows(tableau, "the tableau")
        return Subspace(width + len(rows), [row | {width + i: -ONE} for i, row in enumerate(rows)])

    @property
    def dimension(self) -> int:
        """The dimension of the subspace."""
        return self.size - len(self._solved)

    def complement(self) -> Subspace:
        """The orthogonal complement. In the paper, the complement of C is called D.

        Examples:
            >>> (1, 1, -1) in Subspace.kernel([[1, 1, -1]]).complement()
            True
        """
        order, matrix = self.layout
        basis = [
            {j: ONE} | {order[matrix.width + i]: a for i, a in c.items()}
            for j, c in zip(order, matrix.columns)
        ]
        return Subspace(self.size, self._spanning or basis, self._equations)

    @cached_property
    def layout(self) -> tuple[list[int], Matrix]:
        """A pair (order, A): with its variables in that order, the subspace is all vectors (w, Aw)."""
        free = [j for j in range(self.size) if j not in self._solved]
        columns = [{i: -row[j] for i, row in enumerate(self._solved.values()) if j in row} for j in free]
        return [*free, *self._solved], Matrix(len(self._solved), columns)

    def __contains__(self, x: Any) -> bool:
        entries = finite_numbers(x, "the vector", self.size)
        return not any(sum((a * entries[j] for j, a in row.items()), ZERO) for row in self._solved.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subspace) and (self.size, self._solved) == (other.size, other._solved)

    def __hash__(self) -> int:
        return hash((self.size, *self._solved))

    def __repr__(self) -> str:
        return f"<Subspace of dimension {self.dimension} in R^{self.size}>"

    def tableau(self, basic: Iterable[int] | None = None) -> Tableau:
        """A Tucker tableau of the subspace, which gives the `basic` variables in terms of the others.

        By default the basic variables are the earliest ones that form a basis. Raises `InputError` if the
        given ones do not form a basis.

        Examples:
            >>> Subspace.kernel([[1, 2, -1]]).tableau(basic=[2])
            x0  x1
             1   2  = x2
        """
        wanted = list(self._solved if basic is None else basic)
        others = [j for j in range(self.size) if j not in wanted]
        solved = echelon(self._equations, [*wanted, *others])
        if list(solved) != wanted or len(wanted) + len(others) != self.size:
            raise InputError(f"the equations cannot be solved for exactly the variables {wanted}")
        entries = tuple(tuple(to_fraction(-row.get(j, ZERO)) for j in others) for row in solved.values())
        return Tableau(tuple(wanted), tuple(others), entries)

    def tableaux(self) -> Iterator[Tableau]:
        """Iterate over the tableaux of all bases. Each lists its variables in increasing order.

        Examples:
            >>> sorted(tableau.basic for tableau in Subspace.kernel([[1, 1, 0], [0, 0, 1]]).tableaux())
            [(0, 2), (1, 2)]
        """
        # Pivots lead from any basis to any other, so no set of variables is tried in vain.
        waiting = [tuple(self._solved)]
        seen = set(waiting)
        while waiting:
            tableau = self.tableau(waiting.pop())
            yield tableau
            for leaving, row in zip(tableau.basic, tableau.entries):
                staying = [j for j in tableau.basic if j != leaving]
                for entering, entry in zip(tableau.nonbasic, row):
                    if entry and (basis := tuple(sorted([*staying, entering]))) not in seen:
                        seen.add(basis)
                        waiting.append(basis)

    def circuits(self) -> Iterator[Circuit]:
        """Iterate over the elementary vectors, which are the nonzero vectors of minimal support.

        Each is given in coprime integers, and only one of z and -z is listed.

        Examples:
            >>> sorted(Subspace.kernel([[1, 1, -1]]).circuits())
            [(0, 1, 1), (1, -1, 0), (1, 0, 1)]
        """
        order, matrix = self.layout
        basic = order[matrix.width :]
        rows = [integer_direction(row, self.size) for row in self._independent_equations()]
        scale = abs(fmpq_mat([[row[j] for j in basic] for row in rows]).det()) if rows else ONE
        columns = {
            j: [int(column.get(i, ZERO) * scale) for i in range(matrix.height)]
            for j, column in zip(order, matrix.columns)
        }
        return search.circuits(basic, columns, int(scale), [frozenset(row) for row in self._equations])

    def _independent_equations(self) -> list[Sparse]:
        transposed = Matrix(self.size, self._equations).rows
        return [self._equations[i] for i in echelon(transposed, range(len(self._equations)))]

    def cocircuits(self) -> Iterator[Circuit]:
        """Iterate over the elementary vectors of the orthogonal complement.

        Examples:
            >>> list(Subspace.kernel([[2, 2, -2]]).cocircuits())
            [(1, 1, -1)]
        """
        return self.complement().circuits()

    def is_elementary(self, z: Any) -> bool:
        """Whether `z` is an elementary vector: a nonzero vector of the subspace with minimal support.

        Examples:
            >>> plane = Subspace.kernel([[1, 1, -1]])
            >>> plane.is_elementary([2, 0, 2]), plane.is_elementary([1, 2, 3])
            (True, False)
        """
        support = [j for j, entry in enumerate(finite_numbers(z, "the vector", self.size)) if entry]
        return z in self and len(echelon(self._equations, support)) == len(support) - 1

    def decompose(self, x: Any) -> list[tuple[Fraction, Circuit]]:
        """Write `x` as a sum of elementary vectors, and return the terms as pairs (weight, z).

        The weights are positive, and each nonzero entry of a z has the same sign as that entry of x.

        Examples:
            >>> sorted(Subspace.kernel([[1, 1, -1]]).decompose([1, 2, 3]))
            [(Fraction(1, 1), (1, 0, 1)), (Fraction(2, 1), (0, 1, 1))]
        """
        if x not in self:
            raise InputError("the vector is not in the subspace")
        rest = {j: entry for j, entry in enumerate(finite_numbers(x, "the vector")) if entry}
        terms = []
        while rest:
            z = integer_direction(conforming(self._equations, rest), self.size)
            weight = min(entry / z[j] for j, entry in rest.items() if z[j])
            terms.append((to_fraction(weight), z))
            rest = nonzeros({j: entry - weight * z[j] for j, entry in rest.items()})
        return terms

    def separate(self, intervals: Sequence[Interval | tuple[Any, Any]]) -> Separation:
        """Find a point of the subspace in a box, or an elementary vector that proves there is none.

        Args:
            intervals: The box, as one interval for each variable. Each is an `Interval`, whose ends may be
                open, or a closed pair (lower, upper) with None for no bound.

        Returns:
            A `Separation`, which has either the `point` or the `separator`.

        Examples:
            >>> Subspace.kernel([[1, -1]]).separate([(0, 1), (2, None)])
            Separation(point=None, separator=(1, -1))
        """
        box = [_interval(interval) for interval in intervals]
        if len(box) != self.size:
            raise InputError(f"there are {len(box)} intervals where {self.size} are needed")
        order, matrix = self.layout
        point = [ZERO] * self.size
        z = separate(Exchange(matrix), [box[j] for j in order], point)
        if z is not None:
            return Separation(None, integer_direction({order[k]: entry for k, entry in z.items()}, self.size))
        return Separation(tuple(to_fraction(value) for _, value in sorted(zip(order, point))), None)


def _interval(given: Interval | tuple[Any, Any]) -> Interval:
    ends = given if isinstance(given, Interval) else Interval(*given)
    lower, upper = bound(ends.lower, NEG_INF, "a lower end"), bound(ends.upper, INF, "an upper end")
    interval = Interval(lower, upper, ends.lower_open, ends.upper_open)
    if interval.is_empty:
        raise InputError(f"the interval {interval} is empty")
    return interval


def circuits(matrix: Any, *, cocircuits: bool = False) -> Iterator[Circuit]:
    """Iterate over the circuits of a matrix, which are the elementary vectors of its null space.

    An elementary vector is a nonzero vector of minimal support. Each is given in coprime integers, and only
    one of z and -z is listed.

    Args:
        matrix: A list of rows, a NumPy array or a SciPy sparse matrix.
        cocircuits: Whether to list the elementary vectors of the row space instead.

    Examples:
        >>> sorted(circuits([[1, 2, -1]]))
        [(0, 1, 2), (1, 0, 1), (2, -1, 0)]
        >>> list(circuits([[1, 2, -1]], cocircuits=True))
        [(1, 2, -1)]
    """
    kernel = Subspace.kernel(matrix)
    return kernel.cocircuits() if cocircuits else kernel.circuits()
