"""A short step that takes a nearly feasible point much nearer to being feasible."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import piqp
import scipy.sparse

from exactmtp.base.limits import tick
from exactmtp.solvers.hints.background import within_time

_OUT_OF_REACH = 1e7  # times the largest violation; a bound that far away cannot matter to a short step
_LARGE = 200_000  # nonzeros from which a solve may outlast a time limit by much
_SETTINGS = {"eps_abs": 1e-9, "eps_rel": 1e-10, "check_duality_gap": False, "max_iter": 60}
_DENSE = 0.2  # the share of nonzeros from which dense factors are the faster


def shortest_step(matrix: Any, lower: Any, upper: Any) -> Any:
    """A short z with lower ≤ (z, matrix·z) ≤ upper, or None if none was found.

    The ends are tiny or far. They are magnified until the largest violation at z = 0 is 1.
    """
    tick("refining in floats")
    width = matrix.shape[1]
    column_units = 1 / _largest(matrix, axis=0)
    matrix = matrix @ scipy.sparse.diags(column_units)
    row_units = _largest(matrix, axis=1)
    matrix = (scipy.sparse.diags(1 / row_units) @ matrix).tocsr()
    units = np.r_[column_units, row_units]
    worst = max(np.max(lower / units, initial=0), np.max(-upper / units, initial=0))
    if not 0 < worst < np.inf:
        return None
    with np.errstate(over="ignore"):
        lower, upper = lower / units / worst, upper / units / worst
    lower[lower < -_OUT_OF_REACH] = -np.inf
    upper[upper > _OUT_OF_REACH] = np.inf
    solve = partial(_least_norm, matrix, lower[:width], upper[:width], lower[width:], upper[width:])
    step = within_time(solve) if matrix.nnz > _LARGE else solve()
    return None if step is None else step * column_units * worst


def _largest(matrix: Any, axis: int) -> Any:
    if not matrix.nnz:
        return np.ones(matrix.shape[1 - axis])
    largest = abs(matrix).max(axis=axis).toarray().ravel()
    return np.where(largest > 0, largest, 1)


def _least_norm(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any) -> Any:
    bounded = np.isfinite(row_lower) | np.isfinite(row_upper)
    rows, width = matrix[bounded], matrix.shape[1]
    if not width:
        return None
    identity: Any
    if rows.nnz > _DENSE * max(rows.shape[0], width / 4) * width:
        solver, identity, rows = piqp.DenseSolver(), np.eye(width, order="F"), rows.toarray(order="F")
    else:
        solver, identity, rows = piqp.SparseSolver(), scipy.sparse.eye(width, format="csc"), rows.tocsc()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)
    solver.setup(
        identity,
        np.zeros(width),
        G=rows,
        h_l=row_lower[bounded],
        h_u=row_upper[bounded],
        x_l=lower,
        x_u=upper,
    )
    solver.solve()
    step = np.array(solver.result.x)  # the caller measures its worth exactly, whatever the status
    return step if np.isfinite(step).all() else None
