"""Bases suggested by HiGHS. Each segment of a cost gets a copy of its column, so that no row is added."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Infinity
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.conditions.vertex import Vertex
from exactmtp.solvers.floats.columns import Column, Segment, segment_columns, segments_of
from exactmtp.solvers.floats.conversion import UNSCALED, Rescaling, dyadic, quotients
from exactmtp.solvers.floats.highs_run import LARGEST_BOUND, LARGEST_ENTRY, highspy, new_highs, optimise
from exactmtp.solvers.results.outcome import PrimalDual

_LOWER, _BASIC, _UPPER, _FREE = range(4)  # HighsBasisStatus
_STATUSES = [highspy.HighsBasisStatus(code) for code in (_LOWER, _BASIC, _UPPER, _FREE)]
_LARGEST_COST = 1e14  # costs are cut to this, well short of what HiGHS takes for infinite
# Presolve is off with more columns per variable than this, as it is very slow on parallel columns; an
# estimate.
_PRESOLVED_COLUMNS = 2


class Suggestion(NamedTuple):
    start: Start | None
    optimal: bool  # in HiGHS's opinion
    point: Callable[[], PrimalDual]  # its float solution, measured from the centres of the rescalings


class Highs:
    """One problem, to be solved in floats as it stands or as a magnified correction to an exact vertex."""

    def __init__(self, matrix: Matrix, curves: Sequence[Curve]) -> None:
        self._n = matrix.width
        self._m = matrix.height
        self._matrix = matrix
        self._curves = curves
        self._segments = segments_of(curves)
        # The columns of [A, -I], from which each segment takes a copy.
        self._counts = np.array([len(column) for column in matrix.columns] + [1] * self._m, np.int64)
        self._indices = np.array([i for column in matrix.columns for i in column] + list(range(self._m)))
        entries = quotients([a for column in matrix.columns for a in column.values()]) + [-1.0] * self._m
        self._entries = np.clip(entries, -LARGEST_ENTRY, LARGEST_ENTRY)

    def solve(
        self, start: Start | None = None, primal: Rescaling = UNSCALED, dual: Rescaling = UNSCALED
    ) -> Suggestion:
        tick("solving in floats")
        return self._run(start, primal, dual)

    def correct(self, vertex: Vertex, primal_exponent: int, dual_exponent: int) -> Suggestion:
        """One round of iterative refinement: solve the problem shifted to `vertex` and magnified."""
        tick("refining in floats")
        return self._run(
            vertex.start, Rescaling(vertex.x, primal_exponent), Rescaling(vertex.v, dual_exponent)
        )

    def _run(self, start: Start | None, primal: Rescaling, dual: Rescaling) -> Suggestion:
        n, m = self._n, self._m
        columns: list[Column] = []
        places: list[int] = []  # their statuses in the basis
        owners: list[tuple[int, Segment]] = []
        row_lower = [0.0] * m
        row_upper = [0.0] * m
        row_places = [_LOWER] * m
        plain_rows = []
        anchors = [
            _locate(segments, j, start) if start or len(segments) > 1 else (0, _LOWER)
            for j, segments in enumerate(self._segments)
        ]
        anchored = [segments[anchor] for segments, (anchor, _) in zip(self._segments, anchors)]
        variables = range(n + m)
        lows = primal.offsets(variables, [segment.lower for segment in anchored])
        tops = primal.offsets(variables, [segment.upper for segment in anchored])
        slopes = dual.offsets(variables, [segment.slope for segment in anchored])
        for j, segments, (anchor, place) in zip(variables, self._segments, anchors):
            if j >= n and len(segments) == 1 and not slopes[j]:
                row_lower[j - n] = lows[j]
                row_upper[j - n] = tops[j]
                row_places[j - n] = place
                plain_rows.append(j)
            elif len(segments) == 1:  # as below, but with numbers that were converted all at once
                columns.append((lows[j], tops[j], slopes[j], 0.0))
                places.append(place)
                owners.append((j, segments[0]))
            else:
                columns += segment_columns(segments, anchor, j, primal, dual)
                places += [_UPPER] * anchor + [place] + [_LOWER] * (len(segments) - anchor - 1)
                owners += [(j, segment) for segment in segments]
        lower, upper, cost, _ = zip(*columns) if columns else ((), (), (), ())
        highs = self._load([j for j, _ in owners], cost, _bounds(lower, upper), _bounds(row_lower, row_upper))
        if start is not None:
            basis = highspy.HighsBasis()
            basis.col_status = [_STATUSES[place] for place in places]
            basis.row_status = [_STATUSES[place] for place in row_places]
            basis.alien = True  # so that HiGHS repairs a singular one
            highs.setBasis(basis)
        optimal = optimise(highs, self._matrix.prepare_products, is_cold=start is None)

        def point() -> PrimalDual:
            solution = highs.getSolution()
            x = np.bincount([j for j, _ in owners], solution.col_value, n)
            return PrimalDual(
                dyadic(x[:n], primal.exponent), dyadic(np.array(solution.row_dual), dual.exponent)
            )

        basis = highs.getBasis()
        if not basis.valid:
            return Suggestion(None, False, point)
        row_codes = [status.value for status in basis.row_status]
        found = _gather(
            [*owners, *((j, self._segments[j][0]) for j in plain_rows)],
            [*(status.value for status in basis.col_status), *(row_codes[j - n] for j in plain_rows)],
        )
        for i, code in enumerate(row_codes):
            if code == _BASIC and n + i not in found.v:  # HiGHS's own slack stands in for the segments
                found.v[n + i] = _locate_slope(self._segments[n + i], found.x.get(n + i, ZERO))
        return Suggestion(found, optimal, point)

    def _load(self, owners: Sequence[int], cost: Sequence[float], bounds: Any, sides: Any) -> Any:
        variables = np.array(owners, np.int64)
        counts = self._counts[variables]
        starts = np.concatenate([[0], np.cumsum(counts)])
        sources = (np.cumsum(self._counts) - self._counts)[variables]
        entries = np.arange(starts[-1]) + np.repeat(sources - starts[:-1], counts)
        by_columns = self._entries[entries], self._indices[entries], starts
        highs = new_highs(by_columns, np.clip(cost, -_LARGEST_COST, _LARGEST_COST), bounds, sides)
        if len(owners) > _PRESOLVED_COLUMNS * (self._n + self._m):
            highs.setOptionValue("presolve", "off")
        return highs


def _bounds(lower: Sequence[float], upper: Sequence[float]) -> tuple[Any, Any]:
    return np.minimum(lower, LARGEST_BOUND), np.maximum(upper, -LARGEST_BOUND)


def _locate(segments: Sequence[Segment], j: int, start: Start | None) -> tuple[int, int]:
    """The segment on which the start has variable j, and its status there."""
    if start is not None and j in start.v:
        return min(sum(segment.slope < start.v[j] for segment in segments[:-1]), len(segments) - 1), _BASIC
    x = ZERO if start is None else start.x.get(j, ZERO)
    k = sum(segment.upper < x for segment in segments[:-1])
    lower, upper = segments[k][:2]
    if upper is not INF and (x == upper or lower is NEG_INF):
        return k, _UPPER
    return k, _FREE if lower is NEG_INF else _LOWER


def _locate_slope(segments: Sequence[Segment], x: fmpq) -> fmpq:
    return next((segment for segment in segments if x <= segment.upper), segments[-1]).slope


def _gather(owners: Sequence[tuple[int, Segment]], codes: Sequence[int]) -> Start:
    """The basis from the statuses of the segments.

    A variable is basic if one of its segments is. Otherwise it is at the end of its last full segment.
    """
    start = Start({}, {})
    for (j, (lower, upper, slope, _)), code in zip(owners, codes):
        if code == _BASIC:
            start.v[j] = slope
        elif code == _UPPER and not isinstance(upper, Infinity):
            start.x[j] = upper
        elif j not in start.x and not isinstance(lower, Infinity):
            start.x[j] = lower
    return start
