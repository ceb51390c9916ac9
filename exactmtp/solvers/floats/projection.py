"""A short step that takes a nearly feasible point much nearer to being feasible."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base.limits import interruptible, tick
from exactmtp.solvers.floats.background import LONG_SOLVE, within_time
from exactmtp.solvers.floats.float_matrices import with_singleton_rows
from exactmtp.solvers.floats.float_qp import FloatQP, solve_in_floats

_OUT_OF_REACH = 1e7  # times the largest violation; a bound that far away cannot matter to a short step
# Nonzeros up to which the QP solver goes first. On random rows of 10 entries, gradient steps take as long as
# PIQP at 2,000, a ninth of its 50 ms at 5,000, and a two-hundredth of its time at 20,000.
_FEW = 5_000
_STEPS = 100  # gradient steps in a round, after which their progress is judged
_FACTORED_STEPS = 10  # the same for steps that use a factor
_MOST_FILL = 50  # times the nonzeros, up to which A·A' counts as sparse; an estimate
_WEIGHT_NEAR_BOUND = 1e-5  # the weight of an unknown that is close to a bound
_NARROW = 1e-3  # of the violation; an unknown with less room is as good as fixed
_AS_CHOLESKY: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "options": {"SymmetricMode": True},
}
_CHECKS_A_ROUND = 5  # of whether they have arrived
_MOST_ROUNDS = 20  # after which the steps are given up, however they progress
_MOMENTUM_LAG = 3  # Nesterov's momentum after k steps is k / (k + 3)
_STALLED = 0.9  # of the violation; steps that leave more than this are given up
_NEGLIGIBLE = 1e-9  # of the first violation
_USEFUL = 1e-2  # of the first violation; the caller asks again if it needs more


def shortest_step(matrix: Any, lower: Any, upper: Any, enough: float = 0) -> Any:
    """A short z with lower ≤ (z, matrix·z) ≤ upper, or None if none was found.

    The ends are tiny or far. They are magnified until the largest violation at z = 0 is 1.
    The search may stop once that is down to `enough`.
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
    step = None
    if matrix.nnz > _FEW:
        reduced = _reduced(*task)
        enough = min(max(enough, _NEGLIGIBLE), _USEFUL)
        step = _by_gradients(*reduced, enough=enough)
        if step is None:
            step = _by_one_factor(*reduced, enough=enough)
    if step is None:
        solve = partial(_least_norm, *task)
        step = within_time(solve) if matrix.nnz > LONG_SOLVE else solve()
    return None if step is None else step * column_units * worst


def _largest(matrix: Any, axis: int) -> Any:
    if not matrix.nnz:
        return np.ones(matrix.shape[1 - axis])
    largest = abs(matrix).max(axis=axis).toarray().ravel()
    return np.where(largest > 0, largest, 1)


def _reduced(
    matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any
) -> tuple[Any, Any, Any, Any, Any]:
    """Rows that are out of reach go, and those of one entry become bounds, as most of a tool's rows do."""
    is_bounded = np.isfinite(row_lower) | np.isfinite(row_upper)
    is_single = is_bounded & (np.diff(matrix.indptr) == 1)
    least, most = with_singleton_rows(
        matrix[is_single], lower, upper, row_lower[is_single], row_upper[is_single]
    )
    if (least > most).any():  # such rows must share their violation
        return matrix[is_bounded], lower, upper, row_lower[is_bounded], row_upper[is_bounded]
    kept = is_bounded & ~is_single
    return matrix[kept], least, most, row_lower[kept], row_upper[kept]


def _by_gradients(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any, enough: float) -> Any:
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
    step_sizes = 1 / curvatures
    steps = _accelerated(lambda z: step_sizes * (weighted @ violations(z)), step_sizes, lower, upper)
    return _converged(steps, violations, _STEPS, enough)


def _by_one_factor(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any, enough: float) -> Any:
    """The same steps, each of which now meets all the rows at once and then goes back within the bounds.

    One sparse factor serves them all, however long the chains of rows are. None if it would not be sparse.
    """
    from scipy.sparse.linalg import splu

    height, width = matrix.shape
    if np.square(np.bincount(matrix.indices), dtype=float).sum() > _MOST_FILL * matrix.nnz:
        return None
    # With each row's value as one more unknown, the rows say that equations·u = 0.
    equations = scipy.sparse.hstack([matrix, -scipy.sparse.eye(height)]).tocsr()
    least, most = np.r_[lower, row_lower], np.r_[upper, row_upper]
    # What is close to a bound is slow to move, so that little of a step is lost to the bounds.
    step_sizes = np.where(np.minimum(-least, most) < 1, _WEIGHT_NEAR_BOUND, 1.0)
    step_sizes[most - least < _NARROW] = _WEIGHT_NEAR_BOUND**2
    moves = (scipy.sparse.diags(step_sizes) @ equations.T).tocsr()
    normal = (equations @ moves).tocsc()
    try:
        factor = interruptible(partial(splu, normal, **_AS_CHOLESKY))
    except RuntimeError:  # it is singular in floats
        return None
    steps = _accelerated(lambda u: moves @ factor.solve(equations @ u), step_sizes, least, most)
    u = _converged(steps, lambda u: equations @ u, _FACTORED_STEPS, enough)
    return None if u is None else u[:width]


def _accelerated(descent: Callable[[Any], Any], step_sizes: Any, lower: Any, upper: Any) -> Iterator[Any]:
    """Nesterov's points within the bounds, where `descent` is the gradient times `step_sizes`."""
    z = ahead = np.clip(0, lower, upper)
    run = 0  # steps since the momentum last led uphill
    while True:
        step = descent(ahead)
        following = np.clip(ahead - step, lower, upper)
        move = following - z
        run = 0 if np.sum(step * move / step_sizes) > 0 else run + 1
        z = following
        ahead = following + run / (run + _MOMENTUM_LAG) * move
        yield z


def _converged(
    points: Iterator[Any], violations: Callable[[Any], Any], round_steps: int, enough: float
) -> Any:
    """Follow the points for as long as they progress. None if they do not get far."""
    worst = previous = 1.0
    interval = round_steps // _CHECKS_A_ROUND
    for count, z in enumerate(islice(points, interval - 1, round_steps * _MOST_ROUNDS, interval), 1):
        tick()
        worst = np.abs(violations(z)).max(initial=0)
        if worst <= enough:
            break
        if count % _CHECKS_A_ROUND == 0:
            if not worst <= _STALLED * previous:
                break
            previous = worst
    return z if worst <= _USEFUL else None


def _least_norm(matrix: Any, lower: Any, upper: Any, row_lower: Any, row_upper: Any) -> Any:
    width = matrix.shape[1]
    if not width:
        return None
    qp = FloatQP(scipy.sparse.eye(width), np.zeros(width), matrix, (row_lower, row_upper), (lower, upper))
    step, _ = solve_in_floats(qp, roughly=True)
    return step if np.isfinite(step).all() else None
