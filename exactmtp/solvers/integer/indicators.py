"""Indicator constraints in the search: which ones a point violates, and big-M rows for a hint."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base.numbers import Infinity
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.solvers.floats.conversion import quotients
from exactmtp.solvers.integer.rows import Rows

_TOLERANCE = 1e-7  # relative; a smaller violation is left to the exact solve
_GUESSED_M = 1e4  # times the size of the row, for a hint where the bounds give none


class Indicators:
    def __init__(self, problem: Problem, rows: Rows) -> None:
        self._problem, indicators = problem, problem._indicators.values()
        self._matrix = rows.matrix[np.array(list(problem._indicators), int) - problem.matrix.width]
        self._switches = np.array([indicator.switch for indicator in indicators], int)
        self._values = np.array([indicator.value for indicator in indicators], float)
        self._lower = np.array(quotients([indicator.lower for indicator in indicators]))
        self._upper = np.array(quotients([indicator.upper for indicator in indicators]))

    def broken_at(self, x: Any) -> Any:
        """The binary variables of the indicators that a float point violates."""
        if not len(self._switches):
            return self._switches
        activity = self._matrix @ x
        violation = np.maximum(self._lower - activity, activity - self._upper)
        is_on = np.abs(x[self._switches] - self._values) < 0.5
        return np.unique(self._switches[is_on & (violation > _TOLERANCE * (1 + np.abs(activity)))])

    def broken_exactly(self, w: Vector, ray: Vector | None) -> int | None:
        """The binary variable of an indicator that the point violates, or that blocks its ray."""
        problem = self._problem
        if not problem._indicators:
            return None
        x, steps = problem.matrix.in_c(w), ray and problem.matrix.in_c(ray).numerators
        for k, (switch, value, lower, upper) in problem._indicators.items():
            is_stopped = steps and steps[k] and not isinstance(upper if steps[k] > 0 else lower, Infinity)
            if w.entry(switch) == value and (is_stopped or not lower <= x.entry(k) <= upper):
                return switch
        return None

    def guessed_rows(self, lower: Any, upper: Any) -> tuple[Any, Any]:
        """Big-M rows and their lower bounds, for a hint. The hint is checked, so M may be too small."""
        matrices, sides = [], []
        for matrix, side in (self._matrix, self._lower), (-self._matrix, -self._upper):
            kept = np.flatnonzero(np.isfinite(side))
            matrix, side, values = matrix[kept], side[kept], self._values[kept]
            least = matrix.maximum(0) @ np.maximum(lower, -1e30) + matrix.minimum(0) @ np.minimum(upper, 1e30)
            guess = _GUESSED_M * (1 + np.abs(side) + abs(matrix) @ np.ones(matrix.shape[1]))
            big = np.where(least > -1e20, np.maximum(side - least, 0), guess)
            places = np.arange(len(kept)), self._switches[kept]
            matrices.append(matrix + scipy.sparse.csr_matrix((big * (1 - 2 * values), places), matrix.shape))
            sides.append(side - big * values)
        return scipy.sparse.vstack(matrices, format="csr"), np.concatenate(sides)
