"""Rounds of cuts at the root: where they come from, which of them are taken, and when to stop."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import scipy.sparse

from exactmtp.base import limits
from exactmtp.solvers.integer.aggregation import aggregations
from exactmtp.solvers.integer.cut_proofs import LEAST_DEPTH, ProvedCuts, on_columns, proved
from exactmtp.solvers.integer.equations import (
    INSIDE,
    Variables,
    distinct_rows,
    equations_of,
    owners_of,
    with_entries,
    without_noise,
)
from exactmtp.solvers.integer.flow_covers import flow_covers
from exactmtp.solvers.integer.lemmas import Lemmas
from exactmtp.solvers.integer.nodes import float_ends
from exactmtp.solvers.integer.rounding_cuts import RoundingCuts, rounded, shortened
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.variable_bounds import VariableBounds
from exactmtp.solvers.integer.work import Work

_ROUNDS = 80
_MOST_A_ROUND = 200
_COMPARED = 800  # this many of the best candidates are compared with each other
_TABLEAU_ROWS = 100  # tableau rows that are tried in a round
_TABLEAU_ENTRIES = 100_000  # entries in all of those rows together
_SHORT, _DENSEST = 100, 0.2  # a cut may have _SHORT entries plus the share _DENSEST of the columns
_PARALLEL = 0.95  # the cosine from which two cuts count as one
_STALL = 4  # the number of rounds over which progress is measured
_PROGRESS = 0.03  # cutting ends unless those rounds close this share of the distance to the target
# This share of the rise so far is added to that distance, since branching closes the last part of a gap
# faster.
_TAIL = 0.03
# Units of work for a round, for an entry that it handles, and for a proof.
_ROUND, _AN_ENTRY, _PROOF = 20_000, 0.3, 200


class Cutter:
    """Adds cuts to `rows`, and their proofs to `lemmas`."""

    def __init__(self, lemmas: Lemmas, rows: Rows, work: Work) -> None:
        self._lemmas, self._rows, self._work = lemmas, rows, work
        self._width = lemmas.box.width
        self._random = np.random.default_rng(0)

    def run(self, target: float, share: float) -> None:
        """Rounds of cuts, while they raise the value and less than this share of the work is spent."""
        rows, lp, box = self._rows, self._rows.lp, self._lemmas.box
        values: list[float] = []
        lower, upper = (float_ends(box, ends[: self._lemmas.first_form]) for ends in (box.lower, box.upper))
        rows.set_bounds(lower, upper)
        lasting = len(rows.variables)
        room = rows.matrix.nnz // 2 + 20 * _SHORT
        while True:
            pivots, status = lp.pivots, lp.solve()
            self._work.count_solve(rows.matrix, lp.pivots - pivots)
            if status != "optimal":
                return
            values.append(lp.value)
            limits.tick(f"cutting: round {len(values)}, {len(rows.variables) - lasting} cuts")
            x = lp.columns(lp.solution())
            is_slack = rows.matrix @ x > rows.lower + LEAST_DEPTH
            if len(values) > _ROUNDS or self._work.share >= share or _has_stalled(values, target):
                rows.drop_cuts(is_slack)
                return
            variables = self._variables(x, lower, upper)
            new = self._round(variables, lasting, room)
            rows.drop_cuts(is_slack)
            if not len(new.sides):
                return
            rows.add_cuts(new.variables, new.matrix, new.sides, new.scales)

    def _variables(self, x: Any, lower: Any, upper: Any) -> Variables:
        rows, integers = self._rows, self._lemmas.box.integers
        is_whole = (rows.scales == 1) & [k in integers for k in rows.variables.tolist()]
        lower, upper = (
            np.append(lower[: self._width], rows.lower),
            np.append(upper[: self._width], rows.upper),
        )
        return Variables(
            np.concatenate([x, rows.matrix @ x]),
            lower,
            np.where(upper - lower <= INSIDE, lower, upper),  # a widened equation still counts as one
            np.concatenate([[j in integers for j in range(self._width)], is_whole]),
        )

    def _round(self, variables: Variables, lasting: int, room: int) -> ProvedCuts:
        """The best cuts that are found, with up to `room` entries in all."""
        found = self._found(variables, lasting)
        forms = without_noise(on_columns(found.gains, self._rows))
        chosen = found.only(_chosen(forms, found.violation, room))
        self._work.spent += _ROUND + _AN_ENTRY * forms.nnz + _PROOF * len(chosen.at)
        return proved(chosen, variables, self._lemmas, self._rows, self._work)

    def _found(self, variables: Variables, lasting: int) -> RoundingCuts:
        matrix = self._rows.matrix
        equations = equations_of(matrix)
        bounds = VariableBounds(matrix, equations, variables)
        sums = aggregations(equations, lasting, bounds, variables, self._random)
        tableau = self._tableau(equations, variables)
        covers = flow_covers(sums, VariableBounds(matrix, equations, variables, only_upper=True), variables)
        stacked = scipy.sparse.vstack([bounds.with_nearest(sums), covers], "csr")
        self._work.spent += _AN_ENTRY * (equations.nnz + stacked.nnz + tableau.nnz)
        gomory = rounded(tableau, variables, may_divide=False)
        found = gomory.joined(rounded(stacked[distinct_rows(stacked)], variables))
        return shortened(found, variables, np.append(np.ones(self._width), np.diff(matrix.indptr)))

    def _tableau(self, equations: Any, variables: Variables) -> Any:
        """The equations that isolate the most fractional columns. Rounding them gives Gomory's cuts."""
        rows, x = self._rows, variables.x[: self._width]
        distances = np.abs(x - np.rint(x)) * variables.is_integer[: self._width]
        columns = np.argsort(-distances, kind="stable")[:_TABLEAU_ROWS]
        columns = columns[distances[columns] > 0.001]
        multipliers = [] if rows.lp.model.hessian.nnz else rows.lp.tableau_rows(columns.tolist())
        if not multipliers:
            return equations[:0]
        weights = without_noise(scipy.sparse.csr_matrix(np.array(multipliers)[:, rows.in_lp]))
        tableau = without_noise(weights @ equations)
        lengths = np.diff(tableau.indptr)
        shortest = np.argsort(lengths, kind="stable")
        return tableau[shortest[lengths[shortest].cumsum() <= _TABLEAU_ENTRIES]]


