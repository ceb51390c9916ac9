"""Better points from HiGHS, which finds good integers far sooner than a plain search does."""

from __future__ import annotations

import numpy as np

from exactmtp.base import limits
from exactmtp.model.integers import nearest_integers, with_integers_held
from exactmtp.model.problem import Problem
from exactmtp.solvers.continuous.attempts import exact_optimum
from exactmtp.solvers.floats.conversion import dyadic, quotient, quotients
from exactmtp.solvers.floats.relaxation import integer_hint
from exactmtp.solvers.integer.incumbent import Incumbent
from exactmtp.solvers.integer.indicators import Indicators
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.work import Work
from exactmtp.solvers.results.outcome import Equilibrium

_HEURISTICS = 2  # HiGHS's total work, with its heuristics, is this many times that of its pivots


def take_hint(
    problem: Problem, rows: Rows, incumbent: Incumbent, work: Work, nodes: int, share: float
) -> bool:
    """Fix the integers of HiGHS's best point, solve for the rest exactly, and offer it as the incumbent.

    Returns whether HiGHS finished its search, so that another hint would be of no use.
    """
    limits.tick("looking for a better point in floats")
    best, model = incumbent.w, rows.lp.model
    if problem._indicators:
        model = model.with_rows(
            *Indicators(problem, rows).guessed_rows(*model.bounds[:, : problem.matrix.width])
        )
    start = None if best is None else np.array(quotients(best.entries()))
    hint = integer_hint(
        model, sorted(problem.integers), start, quotient(incumbent.room), nodes, work.seconds(share)
    )
    work.count_solve(model.matrix, _HEURISTICS * hint.pivots)
    if hint.x is not None:
        values = nearest_integers(problem, dyadic(hint.x))
        held = with_integers_held(problem, values)
        is_new = best is None or values != nearest_integers(problem, best)
        if is_new and len(held.curves) == len(held.costs):
            outcome = exact_optimum(held, None, True, False)
            if isinstance(outcome, Equilibrium):
                incumbent.offer(outcome.w)
    return hint.is_final
