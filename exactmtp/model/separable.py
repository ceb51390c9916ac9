"""A convex QP in the paper's separable form."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO
from exactmtp.functions.curve import Curve
from exactmtp.linalg.ldl import Indefinite, Square, squares
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.naming import with_new_names
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.regrouping import regrouped


def separable(problem: Problem) -> Problem:
    """Rewrite a convex QP so that each term of its objective depends on one variable or one row.

    An exact LDL' factorisation writes ½ x'Qx as a sum of terms d·(a·x)²/2. Each a·x becomes a new row with
    that term as its cost. The new rows come last, and are named square0, square1, ... Their numbers can be
    very long. If Q is indefinite, it first takes over the curvature of the variables' own costs. If it is
    still indefinite, `problem` is refused with an `InputError`.

    Examples:
        >>> import exactmtp
        >>> separable(exactmtp.from_arrays(c=[0, 0], P=[[1, 2], [2, 4]])).row_names
        ['square0']
    """
    require_problem(problem)
    try:
        terms = square_terms(problem)
    except InputError:
        moved = regrouped(problem)
        if moved is problem:
            raise
        return with_squares(moved, square_terms(moved))
    return with_squares(problem, terms)


def square_terms(problem: Problem) -> list[Square]:
    try:
        return [] if problem.quadratic is None else list(squares(dict(enumerate(problem.quadratic.columns))))
    except Indefinite:
        raise InputError("the objective is not convex; `solve` gives a direction that shows it") from None


def with_squares(problem: Problem, terms: Sequence[Square]) -> Problem:
    if not terms:
        return problem
    rows = [*problem.matrix.rows, *(term.form for term in terms)]
    parabolas = [Curve.through([(ZERO, ZERO)], term.weight, term.weight, ZERO) for term in terms]
    return problem.changed(
        row_names=with_new_names(problem.row_names, "square", len(terms)),
        matrix=Matrix(problem.matrix.width, rows).transposed(),
        costs=[*problem.costs, *parabolas],
        quadratic=None,
        helpers=None,
    )
