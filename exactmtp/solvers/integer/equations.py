"""Equations that cuts are made from, many at a time, as the rows of one sparse matrix.

Multipliers λ of the rows give the equation (A'λ)·w - λ·r = 0 in the columns w and the rows' activities r.
It holds at every point, and its entries at r say which rows prove a cut that is made from it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

INSIDE = 1e-6  # a variable this far from its bounds is not at one
_TINY = 1e-11  # relative to the largest entry; a smaller one is a rounding error left by cancellation


class Variables(NamedTuple):
    """The columns and then the rows, at the optimum of the relaxation."""

    x: Any
    lower: Any
    upper: Any
    is_integer: Any

    @property
    def slack(self) -> Any:
        """The distance to the nearer bound."""
        return np.maximum(0, np.minimum(self.x - self.lower, self.upper - self.x))


def equations_of(matrix: Any) -> Any:
    """One for each row: a·w - r = 0."""
    return scipy.sparse.hstack([matrix, -scipy.sparse.identity(matrix.shape[0], format="csr")], format="csr")


def owners_of(matrix: Any) -> Any:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_entries(matrix: Any, entries: Any) -> Any:
    """A matrix with the same sparsity pattern and these entries. Zeros are left out."""
    changed = scipy.sparse.csr_matrix((entries, matrix.indices, matrix.indptr), matrix.shape, copy=True)
    changed.eliminate_zeros()
    return changed


def scaled(matrix: Any, factors: Any) -> Any:
    """Each row times its factor."""
    return with_entries(matrix, matrix.data * factors[owners_of(matrix)])


def largest(owners: Any, values: Any, count: int) -> Any:
    """For each of `count` owners, the largest of its values, or 0 if that is more."""
    most = np.zeros(count)
    np.maximum.at(most, owners, values)
    return most


def best_entries(owners: Any, scores: Any, count: int) -> Any:
    """The place of the highest score, for each owner that has a positive one."""
    places = np.flatnonzero((scores == largest(owners, scores, count)[owners]) & (scores > 0))
    best = np.full(count, -1)
    best[owners[places]] = places
    return best[best >= 0]


def without_noise(matrix: Any) -> Any:
    sizes, owners = np.abs(matrix.data), owners_of(matrix)
    return with_entries(
        matrix, matrix.data * (sizes > _TINY * largest(owners, sizes, matrix.shape[0])[owners])
    )


def distinct_rows(matrix: Any) -> Any:
    """One of each set of rows that are equal, as far as their products with a fixed vector tell."""
    products = matrix @ np.sin(np.arange(1.0, matrix.shape[1] + 1) ** 2)
    return np.sort(np.unique(products.astype(np.float32), return_index=True)[1])
