"""Branch and bound. Floats choose the splits and suggest each y; a node is closed only by an exact bound."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from exactmtp.base import limits
from exactmtp.base.numbers import INF, NEG_INF, approximate
from exactmtp.checker.boxes import NO_BOUND, Bound, Box
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.model.tree import Prices, Split
from exactmtp.solvers.continuous.attempts import exact_optimum
from exactmtp.solvers.floats.conversion import dyadic, quotient
from exactmtp.solvers.integer.boxing import boxing_splits
from exactmtp.solvers.integer.choice import Pseudocosts
from exactmtp.solvers.integer.deducing import Deducer
from exactmtp.solvers.integer.exact_nodes import as_entries, model_in
from exactmtp.solvers.integer.incumbent import Incumbent
from exactmtp.solvers.integer.indicators import Indicators
from exactmtp.solvers.integer.nodes import Cursor, Node
from exactmtp.solvers.integer.propagation import Implied
from exactmtp.solvers.integer.rows import Rows, on_grid
from exactmtp.solvers.integer.work import Work
from exactmtp.solvers.results.outcome import Farkas, Gap, Ray

_INTEGRAL = 1e-9  # a float this near an integer is taken for one
_NOISE = 1e-9  # of a float value, relative
_VIOLATED = 1e-6  # a float point must violate an implied bound by this much for it to be recorded
_TRIAL_PIVOTS = 100
_SPARE = 1 / 16  # the share of a node's distance to the target that rounding y may lose
_DEEPEST = 4  # beyond a depth of this times the integer columns, plus 100, a dive may be endless


class Search:
    """Depth first, which keeps the float basis warm. `best_first` raises the proved bound instead."""

    def __init__(self, problem: Problem, box: Box, rows: Rows, incumbent: Incumbent, work: Work) -> None:
        self._problem, self._rows, self._lp = problem, rows, rows.lp
        self._incumbent, self._work = incumbent, work
        self.cursor = Cursor(box, len(problem.costs))
        self._indicators = Indicators(problem, rows)
        self._deducer = Deducer(problem, rows.matrix, self.cursor, work)
        self.root = Node()
        self.nodes = 0
        self._integers = np.array(sorted(problem.integers), int)
        self._is_integer = np.isin(np.arange(box.width), self._integers)
        self._pseudocosts = Pseudocosts(box.width)
        self._is_best_first = False
        self._order = count()
        self._open: list[tuple[float, int, Node, _Origin | None]] = [(0.0, 0, self.root, None)]
        self._root_duals: Any = None
        self.ray: Vector | None = None
        self.ray_start: Vector | None = None  # a feasible point, if one came with the ray
        self.near_miss: tuple[float, Vector] | None = None  # the best point that only floats found feasible

    @property
    def is_done(self) -> bool:
        return not self._open or self._incumbent.is_enough or self.ray is not None

    def best_first(self) -> None:
        if not self._is_best_first:
            self._is_best_first = True
            self._open = sorted(
                (quotient(node.least), order, node, origin) for _, order, node, origin in self._open
            )

    def run(self, may_go_on: Callable[[], bool]) -> None:
        while not self.is_done and may_go_on():
            if self.nodes % 256 == 0:
                limits.announce(self._progress())
            _, _, node, origin = heapq.heappop(self._open)
            self.nodes += 1
            if not self._incumbent.closes(node.least):
                self.cursor.go_to(node)
                self._visit(node, origin)
            if node.depth > _DEEPEST * len(self._integers) + 100:
                self.best_first()

    def _progress(self) -> str:
        least = min(node.least for _, _, node, _ in self._open) * self._problem.sign
        return f"branching: {self.nodes:,} nodes, {len(self._open):,} open, bound {approximate(least, 8)}"

    def _visit(self, node: Node, origin: _Origin | None) -> None:
        """Closes the node or splits it."""
        if self.cursor.box.is_empty:
            return
        implied = self._deducer.propagate()
        if implied is not None and implied.conflict is not None:
            deductions, farkas = implied.proof_of_conflict()
            self._deducer.record(node, deductions)
            if self._try(node, farkas, closing=True):
                return
        target = self._incumbent.float_target
        status = self._solve_within(node, implied, math.inf if node is self.root else _above(target))
        if self.cursor.box.is_empty:
            return
        if status == "cut_off":
            if self._try(node, self._prices(self._lp.solution()), closing=True):
                return
            status = self._solve(math.inf)
        if status == "infeasible" and self._close_by_ray(node):
            return
        if status != "optimal":
            self._visit_exactly(node)
            return
        value, solution = self._lp.value, self._lp.solution()
        if origin is not None:
            self._pseudocosts.observe(origin.column, node.is_up, origin.distance, value - origin.value)
        if node is self.root:
            self._root_duals = self._lp.duals(solution)
        if value >= target and self._try(node, self._prices(solution), closing=True):
            return
        x = self._lp.columns(solution)
        fractional = self._integers[np.abs(x[self._integers] - np.rint(x[self._integers])) > _INTEGRAL]
        broken = self._indicators.broken_at(x)
        broken = broken[self.cursor.lower[broken] < self.cursor.upper[broken]]
        if len(broken):  # branching on such a binary may change the point, even if its value is an integer
            x[broken] = 0.5
            fractional = np.union1d(fractional, broken)
        if not len(fractional):
            self._visit_exactly(node)
            if node.least is INF and value < min(target, self.near_miss[0] if self.near_miss else math.inf):
                self.near_miss = value, dyadic(np.where(self._is_integer, np.rint(x), x))
            return
        self._fix_by_reduced_costs(node, solution, target - value)
        if node is self.root and node.least is NEG_INF:  # an unfinished tree is to prove at least this much
            self._visit_exactly(node)
            return
        if node is self.root and math.isfinite(target) and self._box_free_integers(x):
            return
        trial = partial(self._trial, x=x, value=value) if self._work.share < 1 else None
        column = self._pseudocosts.choose(fractional, x, trial)
        self._branch(node, column, math.floor(x[column]), x[column] - math.floor(x[column]), value)

    def _box_free_integers(self, x: Any) -> bool:
        """Split the root to bound the free integers, and say whether it was. Outer children come first."""
        is_free = self._is_integer & np.isinf(self.cursor.lower) & np.isinf(self.cursor.upper)
        inner, outer = self.root, []
        for split in boxing_splits(np.flatnonzero(is_free), x, self._passes_target):
            sides = inner.branch(split.variable, split.at)
            inner = sides[not split.is_up_first]
            outer.append(sides[split.is_up_first])
        for node in [inner, *reversed(outer)] if outer else []:
            key = quotient(node.least) if self._is_best_first else 0.0
            heapq.heappush(self._open, (key, -next(self._order), node, None))
        return bool(outer)

    def _passes_target(self, split: Split) -> bool:
        """Whether floats expect the first side of the split to be closed."""
        target = _above(self._incumbent.float_target)
        with self.cursor.trying(split, split.is_up_first):
            status = self._solve(target) if self._work.share < 1 else "failed"
        return status in ("cut_off", "infeasible") or (status == "optimal" and self._lp.value > target)

    def _solve_within(self, node: Node, implied: Implied | None, cutoff: float) -> str:
        """Solve the node's relaxation, recording only those implied bounds that cut off its solution."""
        status = self._solve(cutoff)
        while status == "optimal" and implied is not None and implied.rounds and self._lp.value < cutoff:
            violated = implied.violated_by(self._lp.columns(self._lp.solution()), _VIOLATED)
            if not self._deducer.record(node, implied.proof_of(violated)):
                break
            status = self._solve(cutoff)
        return status

    def _solve(self, cutoff: float, most_pivots: int | None = None) -> str:
        limits.tick()
        pivots = self._lp.pivots
        self._rows.set_bounds(*self.cursor.ends)
        status = self._lp.solve(cutoff, most_pivots)
        self._work.count_solve(self._rows.matrix, self._lp.pivots - pivots)
        return status

    def _trial(self, column: int, is_up: bool, x: Any, value: float) -> float:
        target = _above(self._incumbent.float_target)
        with self.cursor.trying(Split(column, math.floor(x[column])), is_up):
            status = "infeasible" if self.cursor.box.is_empty else self._solve(target, _TRIAL_PIVOTS)
        if status in ("cut_off", "infeasible") or (status == "optimal" and self._lp.value > target):
            return math.inf
        return max(0.0, self._lp.value - value)

    def _branch(self, node: Node, column: int, at: int, fraction: float, value: float) -> None:
        down, up = node.branch(column, at)
        sides = [(down, fraction), (up, 1 - fraction)]
        for child, distance in sides if fraction > 0.3 else reversed(sides):  # the last is visited first
            key = quotient(child.least) if self._is_best_first else 0.0
            heapq.heappush(self._open, (key, -next(self._order), child, _Origin(column, distance, value)))

    def _prices(self, solution: Any) -> Prices:
        distance = abs(self._lp.value - self._incumbent.float_target)
        spare = min(_SPARE * distance, 1e-3 * abs(self._lp.value)) if math.isfinite(distance) else 0.0
        is_root = self.root.split is None  # whose bound an unfinished tree falls back on
        y = self._rows.prices(self._lp.duals(solution), 0.0 if is_root else spare)
        if self._problem.quadratic is None:
            return Prices(y)
        x = self._lp.columns(solution)
        return Prices(y, on_grid(np.arange(len(x)), x))

    def _try(self, node: Node, prices: Prices, closing: bool) -> Bound | None:
        """Give the node these dual values if they are useful, and return their bound; otherwise None.

        With `closing`, they are useful only if they prune the node.
        """
        box = self.cursor.box
        prices = self._rows.free_columns.balanced(prices)
        bound = box.price(box.objective, prices)
        terms = sum(len(box.rows[i]) for i in prices.y.places) + len(bound.slopes) + 30 * len(bound.curves)
        is_kept = self._incumbent.closes(bound.proved) if closing else bound.proved > NEG_INF
        if not closing and node is not self.root and bound.proved < self.root.least:
            is_kept = False  # rounding y has lost more than the splits have gained
        self._work.count_pricing(terms, is_kept)
        if not is_kept:
            return None
        node.prices, node.least = prices, bound.proved
        return bound

    def _close_by_ray(self, node: Node) -> bool:
        ray = self._lp.farkas_vector()
        if ray is None:
            return False
        rows = self._rows
        y = rows.with_signs(ray[rows.in_lp])
        contradiction = self._contradiction(y)
        if self._try(
            node, Prices(rows.farkas_vector(y, _SPARE * contradiction), is_farkas=True), closing=True
        ):
            return True
        # A rounding error has hit a column with no bound. The root's y has slack for such errors, so add a
        # multiple of the ray to it that raises its bound past the target.
        lift = self._incumbent.float_target - quotient(self.root.least)
        if (
            self._root_duals is None
            or self.root.prices is None
            or not math.isfinite(lift)
            or contradiction <= 0
        ):
            return False
        y = rows.prices(self._root_duals + 2 * lift / contradiction * ray, _SPARE * lift)
        return bool(self._try(node, Prices(y, self.root.prices.tangent), closing=True))

    def _contradiction(self, y: Any) -> float:
        """By how much the Farkas vector y proves infeasibility, ignoring terms whose bound is infinite."""
        rows, coefficients = self._rows, self._rows.transposed @ y
        sides = np.where(y > 0, rows.lower, rows.upper)
        ends = np.where(coefficients > 0, self.cursor.upper, self.cursor.lower)
        return float(
            y @ np.where(np.isfinite(sides), sides, 0) - coefficients @ np.where(np.isfinite(ends), ends, 0)
        )

    def _fix_by_reduced_costs(self, node: Node, solution: Any, room: float) -> None:
        """Reduced-cost fixing. Each tightened bound is recorded as a split with one child pruned."""
        cursor, slopes = self.cursor, self._lp.reduced_costs(solution)
        with np.errstate(divide="ignore", invalid="ignore"):
            moves = np.floor(max(room, 0.0) * (1 + 2 * _SPARE) / np.abs(slopes))
        columns = np.flatnonzero(self._is_integer & (moves < np.minimum(cursor.upper - cursor.lower, 1e6)))
        if not (len(columns) or node is self.root or self._is_best_first):
            return
        bound = self._try(node, self._prices(solution), closing=False) or NO_BOUND
        self._work.count_fixings(len(columns))
        for j in columns.tolist():
            end = cursor.lower[j] if slopes[j] > 0 else cursor.upper[j]
            if math.isfinite(end):
                at = int(end + moves[j]) if slopes[j] > 0 else int(end - moves[j]) - 1
                fixing = Split(j, at, bool(slopes[j] > 0))
                if self._incumbent.closes(cursor.peek(fixing, fixing.is_up_first, bound).proved):
                    node.fixings.append(fixing)
                    cursor.enter(fixing, not fixing.is_up_first)

    def _visit_exactly(self, node: Node) -> None:
        """Solve the node exactly: for a possible incumbent, a tie with the target, or a failure of floats."""
        box, variables = self.cursor.box, self._rows.variables.tolist()
        model = model_in(self._problem, box, variables[self._problem.matrix.height :])
        outcome = exact_optimum(model, None, True, False)
        self._work.count_exact_solve(self._rows.matrix)
        if isinstance(outcome, Farkas):
            self._close_by_rounding(node, Prices(as_entries(outcome.y, variables), is_farkas=True))
            return
        if isinstance(outcome, Gap):
            return
        w, ray = outcome.w, outcome.direction if isinstance(outcome, Ray) else None
        choice = self._split_for(w, ray)
        if isinstance(outcome, Ray):
            # An indicator may stop the ray elsewhere, so it counts only with a point from which none does.
            if choice is None or not self._problem._indicators:
                self.ray, self.ray_start = ray, w if choice is None else None
                return
        else:
            if choice is None:
                self._incumbent.offer(w)
            tangent = None if self._problem.quadratic is None else as_entries(w, list(range(box.width)))
            self._try(node, Prices(as_entries(outcome.y, variables), tangent), closing=False)
        if choice is not None and not self._incumbent.closes(node.least):
            self._branch(node, *choice, quotient(node.least))

    def _split_for(self, w: Vector, ray: Vector | None) -> tuple[int, int, float] | None:
        """A column, where to split it, and how far beyond that w is; None if w is feasible."""
        parts = {j: w.entry(j) - w.entry(j).floor() for j in self._integers.tolist() if w.entry(j).q != 1}
        if parts:
            column = max(parts, key=lambda j: min(parts[j], 1 - parts[j]))
            return column, int(w.entry(column).floor()), quotient(parts[column])
        switch = self._indicators.broken_exactly(w, ray)
        return None if switch is None else (switch, 0, 0.5)

    def _close_by_rounding(self, node: Node, farkas: Prices) -> None:
        """Prune the node by an exact Farkas vector, and try that vector at the root too.

        An infeasibility too small for floats may hold at every node, and each leaf would find it again.
        """
        self._try(node, farkas, closing=True)
        self.cursor.leave()
        if self._try(self.root, farkas, closing=True):
            self.root.fixings, self.root.split, self.root.children = [], None, ()
            self._open.clear()


class _Origin(NamedTuple):
    """What a node's parent was like, to learn a pseudocost from."""

    column: int
    distance: float
    value: float


def _above(target: float) -> float:
    return target + _NOISE * abs(target) + _NOISE
