"""The explicit dual problem (D)."""

from __future__ import annotations

from exactmtp.base.errors import InputError
from exactmtp.functions.cost import Nowhere
from exactmtp.model.problem import Problem, require_continuous
from exactmtp.model.separable import separable
from exactmtp.model.splitting import split


def dual(problem: Problem) -> Problem:
    """The dual of `problem`: the transposed tableau with the conjugates.

    It has the opposite sense and the same optimal value. Its variables are the paper's v under the same
    names: its columns are the rows' v, which for a minimisation are minus the shadow prices, and its rows are
    the columns' v. A QP is made `separable` first, and each smooth term of a sum is given a row, term0,
    term1, ...

    >>> import exactmtp
    >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
    >>> dual(problem).sense, exactmtp.solve(dual(problem)).objective
    ('max', Fraction(6, 1))
    """
    require_continuous(problem)
    problem = split(separable(problem)).problem
    conjugates = []
    for j, cost in enumerate(problem.costs):
        if isinstance(cost, Nowhere):
            raise InputError(
                f"the bounds of {problem.label(j)} contradict each other, so it has no conjugate"
            )
        conjugates.append(cost.conjugate())
    n = len(problem.column_names)
    return Problem(
        problem.row_names,
        problem.column_names,
        problem.matrix.transposed().negated(),
        [*conjugates[n:], *conjugates[:n]],
        -problem.constant,
        sense="max" if problem.sense == "min" else "min",
        name=problem.name,
    )
