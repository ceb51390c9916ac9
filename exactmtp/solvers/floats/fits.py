"""Newton's method in floats for fits, whose many rows each carry a differentiable loss.

The losses of all those rows are condensed into one gradient and Hessian on the columns. So a step solves
a problem with only the columns and the remaining rows, however many observations there are.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import expit

from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF
from exactmtp.functions.cost import Cost
from exactmtp.functions.curve import Curve
from exactmtp.functions.smooth import WHOLE_LINE, Smooth
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.floats.conversion import Rescaling, dyadic, quotient, quotients
from exactmtp.solvers.floats.float_matrices import float_matrix
from exactmtp.solvers.floats.interior import Interior
from exactmtp.solvers.results.outcome import PrimalDual

_WIDEST = 2000  # columns, up to which a dense Hessian is cheap; an estimate
# The share of nonzeros from which data is held densely. At 10,000 by 100, dense products draw level at 10%.
_DENSE = 0.25
_STEPS = 60
_HALVINGS = 40
_OVERSHOOT = 1.5  # a step still descends if the curvature is at most this many times the expected one
_FINEST = 1e-22  # relative to the first step's gain; a smaller gain is lost in rounding
_LARGEST_EXPONENT = 300.0


def _is_loss(cost: Cost) -> bool:
    """Whether the cost is nonlinear, and is finite and differentiable everywhere."""
    if isinstance(cost, Smooth):
        return cost.kernel.kind in ("exp", "logistic") and not cost.conjugated and cost.bounds == WHOLE_LINE
    if not isinstance(cost, Curve) or cost.left is INF or cost.right is INF or cost.affine() is not None:
        return False
    return all(cost.xs[k - 1] != cost.xs[k] for k in range(1, len(cost.xs)))


class _Losses:
    """The slopes and curvatures of many costs at once."""

    def __init__(self, costs: Sequence[Cost]) -> None:
        self._count = len(costs)
        smooth = [(k, cost) for k, cost in enumerate(costs) if isinstance(cost, Smooth)]
        self._smooth = np.array([k for k, _ in smooth], int)
        self._is_exp = np.array([cost.kernel.kind == "exp" for _, cost in smooth], bool)
        numbers = [part for _, cost in smooth for part in (cost.weight, cost.scale, cost.shift, cost.slope)]
        self._formulas = np.array(quotients(numbers)).reshape(-1, 4).T
        # A curve's slope is a line, which bends at each vertex by the change in curvature there.
        owners, vertices, starts = [], [], np.zeros((3, len(costs)))
        for k, cost in enumerate(costs):
            if isinstance(cost, Curve):
                starts[:, k] = quotient(cost.xs[0]), quotient(cost.vs[0]), quotient(cost.left)
                if len(cost.xs) > 1 or cost.left != cost.right:
                    owners += [k] * len(cost.xs)
                    vertices += [
                        (quotient(x), quotient(cost.slope(i + 1) - cost.slope(i)))
                        for i, x in enumerate(cost.xs)
                    ]
        self._starts, self._owners = starts, np.array(owners, int)
        self._vertices = np.array(vertices).reshape(-1, 2).T

    def derivatives(self, x: Any) -> tuple[Any, Any]:
        origin, slope, curvature = self._starts
        corner, bend = self._vertices
        beyond = x[self._owners] - corner
        slopes = (
            slope
            + curvature * (x - origin)
            + np.bincount(self._owners, bend * np.maximum(beyond, 0), self._count)
        )
        curvatures = curvature + np.bincount(self._owners, bend * (beyond > 0), self._count)
        weight, scale, shift, linear = self._formulas
        t = scale * x[self._smooth] + shift
        first = np.where(self._is_exp, np.exp(np.minimum(t, _LARGEST_EXPONENT)), expit(t))
        second = np.where(self._is_exp, first, first * expit(-t))
        slopes[self._smooth] = weight * scale * first + linear
        curvatures[self._smooth] = weight * scale**2 * second
        return slopes, np.maximum(curvatures, 0)


def fitted(
    problem: Problem, guess: Vector | None, gap: float, primal: Rescaling, dual: Rescaling
) -> PrimalDual | None:
    """A float optimum, within about `gap`. None if the problem is no fit, or if the steps lead nowhere."""
    n, m = problem.matrix.width, problem.matrix.height
    is_loss = np.array([_is_loss(cost) for cost in problem.costs[n:]], bool)
    others = [*problem.costs[:n], *(problem.costs[n + i] for i in np.flatnonzero(~is_loss).tolist())]
    curves = [cost for cost in others if isinstance(cost, Curve)]
    if n > min(_WIDEST, is_loss.sum()) or len(curves) < len(others):
        return None
    losses = _Losses([problem.costs[n + i] for i in np.flatnonzero(is_loss).tolist()])
    data = float_matrix(problem.matrix).tocsr()[is_loss]
    data = data.toarray() if data.nnz > _DENSE * data.shape[0] * n else data
    rest = Matrix(n, [problem.matrix.row(i) for i in np.flatnonzero(~is_loss).tolist()]).transposed()
    interior = Interior(Equations(rest, curves, problem.quadratic))
    w = np.zeros(n) if guess is None else np.array(quotients(guess.entries()))
    least_gain = None
    for _ in range(_STEPS):
        tick("Newton steps in floats")
        levels = data @ w
        slopes, curvatures = losses.derivatives(levels)
        hessian = _weighted_gram(data, curvatures)
        if not np.isfinite(hessian).all():
            return None
        point = interior.solve(primal, dual, (hessian, data.T @ slopes - hessian @ w))
        step = np.array(quotients(point.w.entries())) - w
        rise = data @ step
        gain = curvatures @ rise**2
        length = _step_length(losses, levels, rise, slopes, gain)
        w = w + length * step
        least_gain = least_gain or max(gap, _FINEST * gain)
        if length == 1 and (gain <= least_gain or _is_exact(losses, levels + rise, curvatures)):
            break
    else:
        point = point._replace(w=dyadic(w))
    y = np.zeros(m)
    # The slopes in the last step's quadratic model, which match its other dual values.
    y[is_loss] = -(slopes + curvatures * rise)
    y[~is_loss] = quotients(point.y.entries())
    return PrimalDual(point.w, dyadic(y))


def _weighted_gram(data: Any, weights: Any) -> Any:
    if isinstance(data, np.ndarray):
        scaled = data * np.sqrt(weights)[:, None]
        return scaled.T @ scaled
    return (data.T @ data.multiply(weights[:, None])).toarray()


def _step_length(losses: _Losses, levels: Any, rise: Any, slopes: Any, gain: float) -> float:
    """The first of 1, ½, ¼, ... at which the losses have not bent much more than the step expected."""
    noise = 1e-13 * np.abs(slopes) @ np.abs(rise)
    for halvings in range(_HALVINGS):
        length = math.ldexp(1, -halvings)
        if (losses.derivatives(levels + length * rise)[0] - slopes) @ rise <= _OVERSHOOT * gain + noise:
            break
    return length


def _is_exact(losses: _Losses, levels: Any, curvatures: Any) -> bool:
    """Whether no curvature has changed, as with squares. The step's quadratic model was then exact."""
    return bool(np.array_equal(losses.derivatives(levels)[1], curvatures))
