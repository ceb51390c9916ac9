"""The quadratic form that `check_nonconvexity` evaluates: Q and all that the costs may add to it."""

from __future__ import annotations

from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import ONE, ZERO, Infinity
from exactmtp.checker.convexity import added_curvature
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem


def hessian_bound(problem: Problem, quadratic: Matrix) -> tuple[Matrix, Matrix]:
    """(Z'HZ, Z), where H is that form and Z spans the directions that move no cost of unbounded curvature.

    >>> from exactmtp.model.from_arrays import qp_problem
    >>> problem = qp_problem([[-1]], [0])
    >>> hessian_bound(problem, problem.quadratic)[0].columns
    [{0: -1}]
    """
    units: list[Sparse] = [{j: ONE} for j in range(quadratic.width)]
    hessian = [dict(column) for column in quadratic.columns]
    basis = units
    for j, form in enumerate([*units, *problem.matrix.rows]):
        tick()
        curvature = added_curvature(problem, j)
        if isinstance(curvature, Infinity):
            basis = _orthogonal(basis, form)
        elif curvature:
            for i, a in form.items():
                _add(hessian[i], curvature * a, form)
    spanning = Matrix(quadratic.width, basis)
    restricted = _product(spanning.transposed(), _product(Matrix(quadratic.width, hessian), spanning))
    return restricted, spanning


def _add(target: Sparse, factor: fmpq, vector: Sparse) -> None:
    for i, a in vector.items():
        target[i] = target.get(i, ZERO) + factor * a
        if not target[i]:
            del target[i]


def _orthogonal(basis: list[Sparse], form: Sparse) -> list[Sparse]:
    """A basis of the part of the span on which the form is 0."""
    kept = []
    pivot = None
    pivot_level = ZERO
    for vector in basis:
        level = sum((a * form[i] for i, a in vector.items() if i in form), ZERO)
        if not level:
            kept.append(vector)
        elif pivot is None:
            pivot = vector
            pivot_level = level
        else:
            kept.append(dict(vector))
            _add(kept[-1], -level / pivot_level, pivot)
    return kept


def _product(left: Matrix, right: Matrix) -> Matrix:
    columns: list[Sparse] = [{} for _ in right.columns]
    for column, weights in zip(columns, right.columns):
        tick()
        for k, weight in weights.items():
            _add(column, weight, left.columns[k])
    return Matrix(left.height, columns)
