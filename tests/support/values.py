"""A problem's objective and rows at a point, to compare with what a modelling tool says of them."""

from flint import fmpq

import exactmtp
from exactmtp.base.numbers import Infinity


def objective_at(problem, point):
    """`point` has floats by the names of the columns."""
    x = [point[name] for name in problem.column_names]
    return float(exactmtp.certify(problem, x, solve=False, abs_feastol=10**9).value)


def slacks_at(problem, point):
    """For each row by its name, how far it is above its lower side and below its upper one, or None."""
    x = [fmpq(*float(point[name]).as_integer_ratio()) for name in problem.column_names]
    slacks = {}
    for i, name in enumerate(problem.own_rows):
        value = sum((a * x[j] for j, a in problem.matrix.row(i).items()), fmpq(0))
        cost = problem.costs[len(x) + i]
        above = None if isinstance(cost.lower, Infinity) else float(value - cost.lower)
        below = None if isinstance(cost.upper, Infinity) else float(cost.upper - value)
        slacks[name] = above, below
    return slacks
