"""Aggregated rows for cuts: sums of rows that cancel the continuous columns which are not at a bound.

In a network such a sum is the balance of a set of nodes, and in lot sizing that of a run of periods.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.solvers.integer.equations import (
    INSIDE,
    Variables,
    best_entries,
    distinct_rows,
    largest,
    owners_of,
    without_noise,
)
from exactmtp.solvers.integer.variable_bounds import VariableBounds

_MOST_ROWS = 30  # rows in one sum
_ENTRIES = 60_000  # entries in all the sums of one round
_SHARE = 0.12  # the sums of one length may use this share of the remaining entries
_CHOICES = 3  # rows that may cancel a column
_AT_VARIABLE_BOUND = 1e-3  # scales down the priority of cancelling a flow that is at its variable bound
_FARTHEST = 1e9  # the distance from a bound that is assumed for a free column


def aggregations(
    equations: Any, lasting: int, bounds: VariableBounds, variables: Variables, random: np.random.Generator
) -> Any:
    """Sums of up to `_MOST_ROWS` rows. Each starts from any row, and adds only the first `lasting` rows."""
    height, size = equations.shape
    width, slack = size - height, np.minimum(variables.slack, _FARTHEST)
    is_loose = ~variables.is_integer & (np.arange(size) < width) & (slack > INSIDE)
    urgency = is_loose * np.minimum(slack, bounds.distances + _AT_VARIABLE_BOUND * slack)
    is_usable = (slack[width:] <= INSIDE) & ~bounds.is_bound_row & (np.arange(height) < lasting)
    choices, pivots = _cancelling_rows(equations, is_usable, random)

    starts = _starts(equations, bounds, variables)
    sums = [_within(equations[random.permutation(starts)], _SHARE * _ENTRIES)]
    left = _ENTRIES - sums[0].nnz
    while len(sums) < _MOST_ROWS and sums[-1].shape[0]:
        last = sums[-1]
        owners, count = owners_of(last), last.shape[0]
        loose = np.flatnonzero(urgency[last.indices])
        rows = choices[last.indices[loose]]
        # A row that is in the sum already has an entry there for its activity.
        is_used = np.zeros((count, height + 1), bool)
        is_row = last.indices >= width
        is_used[owners[is_row], last.indices[is_row] - width] = is_used[:, -1] = True
        ranks = ~is_used[owners[loose, None], rows] * random.uniform(1, 2, rows.shape)
        scores = urgency[last.indices[loose]] * ranks.any(axis=1) * random.lognormal(size=len(loose))
        best = best_entries(owners[loose], scores, count)
        entries, choice = loose[best], ranks[best].argmax(axis=1)
        factors = last.data[entries] / pivots[last.indices[entries], choice]
        weights = scipy.sparse.csr_matrix(
            (factors, rows[best, choice], np.arange(len(best) + 1)), (len(best), height)
        )
        sums.append(_within(without_noise(last[owners[entries]] - weights @ equations), _SHARE * left))
        left -= sums[-1].nnz
    stacked = scipy.sparse.vstack(sums, format="csr")
    return stacked[distinct_rows(stacked)]


def _starts(equations: Any, bounds: VariableBounds, variables: Variables) -> Any:
    """The rows that start a sum: those with a column off its bounds, and at most one integer's slack."""
    height, size = equations.shape
    owners, places, slack = owners_of(equations), equations.indices, variables.slack
    is_inside = (slack[places] > INSIDE) & (places < size - height)
    reach = largest(owners, np.abs(equations.data) * (is_inside & variables.is_integer[places]), height)
    is_tight = slack[size - height :] <= INSIDE + reach
    return np.flatnonzero((np.bincount(owners, is_inside, height) > 0) & is_tight & ~bounds.is_bound_row)


def _cancelling_rows(equations: Any, is_usable: Any, random: np.random.Generator) -> tuple[Any, Any]:
    """For each column a few usable rows, mostly short ones, and its entries there. -1 stands for no row."""
    owners, size = owners_of(equations), equations.shape[1]
    scores = (is_usable * random.uniform(1, 3, len(is_usable)) / np.diff(equations.indptr))[owners]
    rows, pivots = np.full((size, _CHOICES), -1), np.ones((size, _CHOICES))
    for k in range(_CHOICES):
        best = best_entries(equations.indices, scores, size)
        columns = equations.indices[best]
        rows[columns, k], pivots[columns, k], scores[best] = owners[best], equations.data[best], 0
    return rows, pivots


def _within(sums: Any, entries: float) -> Any:
    """The first sums, until they have this many entries."""
    return sums if sums.nnz <= entries else sums[: np.searchsorted(sums.indptr, entries)]
