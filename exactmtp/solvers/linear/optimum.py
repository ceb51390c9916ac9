"""The exact optimum of a piecewise linear problem, or the conflict or ray that shows there is none."""

from __future__ import annotations

from collections.abc import Sequence

from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.feasibility.search import why_no_optimum
from exactmtp.solvers.results.incumbents import OnHand
from exactmtp.solvers.results.outcome import Outcome
from exactmtp.solvers.simplex.basis_search import search_bases


def solve_linear(
    matrix: Matrix,
    curves: Sequence[Curve],
    start: Start | None = None,
    *,
    trusted: bool = False,
    on_hand: OnHand = None,
) -> Outcome:
    """A `trusted` start is claimed to be an optimal basis, and is tried exactly before any float solve."""
    return search_bases(matrix, curves, why_no_optimum, start, trusted=trusted, on_hand=on_hand)
