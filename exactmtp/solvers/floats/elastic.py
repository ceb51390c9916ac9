"""Using HiGHS to suggest a point slightly inside the bounds, or else the rows of a conflict.

The LP is elastic: rows may be violated at a penalty. So it always has an optimum, and HiGHS gives its dual
values even after presolve. HiGHS gives a Farkas vector only without presolve, which can take a hundred times
as long.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base.limits import tick
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.floats.conversion import dyadic
from exactmtp.solvers.floats.float_matrices import with_singleton_rows
from exactmtp.solvers.floats.highs_run import LARGEST_BOUND, LARGEST_ENTRY, new_highs, optimise

_MARGIN = 2.0**-17  # relative; well above the tolerances of HiGHS
_NOISE = 1e-9  # a smaller violation, or a smaller share of the largest dual, counts as 0
_ROUNDS = 6  # each round drops the margins of the bounds that were binding in the last


def inner_point_or_conflict(matrix: Any, lower: Any, upper: Any) -> Vector | list[int] | None:
    """A w with lower ≤ (w, matrix·w) ≤ upper, or rows that leave none; None if HiGHS fails.

    >>> matrix = scipy.sparse.csr_matrix([[1.0, -1], [1, 1]])
    >>> inner_point_or_conflict(matrix, np.array([0.0, 0, -1, 3]), np.array([1.0, 1, 1, 9]))
    [1]
    """
    matrix = matrix.tocsr()
    n = matrix.shape[1]
    is_single = np.diff(matrix.indptr) == 1
    singles, others = np.flatnonzero(is_single), np.flatnonzero(~is_single)
    low, top = with_singleton_rows(
        matrix[singles], lower[:n], upper[:n], lower[n + singles], upper[n + singles]
    )
    low, top = np.r_[low, lower[n + others]], np.r_[np.maximum(low, top), upper[n + others]]
    low, top = np.minimum(low, LARGEST_BOUND), np.maximum(top, -LARGEST_BOUND)
    margins = np.minimum(
        _MARGIN * np.maximum(1, np.abs(np.nan_to_num([low, top], posinf=0, neginf=0))), (top - low) / 4
    )
    rows = matrix[others]
    highs = _elastic_model(rows, low, top)
    for attempt in range(_ROUNDS):
        tick("solving in floats")
        _set_bounds(highs, n, low + margins[0], top - margins[1])
        if not optimise(highs, lambda: None, is_cold=not attempt):
            return None
        solution, violation = highs.getSolution(), highs.getInfo().objective_function_value
        duals = np.r_[solution.col_dual[:n], solution.row_dual]
        duals[np.abs(duals) <= _NOISE * np.abs(duals[n:]).max(initial=0)] = 0
        by_margins = np.abs(duals) @ np.where(duals > 0, *margins)
        if violation <= _NOISE:
            break
        if violation - by_margins > _NOISE:
            bounding = singles[duals[matrix.indices[matrix.indptr[singles]]] != 0]
            return sorted(np.r_[others[duals[n:] != 0], bounding].tolist())
        margins[:, duals != 0] = 0  # no point is inside all of these
    return dyadic(np.array(solution.col_value[:n]))


def _elastic_model(rows: Any, lower: Any, upper: Any) -> Any:
    """The LP in which each finite bound of a row has a penalised column that absorbs its violation."""
    m, n = rows.shape
    identity = scipy.sparse.eye(m, format="csc")
    parts = [rows, identity[:, np.isfinite(lower[n:])], -identity[:, np.isfinite(upper[n:])]]
    matrix = scipy.sparse.hstack(parts, format="csc")
    width = matrix.shape[1]
    by_columns = np.clip(matrix.data, -LARGEST_ENTRY, LARGEST_ENTRY), matrix.indices, matrix.indptr
    costs = np.r_[np.zeros(n), np.ones(width - n)]
    return new_highs(by_columns, costs, (np.zeros(width), np.full(width, np.inf)), (lower[n:], upper[n:]))


def _set_bounds(highs: Any, n: int, lower: Any, upper: Any) -> None:
    highs.changeColsBounds(n, np.arange(n, dtype=np.int32), lower[:n], upper[:n])
    for i, ends in enumerate(zip(lower[n:].tolist(), upper[n:].tolist())):
        highs.changeRowBounds(i, *ends)
