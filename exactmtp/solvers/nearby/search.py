"""From pairs that are nearly feasible to checked proofs about nearby models."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.enclosures import precision, resolving_bits
from exactmtp.base.numbers import INF, NEG_INF, ZERO
from exactmtp.checker.bounds import Invalid, primal_point
from exactmtp.checker.claims import check_nearby
from exactmtp.checker.nearby import Changes, changed_model, largest_change, numbered_changes
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import (
    Bounds,
    Certificate,
    Change,
    Convexity,
    Named,
    Nearby,
    Optimal,
    Tree,
)
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.ranges import bound_ranges, clamped, slope_ranges
from exactmtp.solvers.nearby.fitting import (
    Pair,
    each_moved_bound,
    each_tilted_cost,
    merged,
    moved_bounds,
    tilted_costs,
    uncrossed_bounds,
)
from exactmtp.solvers.nearby.tightening import complementary, tightening
from exactmtp.solvers.nearby.widening import outward_moves
from exactmtp.solvers.quadratic.convexity import raised_witness
from exactmtp.solvers.results.answers import nearby_model
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import NearbyModel

DATA_TOL = fmpq(1, 10**12)  # some thousand roundings of a double
_SIZE_BITS = 128  # extra precision, for large smooth costs and the errors that add up over many
_SAMPLE_EVERY = 16  # one change in this many is measured early
_VISIBLE = fmpq(1, 10**11)  # a smaller change makes no difference to a float solver


class NearbySearch:
    """Looks for models within `tolerance` of `problem`. Irrational values are enclosed to within `gap`.

    The bounds may move by `for_bounds`, if that is more.
    """

    def __init__(
        self, problem: Problem, scales: Scales, tolerance: fmpq, gap: fmpq, for_bounds: fmpq = ZERO
    ) -> None:
        self._for_bounds = max(tolerance, for_bounds)
        self._problem = problem
        self._scales = scales
        self._tolerance = tolerance
        self._gap = gap

    @cached_property
    def _convexity(self) -> tuple[dict[int, Change], Convexity | None] | None:
        """The increases of Q's diagonal that make it convex, and the witness; None if none are found."""
        problem = self._problem
        if problem.quadratic is None:
            return {}, None
        sizes = [self._scales.diagonal(j) for j in range(problem.matrix.width)]
        found = raised_witness(regrouped(problem), sizes, self._tolerance) if all(sizes) else None
        if found is None:
            return None
        raises, witness = found
        return {j: Change(diagonal=problem.sign * amount) for j, amount in raises.items()}, witness

    @cached_property
    def convex_model(self) -> Problem | None:
        """The problem with its diagonal raised as far as need be, in the form that the methods take."""
        if self._convexity is None:
            return None
        raises, _ = self._convexity
        return regrouped(changed_model(self._problem, raises) if raises else self._problem)

    def widened(self, width: fmpq = ZERO) -> tuple[Changes, Convexity | None] | None:
        """Changes that make the model convex and move its bounds outward; None if there are none."""
        if self._convexity is None:
            return None
        raises, witness = self._convexity
        return merged(raises, outward_moves(self._problem, width)), witness

    def as_given(self, point: PrimalDual) -> Iterator[NearbyModel]:
        """Proofs that need no float solver: from the vectors as given, then clamped to their bounds."""
        problem = self.convex_model
        if problem is None:
            return
        n = problem.matrix.width
        yield from self._proofs(problem, Pair(point.w, point.y, point.w), ignore_far_bounds=False)
        w = clamped(point.w, bound_ranges(problem))
        slopes = slope_ranges(problem, primal_point(problem, w))
        y = clamped(point.y.negated(), slopes[n:]).negated()
        yield from self._proofs(problem, Pair(w, y, point.w))

    def refined(self, point: PrimalDual) -> Iterator[NearbyModel]:
        from exactmtp.solvers.nearby.refinement import refined

        problem = self.convex_model
        if problem is not None:
            pair = refined(
                problem, self._scales, Pair(point.w, point.y, point.w), self._for_bounds, self._tolerance
            )
            yield from self._proofs(problem, pair)

    def tightened(self, nearby: NearbyModel) -> Iterator[NearbyModel]:
        """The same x, in a model that uses the rest of the tolerance to close the duality gap."""
        problem = self.convex_model
        proof = nearby.result.certificate
        if problem is None or problem.has_smooth_costs or not isinstance(proof, Bounds):
            return
        if proof.x is None or proof.y is None:
            return
        w, y = proof.x.ordered(problem.column_names), proof.y.ordered(problem.row_names)
        tangent = w if proof.tangent is None else proof.tangent.ordered(problem.column_names)
        pair = Pair(w, y if problem.sense == "min" else y.negated(), tangent)
        pair = complementary(problem, self._scales, pair, self._tolerance)
        raises, witness = self._convexity or ({}, None)
        moves, slopes = tightening(problem, self._problem, self._scales, pair, self._tolerance)
        changes = merged(raises, moved_bounds(self._problem, w), moves, tilted_costs(problem, pair, slopes))
        try:
            tight = self.checked(changes, self._bounds(pair, witness))
        except Invalid:
            return
        yield tight

    def float_optima(self, guess: Vector | None, *, exact_vertex: bool) -> Iterator[PrimalDual]:
        """Optimal pairs from our own float solve, to be passed to `refined`."""
        from exactmtp.solvers.nearby.float_optimum import float_optimum

        solve = partial(
            float_optimum, scales=self._scales, gap=self._gap, guess=guess, exact_vertex=exact_vertex
        )
        point = None
        for point in filter(None, map(solve, self._solvable_models(guess))):
            yield point
        if point is None and self.convex_model is not None:
            # A float solver's tolerances are absolute, so on large numbers even it may see the rounding.
            moves = outward_moves(self._problem, self._for_bounds / 2)
            yield from filter(None, map(solve, self._if_near(self.convex_model, moves) if moves else []))

    def _solvable_models(self, guess: Vector | None) -> Iterator[Problem]:
        """The model itself, then one whose bounds admit the guess, if a float solver sees a difference."""
        problem = self.convex_model
        if problem is None:
            return
        yield from self._if_near(problem, uncrossed_bounds(problem))
        moves = {} if guess is None else moved_bounds(problem, guess)
        if largest_change(self._problem, moves, self._scales) > _VISIBLE:
            yield from self._if_near(problem, moves)

    def _if_near(self, problem: Problem, moves: Changes) -> list[Problem]:
        if largest_change(self._problem, moves, self._scales) > self._for_bounds:
            return []
        try:
            changed = changed_model(problem, moves) if moves else problem
        except Invalid:
            return []
        return [changed] if len(changed.proper_costs) == len(changed.costs) else []

    def _proofs(self, convex: Problem, pair: Pair, ignore_far_bounds: bool = True) -> Iterator[NearbyModel]:
        """The one proof that the pair gives, unless it needs too large a change."""
        limits.tick("fitting a nearby model")
        problem = self._problem
        raises, witness = self._convexity or ({}, None)
        x = primal_point(problem, pair.w)
        try:
            moves = self._gathered(each_moved_bound(problem, x), self._for_bounds)
            slopes = slope_ranges(convex, x if ignore_far_bounds else None)
            tilts = self._gathered(each_tilted_cost(convex, pair, slopes), self._tolerance)
            nearby = self.checked(merged(raises, moves, tilts), self._bounds(pair, witness))
        except Invalid:  # the change is too large, or the pair is at an open end of a domain
            return
        yield nearby

    def _gathered(self, changes: Iterator[tuple[int, Change]], tolerance: fmpq) -> dict[int, Change]:
        """Collect the changes. A sample is measured on the way, to reject a poor pair early."""
        gathered: dict[int, Change] = {}
        for j, change in changes:
            is_sampled = len(gathered) % _SAMPLE_EVERY == 0
            if is_sampled and largest_change(self._problem, {j: change}, self._scales) > tolerance:
                raise Invalid
            gathered[j] = change
        return gathered

    def _bounds(self, pair: Pair, witness: Convexity | None) -> Certificate:
        """The pair as a certificate. Its bounds are left open: the checker works them out anyway."""
        problem = self._problem
        tangent = None if problem.quadratic is None or pair.tangent is pair.w else pair.tangent
        columns = problem.column_names
        prices = Named.of(problem.row_names, pair.y if problem.sense == "min" else pair.y.negated())
        return Bounds(
            Named.of(columns, pair.w), prices, NEG_INF, INF, tangent and Named.of(columns, tangent), witness
        )

    def checked(self, changes: Changes, proof: Certificate) -> NearbyModel:
        """Raises `Invalid` unless the proof holds for the changed model, and that is within the tolerance."""
        problem = self._problem
        n = self._problem.matrix.width
        if not isinstance(proof, Optimal | Bounds | Tree):
            raise Invalid
        rows = {problem.row_names[j - n]: change for j, change in changes.items() if j >= n}
        columns = {problem.column_names[j]: change for j, change in changes.items() if j < n}
        limits.announce("checking")
        nearby = Nearby(self._for_bounds, rows, columns, proof)
        if self._for_bounds > self._tolerance:
            check_objective_change(problem, nearby, self._tolerance)
        with precision(resolving_bits(self._gap) + _SIZE_BITS if self._gap else 0):
            return nearby_model(nearby, check_nearby(problem, nearby), self._gap)


def check_objective_change(problem: Problem, nearby: Nearby, tolerance: fmpq) -> None:
    """Raises `Invalid` if the costs or Q change by more than the tolerance, whatever the bounds do."""
    changes = numbered_changes(problem, nearby)
    of_objective = {j: Change(cost=change.cost, diagonal=change.diagonal) for j, change in changes.items()}
    if largest_change(problem, of_objective, Scales.of(problem)) > tolerance:
        raise Invalid("it changes the objective by more than data_tol allows")
