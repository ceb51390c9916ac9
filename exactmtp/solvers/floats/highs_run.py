"""How HiGHS is given a model, and how it is run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from exactmtp.base.limits import seconds_left, tick
from exactmtp.solvers.floats.background import on_thread
from exactmtp.solvers.floats.highs_library import load_highs

highspy = load_highs()

LARGEST_BOUND = 1e19  # HiGHS takes a larger one for infinite
LARGEST_ENTRY = 1e14  # HiGHS refuses a larger matrix entry

# HiGHS is to be silent, to drop as few small entries as it can, and to give up on a stalled interior point.
_OPTIONS = {"output_flag": False, "small_matrix_value": 1e-12, "ipm_iteration_limit": 200}
_LARGEST_OPTION = 2**31 - 1  # its integer options have 32 bits
_TIGHTEST_TOLERANCE = 1e-10  # that HiGHS accepts
# After so many pivots the simplex method gives way to an interior point. Both numbers are estimates.
_USUAL_PIVOTS_A_ROW = 2  # most LPs take fewer
_CHEAP_PIVOTS = 12_000  # a few seconds' worth, which another method could hardly save
_MOST_PIVOTS_A_VARIABLE = 1000  # beyond this, HiGHS is taken to cycle


def new_highs(by_columns: Any, costs: Any, bounds: Any, sides: Any, integers: Sequence[int] = ()) -> Any:
    """A solver that holds this LP, to be minimised. `bounds` and `sides` are pairs of lower and upper ends.

    `by_columns` is the matrix as `scipy.sparse.csc_matrix` takes it: entries, their rows and the starts.
    """
    highs = highspy._Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    entries, rows, starts = by_columns
    kinds = np.zeros(len(costs), np.int32)
    kinds[list(integers)] = 1
    highs.passModel(
        *(len(costs), len(sides[0]), len(entries), 1, 1, 0.0),  # by columns, minimise, no constant
        *map(np.ascontiguousarray, (costs, *bounds, *sides)),
        *(starts[:-1].astype(np.int32), rows.astype(np.int32), entries, kinds),
    )
    return highs


def optimise(highs: Any, meanwhile: Callable[[], object], is_cold: bool) -> bool:
    """Solve, and say whether HiGHS found an optimum.

    The solve is continued at the tightest tolerances, which often saves a round of refinement.
    """
    statuses = highspy.HighsModelStatus
    size = highs.getNumRow() + highs.getNumCol()

    def run(solver: str, pivots: int) -> Any:
        highs.setOptionValue("solver", solver)
        highs.setOptionValue("simplex_iteration_limit", min(pivots, _LARGEST_OPTION))
        seconds = seconds_left()
        if seconds is not None:
            highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        on_thread(highs.run, meanwhile)
        tick()
        return highs.getModelStatus()

    most_pivots = _MOST_PIVOTS_A_VARIABLE * size
    usual_pivots = _USUAL_PIVOTS_A_ROW * highs.getNumRow() + _CHEAP_PIVOTS
    status = run("simplex", usual_pivots if is_cold else most_pivots)
    if is_cold and status == statuses.kIterationLimit:
        # Where the simplex method stalls, an interior point with crossover is often ten times as quick.
        highs.clearSolver()
        status = run("ipm", most_pivots)
        if status not in (statuses.kOptimal, statuses.kInfeasible, statuses.kUnbounded):
            highs.clearSolver()
            status = run("simplex", most_pivots)
    if status != statuses.kOptimal:
        return False
    info = highs.getInfo()
    if max(info.max_primal_infeasibility, info.max_dual_infeasibility) >= _TIGHTEST_TOLERANCE:
        highs.setOptionValue("primal_feasibility_tolerance", _TIGHTEST_TOLERANCE)
        highs.setOptionValue("dual_feasibility_tolerance", _TIGHTEST_TOLERANCE)
        run("simplex", size)
    return True
