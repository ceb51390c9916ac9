"""Square and piecewise costs in the form of an LP or QP, which is all that float solvers take."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.errors import Unsupported
from exactmtp.base.numbers import ZERO, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem
from exactmtp.solvers.floats.columns import segments_of


def as_lp_or_qp(problem: Problem) -> Problem:
    """The same model with linear costs and a matrix Q. Its own columns and rows come before any new ones."""
    return with_a_column_for_each_piece(_with_squares_in_the_matrix(problem))


def _with_squares_in_the_matrix(problem: Problem) -> Problem:
    """Move each cost that is one parabola into Q. With no new column, strict convexity is kept."""
    n = len(problem.column_names)
    costs = list(problem.costs)
    constant = problem.constant
    curvatures: Sparse = {}
    for j, cost in enumerate(problem.costs[:n]):
        if not isinstance(cost, Curve) or cost.affine() is not None:
            continue
        piece, *others = segments_of([cost])[0]
        if not others:
            corner = cost.xs[0]
            constant += cost.fs[0] - piece.slope * corner - piece.curvature * corner * corner / 2
            costs[j] = linear_cost(cost.lower, cost.upper, piece.slope)
            curvatures[j] = piece.curvature
    if not curvatures:
        return problem
    bends = [dict(column) for column in (problem.quadratic.columns if problem.quadratic else [{}] * n)]
    for j, curvature in curvatures.items():
        diagonal = bends[j].pop(j, ZERO) + curvature
        if diagonal:
            bends[j][j] = diagonal
    return problem.changed(costs=costs, constant=constant, quadratic=Matrix(n, bends) if any(bends) else None)


def _is_plain(problem: Problem, j: int) -> bool:
    """Whether an LP can state this cost as it is: bounds, and for a column an objective coefficient."""
    line = problem.costs[j].affine()
    if line is None:
        return False
    slope, intercept = line
    is_column = j < len(problem.column_names)
    return not intercept and (is_column or not slope)


def with_a_column_for_each_piece(problem: Problem) -> Problem:
    """Replace each piecewise cost by a new column for each of its pieces.

    An equation makes the original variable equal to a breakpoint plus the distances moved along the pieces.
    """
    if all(_is_plain(problem, j) for j in range(len(problem.costs))):
        return problem
    n = len(problem.column_names)
    names = list(problem.column_names)
    row_names = list(problem.row_names)
    columns = [dict(column) for column in problem.matrix.columns]
    costs = list(problem.costs[:n])
    row_costs = list(problem.costs[n:])
    constant = problem.constant
    curvatures: Sparse = {}
    for j, (name, cost) in enumerate(zip([*names, *row_names], problem.costs)):
        is_column = j < n
        line = cost.affine()
        if line is not None:
            slope, intercept = line
            if is_column or not slope:
                constant += intercept
                line_alone = linear_cost(cost.lower, cost.upper, slope)
                if is_column:
                    costs[j] = line_alone
                else:
                    row_costs[j - n] = line_alone
                continue
        if not isinstance(cost, Curve):
            raise Unsupported(f"the cost of {problem.label(j)} has no form as an LP or QP")
        origin = cost.xs[0]
        row = len(row_names) if is_column else j - n  # a row can serve as its own equation
        constant += cost.fs[0]
        if is_column:
            row_names.append(f"{name}.sum")
            row_costs.append(cost)
            columns[j][row] = fmpq(1)
            costs[j] = linear_cost(cost.lower, cost.upper)
        row_costs[row] = linear_cost(origin, origin)
        for k, piece in enumerate(segments_of([cost])[0]):
            start = rational(min(max(origin, piece.lower), piece.upper))
            slope_at_start = piece.slope + piece.curvature * start
            move = linear_cost(piece.lower - start, piece.upper - start, slope_at_start)
            curvatures[len(names)] = piece.curvature
            names.append(f"{name}.{'piece' if is_column else 'part'}{k}")
            columns.append({row: fmpq(-1)})
            costs.append(move)
    bends: list[Sparse] = list(problem.quadratic.columns) if problem.quadratic else [{}] * n
    bends += [{j: curvature} if curvature else {} for j, curvature in curvatures.items()]
    return Problem(
        names,
        row_names,
        Matrix(len(row_names), columns),
        costs + row_costs,
        constant,
        Matrix(len(names), bends) if any(bends) else None,
        problem.sense,
        problem.name,
        integers=problem.integers,
    )
