"""Nearby models: applying a list of changes, and measuring its size. The matrix A never changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity, rational
from exactmtp.checker.bounds import Invalid, require_known
from exactmtp.checker.scales import Scales
from exactmtp.functions.cost import Cost, Nowhere, Proper, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.vector import largest_size
from exactmtp.model.certificate import Change, Nearby
from exactmtp.model.lines import Lines, MovedCosts
from exactmtp.model.problem import Indicator, Problem

Changes = Mapping[int, Change]  # by variable: the columns, then the rows


def numbered_changes(problem: Problem, nearby: Nearby) -> Changes:
    changes: dict[int, Change] = {}
    for kind, named, names, first in (
        ("column", nearby.columns, problem.column_names, 0),
        ("row", nearby.rows, problem.row_names, len(problem.column_names)),
    ):
        require_known(named, names, kind)
        if (kind == "row" or problem.quadratic is None) and any(change.diagonal for change in named.values()):
            raise Invalid("only a column of a model with a quadratic term has a diagonal entry")
        changes |= {j: change for j, change in enumerate(map(named.get, names), first) if change}
    return changes


def changed_model(problem: Problem, changes: Changes) -> Problem:
    costs, indicators = list(problem.costs), dict(problem._indicators)
    curved = set(problem._lines.curved)
    raises, linear = {}, {}
    for j, change in changes.items():
        if j in indicators:
            if change.shift or change.cost:
                raise Invalid(f"only the bounds of {problem.label(j)} can change")
            switch, value, lower, upper = indicators[j]
            indicators[j] = Indicator(switch, value, lower + change.lower, upper + change.upper)
        elif j in curved or change.shift:
            costs[j] = _changed_cost(problem, j, change)
        else:
            linear[j] = change
        if change.diagonal:
            raises[j] = problem.sign * change.diagonal
    # A cost that was changed individually may have become linear, or have shifted.
    lines = problem._lines if len(linear) == len(changes) else Lines.of(costs)
    lines = lines.moved(
        list(linear),
        lower=[change.lower for change in linear.values()],
        upper=[change.upper for change in linear.values()],
        slopes=[change.cost if problem.sense == "min" else -change.cost for change in linear.values()],
    )
    if crossed := lines.crossed(list(linear)):
        raise _contradiction(problem, crossed[0])
    quadratic = None if problem.quadratic is None else problem.quadratic.with_diagonal(raises)
    moved = MovedCosts(costs, linear, lines)
    return problem.changed(costs=moved, quadratic=quadratic, _indicators=indicators)


def _contradiction(problem: Problem, j: int) -> Invalid:
    return Invalid(f"the bounds of {problem.label(j)} contradict each other after the change")


def check_no_point_is_lost(problem: Problem, changed: Problem) -> None:
    """Refuse tightened bounds. Even a tiny tightening can cut off an integer point, such as the optimum."""
    for j, (before, after) in enumerate(zip(problem._bounded, changed._bounded)):
        if after.lower > before.lower or after.upper < before.upper:
            raise Invalid(f"the nearby model of a tree must not narrow the bounds of {problem.label(j)}")


def _changed_cost(problem: Problem, j: int, change: Change) -> Cost:
    """The cost after the change: first the bounds and the objective coefficient, and then the shift."""
    if not (change.lower or change.upper or change.shift or change.cost):
        return problem.costs[j]
    cost = _moved_and_tilted(problem, j, change)
    if isinstance(cost, Nowhere):
        raise _contradiction(problem, j)
    if not change.shift:
        return cost
    if isinstance(cost, Curve):
        return Curve([x + change.shift for x in cost.xs], cost.vs, cost.fs, cost.left, cost.right)
    return cost.substituted(ONE, -change.shift)


def _moved_and_tilted(problem: Problem, j: int, change: Change) -> Cost:
    cost = problem.costs[j]
    tilt = change.cost if problem.sense == "min" else -change.cost
    lower = cost.lower + change.lower if change.lower else cost.lower
    upper = cost.upper + change.upper if change.upper else cost.upper
    if upper == lower:
        upper = lower  # the same object, which is how later code recognises an equality
    line = cost.affine()
    if line is not None:
        slope, intercept = line
        moved = linear_cost(lower, upper, slope + tilt if tilt else slope)
        if intercept and not isinstance(moved, Nowhere):
            return moved.tilted(ZERO, intercept)
        return moved
    if isinstance(cost, Nowhere) and lower == upper:
        return _fixed(problem, j, cost.unrestricted, lower).tilted(tilt)
    if change.lower or change.upper:
        raise Invalid(f"the cost of {problem.label(j)} is not linear, so it can only shift as a whole")
    return cost if isinstance(cost, Nowhere) else cost.tilted(tilt)


def _fixed(problem: Problem, j: int, cost: Proper, x: Extended) -> Proper:
    """The cost restricted to x, the one point at which its contradictory bounds now meet."""
    if isinstance(x, fmpq) and x in cost.regular_domain:
        if isinstance(cost, Curve):
            return Curve.linear(x, x).tilted(ZERO, rational(cost.value(x)))
        fixed = cost.fixed_at(x)
        if fixed is not None:
            return fixed
    raise Invalid(f"the cost of {problem.label(j)} cannot be fixed where its bounds meet")


def largest_change(problem: Problem, changes: Changes, scales: Scales) -> fmpq:
    """The largest change, relative to the model's own numbers."""
    sizes = []
    for j, change in changes.items():
        for move, scale in _moves(problem._bounded[j], j, change, scales):
            if not scale:
                raise Invalid(f"the model has no number against which to measure {problem.label(j)}")
            sizes.append(move / scale)
    return largest_size(sizes)


def _moves(cost: Cost | Indicator, j: int, change: Change, scales: Scales) -> Iterator[tuple[fmpq, fmpq]]:
    """For each number that changes, the amount and the scale against which it is measured."""
    ends = [(cost.lower, change.lower)]
    if cost.upper is not cost.lower or change.upper != change.lower:  # an equality is measured once
        ends.append((cost.upper, change.upper))
    for end, own_move in ends:
        move = own_move + change.shift if change.shift else own_move
        if move and not isinstance(end, Infinity):
            yield move, scales.bound(j, end)
    if change.shift:
        yield change.shift, scales.unit(j)  # whatever lies between the bounds moves too
    if change.cost:
        yield change.cost, scales.cost(j)
    if change.diagonal:
        yield change.diagonal, scales.diagonal(j)
