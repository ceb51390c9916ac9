"""The order of a search for integer points: a short plain one, then a hint and cuts, then the long one."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from exactmtp.base import limits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, NEG_INF, Infinity
from exactmtp.checker.boxes import Box
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named, Tree
from exactmtp.model.integers import nearest_integers, with_integers_held
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Entries
from exactmtp.solvers.attempts import exact_optimum
from exactmtp.solvers.hints.floats import dyadic, quotient, quotients
from exactmtp.solvers.hints.relaxation import integer_hint
from exactmtp.solvers.integer.cuts import Cutter
from exactmtp.solvers.integer.implied import implied_bounds
from exactmtp.solvers.integer.nodes import steps_of, without_unused
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.search import Goal, Incumbent, Search
from exactmtp.solvers.integer.work import BRIEF, Work
from exactmtp.solvers.outcome import Equilibrium

_CUTTING = 0.25  # shares of the budget
_HINT = 0.15
_DEPTH_FIRST = 0.9
_HINT_NODES = 200


class Branching(NamedTuple):
    tree: Tree  # not yet checked, and with its bounds left open
    limit: str | None  # why the search stopped short of its goal, if it did
    ray: Vector | None  # of the relaxation, if that is unbounded
    near_miss: float | None


def branch(
    problem: Problem, goal: Goal, start: Vector | None, convexity: Convexity | None, work: Work
) -> Branching:
    """The problem is convex and has polygonal costs. `start` is a feasible point."""
    box = Box(problem, range(len(problem.costs)))
    lemmas = implied_bounds(box)
    forms: list[Entries] = []
    incumbent = Incumbent(problem, box, goal)
    if start is not None:
        incumbent.offer(start)
    rows = Rows(problem, box)
    if rows.lp.solve() not in ("optimal", "infeasible"):
        rows.lp.untilt()
    search = Search(problem, box, rows, incumbent, work)
    limit = None
    try:
        first_end = work.spent + BRIEF
        search.run(lambda: work.spent < first_end and work.share < 1)
        if not search.is_done and work.share < _DEPTH_FIRST:
            _take_hint(problem, rows, incumbent, start, goal, work)
        if not search.is_done and work.share < _DEPTH_FIRST:
            search.cursor.leave()
            cutter = Cutter(box, rows, work)
            forms, cut_lemmas = cutter.forms, cutter.lemmas
            cutter.run(incumbent.float_target, work.share + _CUTTING)
            lemmas += cut_lemmas
            search = Search(problem, box, rows, incumbent, work)
            search.run(lambda: work.share < _DEPTH_FIRST)
        search.best_first()
        search.run(lambda: work.share < 1)
    except LimitReached as reached:
        limit = str(reached)
    if not search.is_done:
        limit = limit or work.limit
    steps = steps_of(search.root)
    forms, lemmas = without_unused(forms, lemmas, steps, len(problem.costs))
    best = incumbent.w or start
    x = best and Named.of(problem.column_names, best)
    tree = Tree(x, NEG_INF, INF, problem.column_names, problem.row_names, forms, lemmas, steps, convexity)
    return Branching(tree, limit, search.ray, search.near_miss)


def _take_hint(
    problem: Problem, rows: Rows, incumbent: Incumbent, start: Vector | None, goal: Goal, work: Work
) -> None:
    """HiGHS finds good integers far sooner than a plain search does. The rest is then solved for exactly."""
    limits.tick("looking for a better point in floats")
    best = incumbent.w or start
    guess = None if best is None else np.array(quotients(best.entries()))
    gap = goal.gap if isinstance(goal.cutoff, Infinity) or best is None else incumbent.room(best)
    x, pivots = integer_hint(
        rows.lp.model, sorted(problem.integers), guess, quotient(gap), _HINT_NODES, work.seconds(_HINT)
    )
    work.count_solve(rows.matrix, 3 * pivots)
    if x is None:
        return
    values = nearest_integers(problem, dyadic(x))
    held = with_integers_held(problem, values)
    if len(held.curves) == len(held.costs) and (best is None or values != nearest_integers(problem, best)):
        outcome = exact_optimum(held, None, True, False)
        if isinstance(outcome, Equilibrium):
            incumbent.offer(outcome.w)
