"""Float guesses about the feasibility of a large model: a few rows that conflict, or a feasible point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from exactmtp.base.repeats import distinct
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.solvers.conditions.ranges import Range
from exactmtp.solvers.floats.conversion import quotients, vector_floats
from exactmtp.solvers.floats.entries import float_entries
from exactmtp.solvers.floats.propagation import propagated_conflict

_NOISE = 1e-9  # relative to the largest entry of a solver's Farkas vector; smaller ones count as 0
_SPARSE = 0.5  # a solver's Farkas vector that uses a larger share of the rows saves little; an estimate


def shortcuts(
    matrix: Matrix, ranges: Sequence[Range], farkas: Vector | None, may_solve: bool
) -> Iterator[list[int] | Vector]:
    """Yield sets of rows that may hold a conflict, cheapest guess first, or an exactly feasible point."""
    if farkas is not None:
        sizes = np.abs(vector_floats(farkas.unit()))
        support = np.flatnonzero(sizes > _NOISE * sizes.max(initial=0)).tolist()
        if 0 < len(support) <= _SPARSE * matrix.height:
            yield support
    kinds, places = distinct(ranges)
    lower, upper = np.array([quotients([ends[side] for ends in kinds]) for side in range(2)])[:, places]
    rows = propagated_conflict(float_entries(matrix), matrix.width, lower, upper)
    if rows is not None:
        yield rows
    if not may_solve:
        return
    from exactmtp.solvers.feasibility.correction import corrected_point
    from exactmtp.solvers.floats.conditioning import conditioned_point_or_conflict, needs_conditioning
    from exactmtp.solvers.floats.elastic import inner_point_or_conflict
    from exactmtp.solvers.floats.float_matrices import float_matrix

    floats = float_matrix(matrix)
    if needs_conditioning(floats):
        found = conditioned_point_or_conflict(matrix, ranges)
    else:
        found = inner_point_or_conflict(floats, lower, upper)
    if isinstance(found, Vector):
        found = corrected_point(matrix, ranges, found, is_inside=True)
    if found:
        yield found
