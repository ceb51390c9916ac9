"""The cheapest witness that Q is positive semidefinite, or a direction that shows it is not."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ZERO
from exactmtp.linalg.ldl import Indefinite, squares
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named, Nonconvex, Squares
from exactmtp.model.problem import Problem

_EXACT_BUDGET = 200_000  # products of short numbers, after which a rounded float factor is the cheaper


def prove_convexity(problem: Problem, use_floats: bool = True) -> Convexity | Nonconvex | None:
    """None if there is no Q."""
    if problem.quadratic is None:
        return None
    tick("proving convexity")
    names, part = problem.column_names, _beyond_dominance(problem.quadratic)
    try:
        witness = _exact(names, part, _EXACT_BUDGET if use_floats else None)
        if witness is None:
            from exactmtp.solvers.hints.rounded_factor import rounded_witness

            witness = rounded_witness(problem, problem.quadratic, sorted(part)) or _exact(names, part, None)
        return witness
    except Indefinite as negative:
        direction = Vector.of_sparse(negative.direction, range(len(names)))
        return Nonconvex(Named.of(names, direction.unit()))


def _beyond_dominance(quadratic: Matrix) -> dict[int, Sparse]:
    """The connected parts of Q in which some diagonal entry does not dominate. The others need no witness."""
    columns = quadratic.columns
    stack = [
        j
        for j, column in enumerate(columns)
        if 2 * column.get(j, ZERO) < sum(map(abs, column.values()), ZERO)
    ]
    part = {}
    while stack:
        if (j := stack.pop()) not in part:
            part[j] = columns[j]
            stack += columns[j]
    return part


def _exact(names: Sequence[str], part: dict[int, Sparse], budget: int | None) -> Convexity | None:
    blocks, work = [], 0
    for _, weight, form in squares(part):
        work += len(form) ** 2 * (1 + weight.height_bits() // 32)
        if budget is not None and work > budget:
            return None
        numerators, denominator = Vector.of(list(form.values()))
        blocks.append(Squares(weight / denominator**2, [names[j] for j in form], [list(numerators)]))
    return Convexity(blocks, {}, None)
