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
_LARGE = 20_000  # nonzeros from which a solve may outlast a time limit by much
# For PIQP. The step must be feasible but need not be the very shortest, so its gap does not matter.
_SETTINGS = {"eps_abs": 1e-9, "eps_rel": 1e-10, "check_duality_gap": False, "max_iter": 60}
_DENSE = 0.2  # the share of nonzeros from which dense factors are the faster
_WIDE = 4  # columns a row, beyond which a dense factor costs as if there were more rows
_FEW = 5_000  # nonzeros up to which factors cost less than gradient steps, whatever their fill
_STEPS = 100  # gradient steps between two looks at their progress
_MOST_LOOKS = 20  # after which the steps are given up, however they progress
_MOMENTUM_LAG = 3  # Nesterov's momentum after k steps is k / (k + 3)
_STALLED = 0.9  # of the violation; steps that leave more than this are given up
_NEGLIGIBLE = 1e-9  # of the first violation
_USEFUL = 1e-2  # of the first violation; the caller asks again if it needs more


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
    task = matrix, lower[:width], upper[:width], lower[width:], upper[width:]
    step = _by_gradients(*task) if matrix.nnz > _FEW else None
    if step is None:
        solve = partial(_least_norm, *task)
        step = within_time(solve) if matrix.nnz > _LARGE else solve()
    return None if step is None else step * column_units * worst


def _largest(matrix: Any, axis: int) -> Any:
    if not matrix.nnz:
        return np.ones(matrix.shape[1 - axis])
    largest = abs(matrix).max(axis=axis).toarray().ravel()
    return np.where(largest > 0, largest, 1)


def _by_gradients(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any) -> Any:
    """Accelerated projected gradients on the rows' squared violations, which needs no factor.

    From 0 they move only as far as they must. None if the matrix is too ill conditioned for them.
    """

    def violations(z: Any) -> Any:
        image = matrix @ z
        return image - np.clip(image, row_lower, row_upper)

    squares = np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel()
    weighted = (matrix.T @ scipy.sparse.diags(1 / np.where(squares > 0, squares, 1))).tocsr()
    # The Hessian's absolute row sums dominate it, so that steps divided by them never overshoot.
    curvatures = abs(weighted) @ (abs(matrix) @ np.ones(len(lower)))
    curvatures[curvatures == 0] = 1
    z = ahead = np.clip(0, lower, upper)
    run = 0  # steps since the momentum last led uphill
    worst = 1.0
    for _ in range(_MOST_LOOKS):
        tick()
        for _ in range(_STEPS):
            gradient = weighted @ violations(ahead)
            following = np.clip(ahead - gradient / curvatures, lower, upper)
            move = following - z
            run = 0 if np.sum(gradient * move) > 0 else run + 1
            z = following
            ahead = following + run / (run + _MOMENTUM_LAG) * move
        previous = worst
        worst = np.abs(violations(z)).max()
        if worst <= _NEGLIGIBLE or worst > _STALLED * previous:
            break
    return z if worst <= _USEFUL else None


def _least_norm(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any) -> Any:
    bounded = np.isfinite(row_lower) | np.isfinite(row_upper)
    rows = matrix[bounded]
    width = matrix.shape[1]
    if not width:
        return None
    identity: Any
    if rows.nnz > _DENSE * max(rows.shape[0], width / _WIDE) * width:
        solver = piqp.DenseSolver()
        identity = np.eye(width, order="F")
        rows = rows.toarray(order="F")
    else:
        solver = piqp.SparseSolver()
        identity = scipy.sparse.eye(width, format="csc")
        rows = rows.tocsc()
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
