"""The rows of the float relaxation, cuts included, and the exact y that their float multipliers suggest."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.base.numbers import Infinity
from exactmtp.checker.boxes import Box
from exactmtp.linalg.vector import common_denominator
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Entries
from exactmtp.solvers.conditions.ranges import slope_ranges
from exactmtp.solvers.floats.relaxation import PERTURBATION, FloatModel, Relaxation
from exactmtp.solvers.integer.free_columns import FreeColumns
from exactmtp.solvers.integer.nodes import float_ends

_FINEST_BITS = 61  # below the largest entry; a numerator then still fits in 64 bits


def on_grid(places: Any, values: Any, grid: float = 0.0) -> Entries:
    """The values as multiples of a power of two that is at most `grid`, or as fine as will fit."""
    values = np.nan_to_num(values, posinf=0.0, neginf=0.0)
    bits = _FINEST_BITS - math.frexp(np.abs(values).max(initial=0.0))[1]
    if grid > 0:
        bits = min(bits, max(0, 1 - math.frexp(min(grid, 1.0))[1]))
    numerators = np.rint(np.ldexp(values, bits)).astype(np.int64)
    kept = np.flatnonzero(numerators)
    where = array("q", places[kept].astype(np.int64).tobytes())
    if bits < 0:
        return Entries(where, [int(n) << -bits for n in numerators[kept]])
    return Entries(where, array("q", numerators[kept].tobytes()), 1 << bits)


class Rows:
    """Row k of `matrix` is the box's `variables[k]` times `scales[k]`, and row `in_lp[k]` of HiGHS."""

    def __init__(self, problem: Problem, box: Box) -> None:
        n, m = problem.matrix.width, problem.matrix.height
        lower, upper = float_ends(box, box.lower), float_ends(box, box.upper)
        model = FloatModel.of(problem, lower, upper)
        self.lp = Relaxation(model, n)
        self.free_columns = FreeColumns(box)
        self.matrix = scipy.sparse.csr_matrix(model.matrix[:m, :n])
        self.variables, self.in_lp, self.scales = np.arange(n, n + m), np.arange(m), np.ones(m)
        self.lower, self.upper = lower[n : n + m].copy(), upper[n : n + m].copy()
        # The indicator rows, whose bounds change from node to node.
        self._switched = np.array(list(problem._indicators), int) - n
        self._kept = m  # the rows that are never dropped
        self._own, self._own_in_lp = m, model.matrix.shape[0]
        self._column_ends = np.array([lower[:n], upper[:n]])
        # The y of a row with a cost is kept exactly within that cost's slopes. Any other y only needs the
        # right sign.
        slopes = slope_ranges(problem)
        self._slopes = {
            k: slopes[k] for k in range(n, n + m) if k in box.objective.curves or k in box.objective.slopes
        }
        ends = [end for pair in self._slopes.values() for end in pair if not isinstance(end, Infinity)]
        self._slopes_denominator = int(common_denominator(ends))
        self._measure()

    def _measure(self) -> None:
        """Compute how much an error in each entry of y can change the proved bound."""
        self.transposed = self.matrix.T.tocsr()
        self.transposed_sizes = abs(self.transposed)
        is_boxed = np.isfinite(self._column_ends).all(axis=0)
        sizes = scipy.sparse.diags(1 / self.scales) @ abs(self.matrix)
        self._reach = 1 + sizes @ np.where(is_boxed, np.abs(self._column_ends).max(axis=0), 1.0)
        self._open_reach = np.asarray(sizes[:, ~is_boxed].sum(axis=0)).max(initial=0.0)
        has_cost = np.isin(self.variables, list(self._slopes))
        self._least_y = np.where(np.isfinite(self.upper) | has_cost, -math.inf, 0.0)
        self._most_y = np.where(np.isfinite(self.lower) | has_cost, math.inf, 0.0)

    def add_cuts(self, variables: Sequence[int], cuts: Any, lower: Any, scales: Any) -> None:
        self.lp.add_rows(cuts, lower)
        self.matrix = scipy.sparse.vstack([self.matrix, cuts], format="csr")
        self.variables, self.scales = np.append(self.variables, variables), np.append(self.scales, scales)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, [math.inf] * len(lower))
        self._renumber()

    def keep_cuts(self) -> None:
        self._kept = len(self.variables)

    def set_bounds(self, lower: Any, upper: Any) -> None:
        """Set the bounds of the model's columns and rows to those of a node."""
        n, switched = self.matrix.shape[1], self._switched
        self.lp.set_bounds(lower[:n], upper[:n])
        if not len(switched):
            return
        has_changed = (lower[n + switched] != self.lower[switched]) | (
            upper[n + switched] != self.upper[switched]
        )
        for i in switched[has_changed].tolist():
            self.lower[i], self.upper[i] = lower[n + i], upper[n + i]
            self.lp.set_sides(i, self.lower[i], self.upper[i])
            self._least_y[i] = -math.inf if math.isfinite(self.upper[i]) else 0.0
            self._most_y[i] = math.inf if math.isfinite(self.lower[i]) else 0.0

    def drop_cuts(self, is_dropped: Any) -> None:
        """The model's own rows and the kept cuts stay, whatever the mask says of them."""
        is_dropped = is_dropped & (np.arange(len(is_dropped)) >= self._kept)
        if is_dropped.any():
            self.lp.drop_rows(self.in_lp[is_dropped])
            kept = ~is_dropped
            self.matrix, self.variables, self.scales = (
                self.matrix[kept],
                self.variables[kept],
                self.scales[kept],
            )
            self.lower, self.upper = self.lower[kept], self.upper[kept]
            self._renumber()

    def _renumber(self) -> None:
        self.in_lp = np.append(
            np.arange(self._own), self._own_in_lp + np.arange(len(self.variables) - self._own)
        )
        self._measure()

    def prices(self, duals: Any, spare: float) -> Entries:
        """The duals of HiGHS as an exact y, rounded so coarsely that the bound loses up to about `spare`."""
        y = np.clip(duals[self.in_lp], self._least_y, self._most_y) * self.scales
        grid = spare / max(1.0, self._reach @ (y != 0))
        if self._open_reach:
            grid = min(grid, PERTURBATION / self.lp.model.scale / self._open_reach / 4)
        return self._within_slopes(on_grid(self.variables, y, grid))

    def farkas_vector(self, y: Any, spare: float) -> Entries:
        """The same rounding for a Farkas vector, whose entries must already have the right signs."""
        grid = 0.0 if self._open_reach else spare / max(1.0, self._reach @ (y != 0))
        return on_grid(self.variables, y * self.scales, grid)

    def with_signs(self, y: Any) -> Any:
        """The multipliers, with 0 for each one whose sign would need a bound that its row lacks."""
        return np.clip(
            y, np.where(np.isfinite(self.upper), -math.inf, 0), np.where(np.isfinite(self.lower), math.inf, 0)
        )

    def _within_slopes(self, y: Entries) -> Entries:
        if not self._slopes:
            return y
        denominator = y.denominator * self._slopes_denominator
        numerators = {k: n * self._slopes_denominator for k, n in zip(y.places, y.numerators)}
        for k, (least, most) in self._slopes.items():
            v = min(max(fmpq(-numerators.get(k, 0), denominator), least), most)
            if not isinstance(v, Infinity):
                numerators[k] = -int((v * denominator).p)
        return Entries(list(numerators), list(numerators.values()), denominator)
