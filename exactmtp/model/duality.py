"""The explicit dual problem (D)."""

from __future__ import annotations

from exactmtp.base.errors import InputError
from exactmtp.functions.cost import Nowhere
from exactmtp.model.problem import Problem, require_continuous
from exactmtp.model.separable import separable
from exactmtp.model.splitting import split


def dual(problem: Problem) -> Problem:
    """Build the dual of a continuous `problem`, which has the opposite sense and the same optimal value.

    The dual has a variable for each constraint of `problem`, and a constraint for each variable, under the
    same names. For a minimisation, the dual's variables are minus the shadow prices. Its costs are the
    conjugates of the original costs, and its variables and rows together are the paper's v.

    A QP is first made `separable`. In a cost that is a sum, each smooth term first gets a constraint of its
    own, named term0, term1, ...

    Examples:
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
