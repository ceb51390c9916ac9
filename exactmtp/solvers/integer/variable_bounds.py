"""Variable upper and lower bounds: rows such as flow ≤ capacity · binary, used in place of a simple bound.

Substituting capacity · binary - slack for a flow brings the binary into an equation, where it can be rounded.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.solvers.integer.equations import INSIDE, Variables, best_entries, owners_of, without_noise


class VariableBounds:
    """The nearest variable bound of each continuous column. A row with only that column counts too.

    Up to a constant and the slack of that row, flow j is `capacities[j]` times the column `switches[j]`.
    """

    def __init__(self, matrix: Any, equations: Any, variables: Variables, only_upper: bool = False) -> None:
        (height, width), size = matrix.shape, len(variables.x)
        owners, slack, lengths = owners_of(matrix), variables.slack, np.diff(matrix.indptr)
        is_flow = ~variables.is_integer[matrix.indices]
        self.is_bound_row = (lengths <= 2) & (np.bincount(owners, is_flow, height) == 1)
        entries = np.flatnonzero(is_flow & self.is_bound_row[owners])
        if only_upper:
            places = width + owners[entries]
            sides = np.where(matrix.data[entries] > 0, variables.upper[places], variables.lower[places])
            entries = entries[np.isfinite(sides)]
        distances = slack[width + owners[entries]] / np.abs(matrix.data[entries])
        # Of two equally near rows, prefer one whose binary is fractional, as it gives more to round.
        is_fractional = np.abs(variables.x - np.rint(variables.x)) > INSIDE
        has_fraction = np.bincount(owners, ~is_flow & is_fractional[matrix.indices], height)[owners[entries]]
        nearest = best_entries(matrix.indices[entries], 1 / (distances + INSIDE * (2 - has_fraction)), width)
        entries, distances = entries[nearest], distances[nearest]
        flows, rows = matrix.indices[entries], owners[entries]
        self.distances = np.full(size, np.inf)
        self.distances[flows] = distances
        self.is_nearer = self.distances < slack + np.where(slack > INSIDE, INSIDE, -INSIDE)
        self.is_nearer[flows] |= (variables.lower == variables.upper)[width + rows]

        self.switches, self.capacities = np.zeros(size, int), np.zeros(size)
        is_pair = lengths[rows] == 2
        own = entries[is_pair]
        other = 2 * matrix.indptr[rows[is_pair]] + 1 - own
        self.switches[flows[is_pair]] = matrix.indices[other]
        self.capacities[flows[is_pair]] = -matrix.data[other] / matrix.data[own]
        weights = scipy.sparse.csr_matrix((1 / matrix.data[entries], (flows, rows)), (size, height))
        self._cancelling = weights @ equations

    def substituted(self, equations: Any, is_replaced: Any) -> Any:
        """The equations with a variable bound in the place of each marked entry."""
        replaced = scipy.sparse.csr_matrix(
            (equations.data * is_replaced, equations.indices, equations.indptr), equations.shape
        )
        return without_noise(equations - replaced @ self._cancelling)

    def with_nearest(self, equations: Any) -> Any:
        return self.substituted(equations, self.is_nearer[equations.indices])
