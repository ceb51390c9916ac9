"""Edits that make a problem smaller or simpler. An edit returns None where it does not apply."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem


class Place(NamedTuple):
    """The position of a number in a problem. "both" means the equal bounds of an equation or fixed column."""

    part: Literal["slope", "lower", "upper", "both", "matrix", "quadratic"]
    variable: int
    row: int = 0  # within that column of A or Q


def without(problem: Problem, *, columns: Collection[int] = (), rows: Collection[int] = ()) -> Problem:
    width = problem.matrix.width
    kept_columns = [j for j in range(width) if j not in columns]
    kept_rows = [i for i in range(problem.matrix.height) if i not in rows]
    quadratic = problem.quadratic and problem.quadratic.block(kept_columns, kept_columns)
    return problem.changed(
        column_names=[problem.column_names[j] for j in kept_columns],
        row_names=[problem.row_names[i] for i in kept_rows],
        matrix=problem.matrix.block(kept_rows, kept_columns),
        costs=[problem.costs[j] for j in kept_columns] + [problem.costs[width + i] for i in kept_rows],
        quadratic=quadratic if quadratic and any(quadratic.columns) else None,
        integers=frozenset(k for k, j in enumerate(kept_columns) if j in problem.integers),
    )


def in_step(other: Problem, before: Problem, after: Problem) -> Problem:
    """`other` with the edit that turned `before` into `after`, as far as it has the parts that were edited.

    A solver reuses its state only for a model that resembles the last, so the two must shrink together.
    """
    if (list(other.column_names), list(other.row_names)) != (
        list(before.column_names),
        list(before.row_names),
    ):
        return other
    columns = {j for j, name in enumerate(before.column_names) if name not in after.column_names}
    rows = {i for i, name in enumerate(before.row_names) if name not in after.row_names}
    other = without(other, columns=columns, rows=rows)
    before = without(before, columns=columns, rows=rows)
    differing = differences(other, before)
    costs = [other.costs[j] if j in differing else cost for j, cost in enumerate(after.costs)]
    return (after if _entries(other) == _entries(before) else other).changed(costs=costs)


def differences(first: Problem, second: Problem) -> list[int]:
    """The variables, of two problems of one shape, that do not have the same bounds and linear cost."""
    return [
        j
        for j, (a, b) in enumerate(zip(first.costs, second.costs, strict=True))
        if a.affine() is None or (a.lower, a.upper, a.affine()) != (b.lower, b.upper, b.affine())
    ]


def _entries(problem: Problem) -> list[Mapping[int, fmpq]]:
    return [*problem.matrix.columns, *(problem.quadratic.columns if problem.quadratic else ())]


def with_columns_fixed(problem: Problem, values: Mapping[int, fmpq]) -> Problem | None:
    """Fix these columns, and move their terms into the right-hand sides and the objective coefficients.

    If the values are optimal, the rest of that optimal point stays optimal.
    """
    costs = list(problem.costs)
    for j, shift in enumerate(_combination(problem.matrix, values), problem.matrix.width):
        if shift:
            line = costs[j].affine()
            if line is None:
                return None
            costs[j] = linear_cost(costs[j].lower - shift, costs[j].upper - shift, line[0])
    gradient = [] if problem.quadratic is None else _combination(problem.quadratic, values)
    fixed = _tilted(problem.changed(costs=costs), gradient)
    return None if fixed is None else without(fixed, columns=values)


def with_rows_priced(problem: Problem, prices: Mapping[int, fmpq]) -> Problem | None:
    """Remove these rows, and add them to the objective with `prices` as Lagrange multipliers.

    If these are the shadow prices, an optimal point stays optimal.
    """
    charges = _combination(problem.matrix.transposed(), prices)
    priced = _tilted(problem, [-problem.sign * charge for charge in charges])
    return None if priced is None else without(priced, rows=prices)


def _combination(matrix: Matrix, weights: Mapping[int, fmpq]) -> list[fmpq]:
    totals = [ZERO] * matrix.height
    for j, weight in weights.items():
        for i, entry in matrix.columns[j].items():
            totals[i] += weight * entry
    return totals


def _tilted(problem: Problem, slopes: list[fmpq]) -> Problem | None:
    costs = list(problem.costs)
    for j, slope in enumerate(slopes):
        if slope:
            cost = costs[j]
            if not isinstance(cost, Curve):
                return None
            costs[j] = cost.tilted(slope)
    return problem.changed(costs=costs)


def with_costs_flattened(problem: Problem, variables: Collection[int]) -> Problem:
    costs = list(problem.costs)
    for j in variables:
        costs[j] = linear_cost(costs[j].lower, costs[j].upper)
    return problem.changed(costs=costs)


def numbers(problem: Problem) -> Iterator[tuple[Place, fmpq]]:
    """The finite numbers of the linear costs, their bounds, A, and one triangle of Q."""
    for j, cost in enumerate(problem.costs):
        line = cost.affine()
        if line is None:
            continue
        yield Place("slope", j), line[0]
        if cost.lower == cost.upper:
            ends = [(Place("both", j), cost.lower)]
        else:
            ends = [(Place("lower", j), cost.lower), (Place("upper", j), cost.upper)]
        yield from ((place, end) for place, end in ends if isinstance(end, fmpq))
    for j, column in enumerate(problem.matrix.columns):
        yield from ((Place("matrix", j, i), entry) for i, entry in column.items())
    for j, column in enumerate(problem.quadratic.columns if problem.quadratic else ()):
        yield from ((Place("quadratic", j, i), entry) for i, entry in column.items() if i <= j)


def with_numbers(problem: Problem, changes: Mapping[Place, Extended]) -> Problem | None:
    """The problem with these numbers replaced, or None if that makes a variable's bounds cross."""
    costs = list(problem.costs)
    for j in {place.variable for place in changes if place.part not in ("matrix", "quadratic")}:
        both = changes.get(Place("both", j))
        lower = changes.get(Place("lower", j), costs[j].lower if both is None else both)
        upper = changes.get(Place("upper", j), costs[j].upper if both is None else both)
        if lower > upper and costs[j].lower <= costs[j].upper:
            return None
        old_slope, _ = costs[j].affine() or (ZERO, ZERO)
        costs[j] = linear_cost(lower, upper, rational(changes.get(Place("slope", j), old_slope)))
    entries = {(p.variable, p.row): rational(a) for p, a in changes.items() if p.part == "matrix"}
    bends = {(p.variable, p.row): rational(a) for p, a in changes.items() if p.part == "quadratic"}
    bends |= {(i, j): bend for (j, i), bend in bends.items()}
    quadratic = problem.quadratic and _with_entries(problem.quadratic, bends)
    return problem.changed(
        costs=costs,
        matrix=_with_entries(problem.matrix, entries),
        quadratic=quadratic if quadratic and any(quadratic.columns) else None,
    )


def _with_entries(matrix: Matrix, entries: Mapping[tuple[int, int], fmpq]) -> Matrix:
    columns = [dict(column) for column in matrix.columns]
    for (j, i), entry in entries.items():
        if entry:
            columns[j][i] = entry
        else:
            del columns[j][i]
    return Matrix(matrix.height, columns)


def boxed(problem: Problem) -> list[int]:
    """The continuous variables with a linear cost between two finite bounds.

    Integers are left out: without their bounds, branching may never end.
    """
    return [
        j
        for j, cost in enumerate(problem.costs)
        if cost.lower is not NEG_INF
        and cost.upper is not INF
        and cost.affine() is not None
        and j not in problem.integers
    ]
