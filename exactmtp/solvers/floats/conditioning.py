"""A change of variables for a dense matrix whose rows are too nearly parallel for floats.

Such rows arise from powers of an unstable system matrix. We substitute w = centre + T·z, where T is the
inverse of a float QR factor. That improves the condition number by up to the precision of a double. The
product with T is exact, so the step can be repeated.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_mat

from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.ranges import Range
from exactmtp.solvers.floats.conversion import quotient
from exactmtp.solvers.floats.elastic import inner_point_or_conflict

# The next three decide whether the unknowns are changed. They are estimates.
_DENSE = 0.1  # a matrix with this share of nonzeros loses little by filling in
_MOST_WORK = 2 * 10**8  # products of entries in one exact product, which then takes seconds
_ILL = 1e7  # a larger condition number magnifies rounding beyond the tolerances of HiGHS
_CURABLE = 1e10  # a condition number that one round brings to about 1
_ROUNDS = 5


def needs_conditioning(floats: Any) -> bool:
    m, n = floats.shape
    if floats.nnz < _DENSE * m * n or (m + n) * n * n > _MOST_WORK:
        return False
    # With the identity stacked on it, only large entries can make it ill-conditioned.
    if abs(floats).max() <= _ILL:
        return False
    return _orthogonalised(np.vstack([np.eye(n), floats.toarray()]))[1] > _ILL


def conditioned_point_or_conflict(matrix: Matrix, ranges: Sequence[Range]) -> Vector | list[int] | None:
    """As `inner_point_or_conflict`, but the point may have more digits than a double."""
    n = matrix.width
    rows = [i for i, ends in enumerate(ranges[n:]) if ends != (NEG_INF, INF)]
    ranges = [*ranges[:n], *(ranges[n + i] for i in rows)]
    lines = [*({j: fmpq(1)} for j in range(n)), *map(matrix.row, rows)]
    image = fmpq_mat([[line.get(j, ZERO) for j in range(n)] for line in lines])  # its first n rows are T
    centre = fmpq_mat(len(lines), 1)  # with its own image
    floats = _floats(image)
    for _ in range(_ROUNDS):
        tick("refining in floats")
        change, condition = _orthogonalised(floats)
        if not np.isfinite(condition):
            return None
        image *= _exact(change)
        floats = _floats(image)
        if condition < _CURABLE:
            break
    else:
        return None
    # Move the centre near the bounds by least squares. From far away, floats could not resolve the small
    # distances between the bounds.
    for _ in range(_ROUNDS):
        lower, upper = _offsets(ranges, centre)
        nearer_ends = np.nan_to_num(np.where(abs(lower) < abs(upper), lower, upper), posinf=0, neginf=0)
        centre += image * _exact(np.einsum("ij,i->j", floats, nearer_ends)[:, None])
    lower, upper = _offsets(ranges, centre)
    free = np.full(n, np.inf)
    found = inner_point_or_conflict(scipy.sparse.csr_matrix(floats), np.r_[-free, lower], np.r_[free, upper])
    if isinstance(found, Vector):
        return Vector.of((centre + image * fmpq_mat(n, 1, found.entries())).entries()[:n])
    return found and [rows[k - n] for k in found if k >= n]


def _orthogonalised(floats: Any) -> tuple[Any, float]:
    """The T for which floats·T has orthonormal columns, and about the condition number.

    This is Gram-Schmidt, done twice. LAPACK's threads take seconds for it when the cores are busy.
    """
    m, n = floats.shape
    columns = np.hstack([floats.T, np.eye(n)])
    with np.errstate(all="ignore"):
        for j, column in enumerate(columns):
            for _ in range(2):
                column -= np.einsum("k,ki->i", np.einsum("ki,i->k", columns[:j, :m], column[:m]), columns[:j])
            column /= np.sqrt(np.sum(column[:m] ** 2))
        change = columns[:, m:].T
        return change, float(abs(floats).max() * abs(change).max())


def _floats(exact: fmpq_mat) -> Any:
    return np.reshape(list(map(quotient, exact.entries())), (exact.nrows(), exact.ncols()))


def _exact(floats: Any) -> fmpq_mat:
    return fmpq_mat([[fmpq(*entry.as_integer_ratio()) for entry in row] for row in floats.tolist()])


def _offsets(ranges: Sequence[Range], centre: fmpq_mat) -> Any:
    """The lower and the upper bounds, measured from the centre."""
    return np.array([[quotient(end - x) for end in ends] for ends, x in zip(ranges, centre.entries())]).T
