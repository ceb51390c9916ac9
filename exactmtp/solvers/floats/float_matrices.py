"""Exact matrices as SciPy holds them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.floats.columns import Column
from exactmtp.solvers.floats.entries import float_entries


def float_matrix(matrix: Matrix) -> Any:
    """The matrix in floats, in compressed sparse column format."""
    values, rows, columns = float_entries(matrix)
    return scipy.sparse.csc_matrix((values, (rows, columns)), (matrix.height, matrix.width))


def with_singleton_rows(rows: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any) -> tuple[Any, Any]:
    """The bounds of the columns, tightened by rows that have one entry."""
    lower, upper = lower.copy(), upper.copy()
    with np.errstate(all="ignore"):
        ends = np.sort([row_lower / rows.data, row_upper / rows.data], axis=0)
    np.fmax.at(lower, rows.indices, ends[0])
    np.fmin.at(upper, rows.indices, ends[1])
    return lower, upper


class LinkedModel(NamedTuple):
    """The model's own columns and rows come first. Each array has an entry for each column or row."""

    matrix: Any  # by columns
    bounds: Any  # two rows: lower and upper
    costs: Any
    curvatures: Any
    sides: Any  # two rows as well


def linked_model(
    matrix: Any, variables: Sequence[Column], split: Mapping[int, Sequence[Column]]
) -> LinkedModel:
    """`variables` has the columns and then the rows. An equation links each of `split` to its parts.

    For a row that equation is the row itself, and for a column it is a new row.
    """
    m, n = matrix.shape
    linked = [j for j in split if j < n]
    row_of = {j: m + k for k, j in enumerate(linked)}
    rows = [row_of.get(j, j - n) for j, parts in split.items() for _ in parts]
    sides = np.zeros((m + len(linked), 2))
    sides[:m] = np.array(variables[n:]).reshape(m, 4)[:, :2]
    sides[rows] = 0
    links = scipy.sparse.csc_matrix((-np.ones(len(rows)), (rows, range(len(rows)))), (len(sides), len(rows)))
    forms = scipy.sparse.vstack([matrix, scipy.sparse.eye(n, format="csr")[linked]])
    columns = [*variables[:n], *(part for parts in split.values() for part in parts)]
    lower, upper, costs, curvatures = np.array(columns).reshape(-1, 4).T.copy()
    whole = scipy.sparse.hstack([forms, links], format="csc")
    return LinkedModel(whole, np.array([lower, upper]), costs, curvatures, sides.T)
