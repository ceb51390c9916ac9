"""Removing sums of costs: each smooth term becomes the cost of a new row that copies its variable."""

from __future__ import annotations

from typing import NamedTuple

from exactmtp.base.numbers import ONE
from exactmtp.functions.sums import Sum
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.naming import with_new_names
from exactmtp.model.problem import Problem


class Split(NamedTuple):
    """The new rows come last, as term0, term1, ... `owners` are the variables that they copy."""

    problem: Problem
    owners: list[int]

    def prices(self, y: Vector) -> Vector:
        """The y of the original problem. A row's dual value is the sum of its own and its copies'."""
        n = self.problem.matrix.width
        m = self.problem.matrix.height - len(self.owners)  # the rows before the split
        numerators = list(y.numerators[:m])
        for owner, price in zip(self.owners, y.numerators[m:]):
            if owner >= n:
                numerators[owner - n] += price
        return Vector(numerators, y.denominator)


def split(problem: Problem) -> Split:
    """The same objective on the same columns. If there is no sum, it is `problem` itself.

    >>> from exactmtp import from_dict
    >>> split(from_dict({"columns": {"a": {"cost": "exp(x) + x**2"}}})).problem.row_names
    ['term0']
    """
    sums = {j: cost for j, cost in enumerate(problem.costs) if isinstance(cost, Sum)}
    if not sums:
        return Split(problem, [])
    n = problem.matrix.width
    rows = list(problem.matrix.rows)
    costs = list(problem.costs)
    owners = []
    for j, cost in sums.items():
        costs[j] = cost.curve
        for term in cost.smooth:
            owners.append(j)
            rows.append({j: ONE} if j < n else rows[j - n])
            costs.append(term)
    names = with_new_names(problem.row_names, "term", len(owners))
    matrix = Matrix(n, rows).transposed()
    return Split(problem.changed(row_names=names, matrix=matrix, costs=costs, helpers=None), owners)


def split_loss(problem: Problem) -> int:
    """The factor by which a method's gap must be below the target, since the checker's bound is weaker.

    The checker assigns the whole error in v to one term. Near an optimum that multiplies the gap by at most
    the number of terms. Squaring that number leaves room for points farther away.

    >>> from exactmtp import from_dict
    >>> split_loss(from_dict({"columns": {"a": {"cost": "exp(x) + x**2"}}}))
    4
    """
    return max((len(cost.terms) ** 2 for cost in problem.costs if isinstance(cost, Sum)), default=1)
