"""The order of the search: a short branch and bound, a hint from HiGHS and cuts, then the main search."""

from __future__ import annotations

from typing import NamedTuple

from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import INF, NEG_INF
from exactmtp.checker.boxes import Box
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Convexity, Named, Tree
from exactmtp.model.problem import Problem
from exactmtp.solvers.floats.background import on_own_thread
from exactmtp.solvers.integer.big_m import rows_for_indicators
from exactmtp.solvers.integer.cuts import Cutter
from exactmtp.solvers.integer.divisibility import add_divided_rows
from exactmtp.solvers.integer.hint import take_hint
from exactmtp.solvers.integer.implied import add_implied_bounds
from exactmtp.solvers.integer.incumbent import Goal, Incumbent
from exactmtp.solvers.integer.lemmas import Lemmas
from exactmtp.solvers.integer.nodes import steps_of, without_unused
from exactmtp.solvers.integer.root import add_rows, strengthen
from exactmtp.solvers.integer.rows import Rows
from exactmtp.solvers.integer.search import Search
from exactmtp.solvers.integer.work import BRIEF, Work

# Shares of the budget.
_FIRST_HINT, _PROBING, _CUTTING, _SECOND_HINT = 0.1, 0.05, 0.25, 0.2
_HALFWAY, _DEPTH_FIRST = 0.6, 0.92
_PLAIN = 1 / 4  # the share of `BRIEF` that the search without cuts gets if a cutoff is known
_FIRST_NODES = 200  # nodes for the first hint from HiGHS, which finds most better points at its root


class Branching(NamedTuple):
    tree: Tree  # not yet checked, and with its bounds left open
    limit: str | None  # why the search stopped short of its goal, if it did
    ray: Vector | None  # of the relaxation, if that is unbounded
    near_miss: tuple[float, Vector] | None


@on_own_thread
def branch(
    problem: Problem, goal: Goal, start: Vector | None, convexity: Convexity | None, work: Work
) -> Branching:
    """The problem is convex and has polygonal costs. `start` is a feasible point."""
    box = Box(problem, range(len(problem.costs)))
    lemmas = Lemmas(box)
    add_implied_bounds(lemmas)
    incumbent = Incumbent(problem, box, goal, start)
    rows = Rows(problem, box)
    add_rows(rows, rows_for_indicators(lemmas))
    add_divided_rows(lemmas, rows)
    if rows.lp.solve() not in ("optimal", "infeasible"):
        rows.lp.remove_perturbation()
    search = Search(problem, box, rows, incumbent, work)
    limit = None
    try:
        brief = work.spent + BRIEF * (_PLAIN if goal.cutoff is not INF else 1)
        search.run(lambda: work.spent < brief and work.share < 1)
        # A claim is usually right, so a better point is looked for only once its proof takes long.
        is_hinted, has_claim = False, start is not None and goal.cutoff is not INF
        if not search.is_done and work.share < _DEPTH_FIRST and not has_claim:
            is_hinted = take_hint(problem, rows, incumbent, work, _FIRST_NODES, _FIRST_HINT)
        if not search.is_done and work.share < _DEPTH_FIRST:
            search.cursor.leave()
            strengthen(problem, lemmas, rows, work, incumbent.float_target, work.share + _PROBING)
            Cutter(lemmas, rows, work).run(incumbent.float_target, work.share + _CUTTING)
            uncut, search = search.root, Search(problem, box, rows, incumbent, work)
            # The old root's bound stays, in case no time is left.
            search.root.deductions, search.root.prices, search.root.least = (
                uncut.deductions,
                uncut.prices,
                uncut.least,
            )
        if has_claim:
            drags_on = work.share + _FIRST_HINT
            search.run(lambda: work.share < min(drags_on, _DEPTH_FIRST))
            if not search.is_done and work.share < _DEPTH_FIRST:
                is_hinted = take_hint(problem, rows, incumbent, work, _FIRST_NODES, _FIRST_HINT)
        search.run(lambda: work.share < _HALFWAY)
        if not search.is_done and work.share < _DEPTH_FIRST and not is_hinted:
            nodes = work.nodes(rows.lp.model.matrix, _SECOND_HINT)
            take_hint(problem, rows, incumbent, work, nodes, _SECOND_HINT)
        search.run(lambda: work.share < _DEPTH_FIRST)
        search.best_first()
        search.run(lambda: work.share < 1)
    except LimitReached as reached:
        limit = str(reached)
    if not search.is_done:
        limit = limit or work.limit
    steps = steps_of(search.root)
    forms, used = without_unused(lemmas.forms, lemmas.proved, steps, lemmas.first_form)
    w = incumbent.w if search.ray is None else search.ray_start
    x = w and Named.of(problem.column_names, w)
    tree = Tree(x, NEG_INF, INF, problem.column_names, problem.row_names, forms, used, steps, convexity)
    return Branching(tree, limit, search.ray, search.near_miss)
