"""The cheapest witness that Q is positive semidefinite, or a direction in which the objective is concave."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from flint import fmpq

from exactmtp.base.errors import LimitReached
from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.convexity import check_nonconvexity
from exactmtp.linalg.ldl import Indefinite, Square, expected_work, squares
from exactmtp.linalg.matrix import Matrix, Sparse, as_integers
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import WorkLimitReached, work_limit
from exactmtp.model.certificate import Convexity, Named, Nonconvex, Squares
from exactmtp.model.problem import Problem
from exactmtp.solvers.quadratic.hessian import hessian_bound

# Work after which a rounded float factor takes over. For a dense Q of doubles, the exact factor takes 30,000
# and 0.02 s at order 20, and 440,000 and 0.25 s at order 40. The rounded one takes a few ms for either.
_EXACT_BUDGET = 200_000
# If the exact factor would take more than this share of the budget, the rounded one goes first.
_EXPENSIVE_SHARE = 0.1


def prove_convexity(problem: Problem, use_floats: bool = True) -> Convexity | Nonconvex | None:
    """None if there is no Q. The problem should be `regrouped`.

    Raises `LimitReached` if Q is indefinite, but smooth costs or those of rows may make up for it.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> type(prove_convexity(qp_problem([[1, 2], [2, 1]], [0, 0]))).__name__
    'Nonconvex'
    """
    if problem.quadratic is None:
        return None
    tick("proving convexity")
    names = problem.column_names
    try:
        return _witness(names, problem.quadratic, use_floats)
    except Indefinite as negative:
        direction = Vector.of_sparse(negative.direction, range(len(names)))
    try:
        check_nonconvexity(problem, direction)
    except Invalid:
        direction = _negative_despite_costs(problem, problem.quadratic, use_floats)
    return Nonconvex(Named.of(names, direction.unit()))


def raised_witness(
    problem: Problem, sizes: Sequence[fmpq], most: fmpq
) -> tuple[dict[int, fmpq], Convexity] | None:
    """Short raises r_j ≤ most·sizes[j] of the diagonal of Q, and a witness that Q + diag(r) is convex.

    Each size is positive and at least |Q_jj|. There are no raises if Q itself is cheaply proved convex.
    The result is None if no such raises were found.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> rounded = qp_problem([[0.01, 0.1], [0.1, 1.0]], [0, 0])
    >>> raises, witness = raised_witness(rounded, [fmpq(1), fmpq(1)], fmpq(1, 10**12))
    >>> 0 < max(raises.values()) < fmpq(1, 10**14)
    True
    """
    if problem.quadratic is None:
        return {}, Convexity([], {}, None)
    tick("proving convexity")
    names, quadratic = problem.column_names, problem.quadratic
    part = _beyond_dominance(quadratic)

    @cache
    def rounded() -> tuple[dict[int, fmpq], Convexity] | None:
        from exactmtp.solvers.floats.rounded_factor import raised_rounded_witness

        return raised_rounded_witness(names, quadratic, part, sizes, most)

    if _exact_is_expensive(quadratic, part) and (found := rounded()) is not None:
        raises, _ = found
        if not raises:
            return found
    # A singular Q may have a short exact factor, which spares it the raises.
    with suppress(Indefinite, WorkLimitReached), work_limit(_EXACT_BUDGET):
        return {}, _exact(names, quadratic, part)
    return rounded()


def _witness(names: Sequence[str], quadratic: Matrix, use_floats: bool) -> Convexity:
    """A witness that Q is positive semidefinite. Raises `Indefinite` if it is not."""
    part = _beyond_dominance(quadratic)
    if not use_floats:
        return _exact(names, quadratic, part)
    if _exact_is_expensive(quadratic, part):
        from exactmtp.solvers.floats.rounded_factor import definite_witness

        if (witness := definite_witness(names, quadratic, part)) is not None:
            return witness
    with suppress(WorkLimitReached), work_limit(_EXACT_BUDGET):
        return _exact(names, quadratic, part)
    from exactmtp.solvers.floats.rounded_factor import rounded_witness

    return rounded_witness(names, quadratic, part) or _exact(names, quadratic, part)


def _exact_is_expensive(quadratic: Matrix, part: list[int]) -> bool:
    return expected_work({j: quadratic.columns[j] for j in part}) > _EXPENSIVE_SHARE * _EXACT_BUDGET


def _negative_despite_costs(problem: Problem, quadratic: Matrix, use_floats: bool) -> Vector:
    hessian, basis = hessian_bound(problem, quadratic)
    try:
        _witness([str(k) for k in range(hessian.width)], hessian, use_floats)
    except Indefinite as negative:
        return basis.times(Vector.of_sparse(negative.direction, range(basis.width)))
    raise LimitReached(
        "the quadratic term is not convex, but smooth costs or the costs of rows may make up for it, "
        "so the objective is proved neither convex nor nonconvex"
    )


def _beyond_dominance(quadratic: Matrix) -> list[int]:
    """The connected parts of Q in which some diagonal entry does not dominate. The others need no witness."""
    columns = quadratic.columns
    part: set[int] = set()
    for j, column in enumerate(columns):
        if j in part or _is_dominant(column, j):
            continue
        part.add(j)
        stack = [j]
        while stack:
            reached = columns[stack.pop()].keys() - part
            part |= reached
            stack += reached
    return sorted(part)


def _is_dominant(column: Sparse, j: int) -> bool:
    integers, scale = as_integers(column.values())
    return bool(2 * scale * column.get(j, ZERO) >= sum(map(abs, integers)))


def _exact(names: Sequence[str], quadratic: Matrix, part: list[int]) -> Convexity:
    """The exact LDL' of the block at `part`."""
    terms = squares({j: quadratic.columns[j] for j in part})
    return Convexity([_block(names, term) for term in terms], {}, None)


def _block(names: Sequence[str], term: Square) -> Squares:
    numerators, denominator = Vector.in_integers(list(term.form.values()))
    return Squares(term.weight / denominator**2, [names[j] for j in term.form], [list(numerators)])
