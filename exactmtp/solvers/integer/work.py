"""How much of its budget a search has spent. Without a time limit it counts work, so results repeat."""

from __future__ import annotations

from typing import Any

from exactmtp.base.limits import seconds_left
from exactmtp.base.options import option

# All counts are in microseconds of an ordinary machine, roughly. The two budgets are estimates: USUAL of
# how long a user waits, and BRIEF of how long a plain search is cheaper than a hint and cuts.
USUAL, BRIEF = 60e6, 0.3e6
_SOLVE, _SOLVE_A_LINE = 150, 0.35  # a run of HiGHS with what we do around it, and for each row and column
_PIVOT, _PIVOT_A_ROW, _PIVOT_AN_ENTRY = 8, 0.04, 0.003
_PRICING, _TERM = 40, 0.13
_FIXING = 8
_ROUND, _ROUND_AN_ENTRY = 40, 0.012  # of propagation
_PIVOTS_A_NODE = 20
_MOST_NODES = 10**9  # the options of HiGHS have 32 bits
_EXACT, _EXACT_AN_ENTRY = 3000, 15
# A time limit reserves this many times the expected time of the final check, for checking and saving.
_CHECK_RESERVE = 4


class Work:
    def __init__(self, budget: float | None) -> None:
        """With no `budget`, the user's time limit is the budget, or failing that about a minute's work."""
        self._seconds = seconds_left() if budget is None else None
        self._budget = budget or USUAL
        self.spent = 0.0
        self._checking = 0.0  # what the checker is going to need

    @property
    def share(self) -> float:
        left = seconds_left()
        if self._seconds is None or left is None:
            return (self.spent + self._checking) / self._budget
        return 1 - (left - _CHECK_RESERVE * self._checking / 1e6) / self._seconds if self._seconds else 1

    @property
    def limit(self) -> str:
        if self._seconds is None:
            return f"the search stopped after its fixed amount of work; give {option('time_limit')} to go on"
        return f"the time limit was reached; give a longer {option('time_limit')} to go on"

    def seconds(self, share: float) -> float | None:
        """That share of a time limit, if there is one."""
        left = seconds_left()
        return None if left is None else min(left, share * (self._seconds or left))

    def nodes(self, matrix: Any, share: float) -> int:
        """About how many nodes of HiGHS that share of the budget allows."""
        budget = self._budget if self._seconds is None else self._seconds * 1e6
        return int(min(share * budget / _solve(matrix, _PIVOTS_A_NODE), _MOST_NODES))

    def count_solve(self, matrix: Any, pivots: int) -> None:
        self.spent += _solve(matrix, pivots)

    def count_pricing(self, terms: int, is_kept: bool) -> None:
        self.spent += _PRICING + _TERM * terms
        self._checking += (_PRICING + _TERM * terms) * is_kept

    def count_propagation(self, matrix: Any, rounds: int) -> None:
        self.spent += (rounds + 1) * (_ROUND + _ROUND_AN_ENTRY * matrix.nnz)

    def count_fixings(self, count: int) -> None:
        self.spent += 2 * _FIXING * count
        self._checking += 2 * _FIXING * count

    def count_exact_solve(self, matrix: Any) -> None:
        self.spent += _EXACT + _EXACT_AN_ENTRY * (matrix.nnz + sum(matrix.shape))


def _solve(matrix: Any, pivots: int) -> float:
    a_pivot = _PIVOT + _PIVOT_A_ROW * matrix.shape[0] + _PIVOT_AN_ENTRY * matrix.nnz
    return float(_SOLVE + _SOLVE_A_LINE * sum(matrix.shape) + pivots * a_pivot)
