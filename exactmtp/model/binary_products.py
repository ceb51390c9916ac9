"""Linearising the objective's products with a binary variable. This is exact, and often leaves Q convex."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO
from exactmtp.functions.cost import Nowhere, linear_cost
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.constructs import Affine, Condition
from exactmtp.model.extension import Extension
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped

_CLEARLY_NEGATIVE = -1e-9  # an eigenvalue, once the diagonal is scaled to 1; rounding leaves far less
_MOST_COLUMNS = 2000  # for which the eigenvalues are worked out, in a few seconds


def needs_linearising(problem: Problem) -> bool:
    """Whether Q has such products and is not convex. A convex Q is kept, as it gives far better bounds."""
    if problem.quadratic is None or not problem.integers:
        return False
    model = Extension(problem)
    if not any(column and model.is_binary(j) for j, column in enumerate(problem.quadratic.columns)):
        return False
    quadratic = regrouped(problem).quadratic
    return quadratic is not None and _is_clearly_nonconvex(quadratic.columns)


def _is_clearly_nonconvex(columns: Sequence[Sparse]) -> bool:
    used = [j for j, column in enumerate(columns) if column]
    if any(columns[j].get(j, ZERO) <= 0 for j in used):
        return True
    if len(used) > _MOST_COLUMNS or all(len(columns[j]) == 1 for j in used):
        return False
    import numpy as np

    place, scaled = {j: k for k, j in enumerate(used)}, np.zeros((len(used), len(used)))
    for j in used:
        for i, entry in columns[j].items():
            square = min(fmpq(4), entry * entry / (columns[i][i] * columns[j][j]))  # capped to fit a float
            scaled[place[i], place[j]] = float(square) ** 0.5 * (1 if entry > 0 else -1)
    return bool(np.linalg.eigvalsh(scaled)[0] < _CLEARLY_NEGATIVE)


def linearise_products(model: Extension) -> Matrix | None:
    """Returns the rest of Q. The helpers belong to the constraint "objective"."""
    model.owner = "objective"
    columns = [] if model.base.quadratic is None else model.base.quadratic.columns
    rest: list[Sparse] = [{} for _ in columns]
    for j, column in enumerate(columns):
        for i, entry in sorted(column.items()):
            cost = model.column_costs[j]
            if not (model.is_binary(i) or model.is_binary(j)):
                rest[j][i] = entry
            elif i == j and not isinstance(cost, Nowhere):
                model.column_costs[j] = cost.tilted(entry / 2)  # x² = x
            elif i < j:
                _add_product(model, *((i, j) if model.is_binary(i) else (j, i)), entry)
    return Matrix(len(rest), rest) if any(rest) else None


def _add_product(model: Extension, binary: int, other: int, slope: fmpq) -> None:
    bounds, rule = model.column_costs[other], partial(_product, binary, other)
    is_plain = model.is_binary(other)
    ends = (ZERO, ONE) if is_plain else (min(ZERO, bounds.lower), max(ZERO, bounds.upper))
    (column,) = model.add_columns([linear_cost(*ends, slope)], rule, are_integers=is_plain)
    product = Affine.of(column)
    if not is_plain:
        model.add_row(product, ZERO, ZERO, Condition(binary, 0))
        model.add_row(product.plus(Affine.of(other), -1), ZERO, ZERO, Condition(binary, 1))
        return
    for factor in binary, other:
        model.add_row(product.plus(Affine.of(factor), -1), NEG_INF, ZERO)
    model.add_row(product.plus(Affine({binary: ONE, other: ONE}), -1), -ONE, INF)


def _product(first: int, second: int, x: Sequence[fmpq]) -> list[fmpq]:
    return [x[first] * x[second]]