def _chosen(forms: Any, violations: Any, room: int) -> Any:
    """Deep and short cuts that are not nearly parallel, with up to `room` entries in all."""
    owners, counts = owners_of(forms), np.diff(forms.indptr)
    lengths = np.sqrt(np.bincount(owners, forms.data**2, len(counts)))
    depths = violations / np.where(lengths > 0, lengths, math.inf)
    order = np.argsort(-depths / np.sqrt(10 + counts), kind="stable")
    order = order[(depths[order] > LEAST_DEPTH) & (counts[order] <= _SHORT + _DENSEST * forms.shape[1])]
    directions = with_entries(forms, forms.data / lengths[owners])[order]
    compared = distinct_rows(directions)[:_COMPARED]
    compared = compared[counts[order[compared]].cumsum() <= 4 * room]
    order, directions = order[compared], directions[compared]
    is_parallel = (directions @ directions.T).toarray() >= _PARALLEL
    is_open = np.ones(len(order), bool)
    chosen: list[int] = []
    for k, cut in enumerate(order.tolist()):
        if is_open[k] and counts[cut] <= room and len(chosen) < _MOST_A_ROUND:
            chosen.append(cut)
            room -= counts[cut]
            is_open &= ~is_parallel[k]
    return np.array(chosen, int)


def _has_stalled(values: list[float], target: float) -> bool:
    if values[-1] >= target:
        return True
    if len(values) <= _STALL:
        return False
    rise = values[-1] - values[0]
    distance = target - values[-1] + _TAIL * rise if math.isfinite(target) else _TAIL * rise
    return values[-1] - values[-1 - _STALL] <= _PROGRESS * distance
