"""What changes within a tolerance can do to a proof, measured without looking for a nearby model."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress, count

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ZERO, Extended, Infinity
from exactmtp.checker.bounds import dual_point, primal_point
from exactmtp.checker.nearby import largest_change
from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Numerator, Vector, pairwise_sum
from exactmtp.model.certificate import (
    EmptyDomain,
    Infeasible,
    Unbounded,
)
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.ranges import slope_ranges
from exactmtp.solvers.nearby.fitting import (
    Pair,
    merged,
    moved_bounds,
    tilted_costs,
    uncrossed_bounds,
)
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import Result


def may_close_margin(
    result: Result, w: Vector | None, rival: Vector | None, tolerance: fmpq, margin: Extended
) -> bool:
    """Whether, to first order, relative changes within `tolerance` can move a refutation by over `margin`.

    Changed bounds move the dual bound of the result's y. Changed objective coefficients move the objective
    value of w, or the amount by which w beats the point `rival`.
    """
    problem, scales, y = result.problem, Scales.of(result.problem), result.ordered("y")

    def reach(vector: Vector, scale: Callable[[int, Numerator], fmpq]) -> fmpq:
        terms = [abs(a) * scale(j, a) for j, a in enumerate(vector.numerators) if a]
        return pairwise_sum(terms) / vector.denominator

    def end(j: int, entry: Numerator) -> Extended:
        return problem.costs[j].upper if entry > 0 else problem.costs[j].lower

    def of_bound(j: int, entry: Numerator) -> fmpq:
        return scales.bound(j, end(j, entry))

    def at_most_of_bound(j: int, entry: Numerator) -> fmpq:
        """No unit exceeds the model's length, and the unit of a dense row is expensive to compute."""
        bound = end(j, entry)
        return scales.length if isinstance(bound, Infinity) else max(abs(bound), scales.length)

    by_costs = ZERO
    if w is not None:  # a change of costs gains nothing on the entries that both points share
        steps = [w] if rival is None else [w, w.minus(rival)]
        by_costs = min(reach(primal_point(problem, step), lambda j, _: scales.cost(j)) for step in steps)
    if y is None:
        return tolerance * by_costs > margin
    v = dual_point(problem, y if problem.sense == "min" else y.negated(), w)
    return all(tolerance * (by_costs + reach(v, scale)) > margin for scale in (at_most_of_bound, of_bound))


def is_hopeless(result: Result, tolerance: fmpq) -> bool:
    """Whether the result's conflict or ray survives every change to the data within `tolerance`."""
    problem = result.problem
    scales = Scales.of(problem)
    proof = result.certificate
    if isinstance(proof, EmptyDomain):
        # Each of two crossed bounds may move, and so cover half of the way.
        return largest_change(problem, uncrossed_bounds(problem), scales) >= 2 * tolerance
    if isinstance(proof, Infeasible):
        direction = dual_point(problem, proof.y.ordered(problem.row_names))
        box = {j: problem.costs[j].domain for j in compress(count(), direction.numerators)}
    elif isinstance(proof, Unbounded):
        direction = primal_point(problem, proof.ray.ordered(problem.column_names))
        slopes = slope_ranges(regrouped(problem))
        box = {j: Interval(*slopes[j]) for j in compress(count(), direction.numerators)}
    else:
        return result.status == "infeasible" and not tolerance
    supremum = ZERO
    for j, interval in box.items():
        entry = direction.entry(j)
        end = interval.upper if entry > 0 else interval.lower
        if not isinstance(end, Infinity):
            scale = scales.bound(j, end) if isinstance(proof, Infeasible) else scales.cost(j)
            supremum += entry * end + abs(entry) * tolerance * scale
    return supremum < 0 or not tolerance


def backward_error(problem: Problem, scales: Scales, point: PrimalDual) -> fmpq:
    """The largest relative change of a bound or a cost that makes both vectors feasible as they are."""
    working = regrouped(problem)
    tilts = tilted_costs(working, Pair(point.w, point.y, point.w), slope_ranges(working))
    return largest_change(problem, merged(moved_bounds(problem, point.w), tilts), scales)
