"""The model that a float solver is given, and on which it is therefore judged."""

from __future__ import annotations

from flint import fmpq

from exactmtp.adapters.pieces import as_lp_or_qp
from exactmtp.base.errors import Unsupported
from exactmtp.base.numbers import ZERO, Extended, extended, rational, to_float
from exactmtp.formats.indicators import has_constructs, refuse_indicators
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem
from exactmtp.testing.edits import numbers, with_numbers


def float_model(problem: Problem) -> Problem:
    """An LP or QP with every number rounded to binary64. Other costs are restated by `as_lp_or_qp`."""
    refuse_indicators(problem, "a float solver's model")
    problem = as_lp_or_qp(problem)
    return problem.changed(
        costs=[_rounded_cost(cost) for cost in problem.costs],
        matrix=_rounded(problem.matrix),
        quadratic=None if problem.quadratic is None else _rounded(problem.quadratic),
        constant=_finite(problem.constant),
        helpers=None if has_constructs(problem) else problem.helpers,  # the solver gets logic as plain rows
    )


def in_short_decimals(problem: Problem) -> Problem:
    """The float model, with each number the shortest decimal that rounds to it: 0.1, not 55 digits."""
    rounded = float_model(problem)
    short = with_numbers(rounded, {place: _shortest(value) for place, value in numbers(rounded) if value})
    return (short or rounded).changed(constant=_shortest(rounded.constant))


def _rounded_cost(cost: Cost) -> Cost:
    slope, _ = cost.affine() or (ZERO, ZERO)
    return linear_cost(_double(cost.lower), _double(cost.upper), _finite(slope))


def _shortest(double: fmpq) -> fmpq:
    return rational(repr(to_float(double)))


def _double(value: Extended) -> Extended:
    return extended(to_float(value))


def _finite(value: fmpq) -> fmpq:
    rounded = _double(value)
    if not isinstance(rounded, fmpq):
        raise Unsupported("a number is beyond the range of binary64")
    return rounded


def _rounded(matrix: Matrix) -> Matrix:
    columns = []
    for column in matrix.columns:
        doubles = {i: _finite(entry) for i, entry in column.items()}
        columns.append({i: entry for i, entry in doubles.items() if entry})  # a tiny entry rounds to 0
    return Matrix(matrix.height, columns)
