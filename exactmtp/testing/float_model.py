"""The model that a float solver is given, and on which it is therefore judged."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.errors import Unsupported
from exactmtp.base.numbers import ZERO, Extended, extended, rational, to_float
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem
from exactmtp.solvers.hints.floats import pieces_of
from exactmtp.testing.edits import numbers, with_numbers


def float_model(problem: Problem) -> Problem:
    """An LP or QP with every number rounded to binary64. Other costs become one column for each piece."""
    n, lines = len(problem.column_names), [cost.affine() for cost in problem.costs]
    if any(line is None or line[1] or (j >= n and line[0]) for j, line in enumerate(lines)):
        problem = _expanded(problem)
    costs = [
        linear_cost(_double(c.lower), _double(c.upper), _finite((c.affine() or (ZERO,))[0]))
        for c in problem.costs
    ]
    matrix, quadratic = _rounded(problem.matrix), problem.quadratic and _rounded(problem.quadratic)
    return problem.changed(
        matrix=matrix, costs=costs, constant=_finite(problem.constant), quadratic=quadratic
    )


def in_short_decimals(problem: Problem) -> Problem:
    """The same float model, with each number the shortest decimal that rounds to it: 0.1, not 55 digits."""
    rounded = float_model(problem)
    short = with_numbers(rounded, {place: _shortest(value) for place, value in numbers(rounded) if value})
    return (short or rounded).changed(constant=_shortest(rounded.constant))


def _shortest(double: fmpq) -> fmpq:
    return rational(repr(to_float(double)))


def _double(value: Extended) -> Extended:
    return extended(to_float(value))


def _finite(value: fmpq) -> fmpq:
    if not isinstance(rounded := _double(value), fmpq):
        raise Unsupported("a number is beyond the range of binary64")
    return rounded


def _rounded(matrix: Matrix) -> Matrix:
    return Matrix(
        matrix.height, [{i: b for i, a in line.items() if (b := _finite(a))} for line in matrix.columns]
    )


def _expanded(problem: Problem) -> Problem:
    """A variable is its value at a corner of Γ plus a move along each piece, which a row ties together."""
    n = len(problem.column_names)
    names, row_names = list(problem.column_names), list(problem.row_names)
    columns = [dict(column) for column in problem.matrix.columns]
    costs, row_costs, constant = list(problem.costs[:n]), list(problem.costs[n:]), problem.constant
    curvatures: Sparse = {}
    for j, (name, cost) in enumerate(zip([*names, *row_names], problem.costs)):
        if (line := cost.affine()) is not None and (j < n or not line[0]):
            constant += line[1]
            continue
        if not isinstance(cost, Curve):
            raise Unsupported(f"the cost of {problem.label(j)} has no form as an LP or QP")
        origin, row = cost.xs[0], j - n if j >= n else len(row_names)
        constant += cost.fs[0]
        if j < n:
            row_names.append(f"{name}.sum")
            row_costs.append(cost)
            columns[j][row], costs[j] = fmpq(1), linear_cost(cost.lower, cost.upper)
        row_costs[row] = linear_cost(origin, origin)
        for k, piece in enumerate(pieces_of([cost])[0]):
            start = rational(min(max(origin, piece.lower), piece.upper))
            move: Cost = linear_cost(
                piece.lower - start, piece.upper - start, piece.slope + piece.curvature * start
            )
            curvatures[len(names)] = piece.curvature
            names.append(f"{name}.{'piece' if j < n else 'part'}{k}")
            columns.append({row: fmpq(-1)})
            costs.append(move)
    bends = [
        *(problem.quadratic.columns if problem.quadratic else [{}] * n),
        *({j: a} if a else {} for j, a in curvatures.items()),
    ]
    return Problem(
        names,
        row_names,
        Matrix(len(row_names), columns),
        costs + row_costs,
        constant,
        Matrix(len(names), bends) if any(bends) else None,
        problem.sense,
        problem.name,
    )
