"""A problem as MPS, LP and VIPR files state it: bounds, and an objective in the user's sense."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, Extended, Infinity, approximate
from exactmtp.base.options import relaxing
from exactmtp.formats.numerals import INFINITE_BOUND
from exactmtp.model.problem import Problem


class Plain(NamedTuple):
    slopes: list[fmpq]  # of the columns
    constant: fmpq
    triangle: list[tuple[int, int, fmpq]]  # the entries (i, j) of Q with i ≤ j
    sides: list[tuple[Extended, Extended]]  # of the columns, then the rows

    @staticmethod
    def of(problem: Problem, format: str) -> Plain:
        if problem._indicators:
            label = problem.label(min(problem._indicators))
            raise InputError(f"{format} cannot express {label}, which holds only under a condition")
        n = len(problem.column_names)
        slopes = []
        constant = problem.constant
        for j, cost in enumerate(problem.costs):
            affine = cost.affine()
            if affine is None or (j >= n and affine[0]):
                kind = "a cost" if j >= n else "a cost that is not linear"
                raise InputError(f"{format} cannot express {problem.label(j)}, which has {kind}")
            slope, intercept = affine
            slopes.append(slope * problem.sign)
            constant += intercept
        quadratic_columns = problem.quadratic.columns if problem.quadratic else ()
        triangle = [
            (i, j, entry * problem.sign)
            for i, column in enumerate(quadratic_columns)
            for j, entry in sorted(column.items())
            if i <= j
        ]
        sides = [(cost.lower, cost.upper) for cost in problem.costs]
        return Plain(slopes[:n], constant * problem.sign, triangle, sides)

    def refuse_unreadable_bounds(self, problem: Problem, format: str) -> None:
        for j, (lower, upper) in enumerate(self.sides):
            if lower is INF or upper is NEG_INF:
                raise InputError(f"{format} cannot express {problem.label(j)}, which must be infinite")
            for bound in (lower, upper):
                refuse_huge(bound, "bound", problem, j, format)


def refuse_integers(problem: Problem, format: str) -> None:
    if problem.integers:
        raise InputError(
            f"{format} cannot express that {problem.label(min(problem.integers))} is an integer; "
            f"write an MPS or LP file, or {relaxing()}"
        )


def refuse_huge(number: Extended, what: str, problem: Problem, j: int, format: str) -> None:
    if not isinstance(number, Infinity) and abs(number) >= INFINITE_BOUND:
        raise InputError(
            f"{format} cannot express the {what} {approximate(number)} of {problem.label(j)}: "
            "from 1e20 up it would be read as infinite"
        )
