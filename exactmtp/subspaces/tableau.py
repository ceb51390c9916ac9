"""Tucker tableaux written out in full, to be looked at and pivoted by hand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import rational
from exactmtp.functions.printing import latex_number

Point = tuple[Fraction, ...]


@dataclass(frozen=True, repr=False)
class Tableau:
    """A Tucker tableau, which gives the basic variables of a subspace in terms of the nonbasic ones.

    Get one from `Subspace.tableau`. It is (2.9) in the paper. Its rows describe the subspace, and its columns
    describe the orthogonal complement:

    ```text
    x[basic[i]] = Σ_k entries[i][k] · x[nonbasic[k]]
    v[nonbasic[k]] = -Σ_i entries[i][k] · v[basic[i]]
    ```

    Attributes:
        basic: The basic variable of each row. Variables are counted from 0.
        nonbasic: The nonbasic variable of each column.
        entries: The coefficients, row by row.

    Examples:
        >>> import exactmtp
        >>> exactmtp.Subspace.kernel([[2, 3, -1]]).tableau(basic=[2])
        x0  x1
         2   3  = x2
    """

    basic: tuple[int, ...]
    nonbasic: tuple[int, ...]
    entries: tuple[Point, ...]

    def pivot(self, leaving: int, entering: int) -> Tableau:
        """A new tableau in which the basic variable `leaving` and the nonbasic `entering` are exchanged.

        Raises `InputError` if the pivot entry is zero.

        Examples:
            >>> import exactmtp
            >>> exactmtp.Subspace.kernel([[2, 3, -1]]).tableau(basic=[2]).pivot(leaving=2, entering=0)
             x2    x1
            1/2  -3/2  = x0
        """
        i = _place(self.basic, leaving, "basic")
        k = _place(self.nonbasic, entering, "nonbasic")
        pivot = self.entries[i][k]
        if not pivot:
            raise InputError(f"the entry in the row of x{leaving} and the column of x{entering} is zero")
        # Row i is solved for the entering variable, and that is substituted into the other rows.
        solved = [-a / pivot for a in self.entries[i]]
        solved[k] = 1 / pivot
        rows = []
        for row in self.entries:
            substituted = [a + row[k] * b for a, b in zip(row, solved)]
            substituted[k] = row[k] * solved[k]
            rows.append(tuple(substituted))
        rows[i] = tuple(solved)
        return Tableau(
            (*self.basic[:i], entering, *self.basic[i + 1 :]),
            (*self.nonbasic[:k], leaving, *self.nonbasic[k + 1 :]),
            tuple(rows),
        )

    def column_vector(self, nonbasic: int) -> Point:
        """The elementary vector of the subspace that belongs to the column of the variable `nonbasic`.

        It is 1 at that variable, and 0 at the other nonbasic variables.

        Examples:
            >>> import exactmtp
            >>> exactmtp.Subspace.kernel([[2, 3, -1]]).tableau(basic=[2]).column_vector(0)
            (Fraction(1, 1), Fraction(0, 1), Fraction(2, 1))
        """
        k = _place(self.nonbasic, nonbasic, "nonbasic")
        return self._vector(nonbasic, {j: row[k] for j, row in zip(self.basic, self.entries)})

    def row_vector(self, basic: int) -> Point:
        """The elementary vector of the complement that belongs to the row of the variable `basic`.

        It is 1 at that variable, and 0 at the other basic variables.

        Examples:
            >>> import exactmtp
            >>> exactmtp.Subspace.kernel([[2, 3, -1]]).tableau(basic=[2]).row_vector(2)
            (Fraction(-2, 1), Fraction(-3, 1), Fraction(1, 1))
        """
        row = self.entries[_place(self.basic, basic, "basic")]
        return self._vector(basic, {j: -a for j, a in zip(self.nonbasic, row)})

    def _vector(self, unit: int, others: dict[int, Fraction]) -> Point:
        return tuple(others.get(j, Fraction(j == unit)) for j in range(len(self.basic) + len(self.nonbasic)))

    def __repr__(self) -> str:
        cells = [[f"x{j}" for j in self.nonbasic], *([str(a) for a in row] for row in self.entries)]
        widths = [max(map(len, column)) for column in zip(*cells)]
        lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths)) for row in cells]
        return "\n".join(line + side for line, side in zip(lines, ["", *(f"  = x{j}" for j in self.basic)]))

    def _repr_latex_(self) -> str:
        return f"${self._latex()}$"

    def _latex(self, printer: object = None) -> str:
        """For `sympy.latex`."""
        head = " & ".join(["", *(f"x_{{{j}}}" for j in self.nonbasic), ""])
        body = [
            " & ".join([f"-v_{{{j}}}", *(latex_number(rational(a)) for a in row), f"= x_{{{j}}}"])
            for j, row in zip(self.basic, self.entries)
        ]
        foot = " & ".join(["", *(f"= v_{{{j}}}" for j in self.nonbasic), ""])
        lines = head + r" \\ \hline " + "".join(line + r" \\ " for line in body) + r"\hline " + foot
        return rf"\begin{{array}}{{r|{'r' * len(self.nonbasic)}|l}}{lines}\end{{array}}"


def _place(variables: Sequence[int], j: int, kind: str) -> int:
    if j not in variables:
        raise InputError(f"{j!r} is not {kind}; the {kind} variables are {list(variables)}")
    return variables.index(j)
