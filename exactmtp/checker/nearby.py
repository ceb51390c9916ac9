"""Nearby models: applying a list of changes, and measuring it. The matrix A never changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, Infinity, quote
from exactmtp.checker.bounds import Invalid
from exactmtp.checker.scales import Scales
from exactmtp.functions.cost import Cost, Nowhere, linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.model.certificate import Change, Nearby
from exactmtp.model.problem import Problem

Changes = Mapping[int, Change]  # by variable: the columns, then the rows


def numbered_changes(problem: Problem, nearby: Nearby) -> Changes:
    changes = {}
    for kind, named, names, first in (
        ("column", nearby.columns, problem.column_names, 0),
        ("row", nearby.rows, problem.row_names, len(problem.column_names)),
    ):
        places = {name: first + k for k, name in enumerate(names)}
        for name, change in named.items():
            if name not in places:
                raise Invalid(f"the model has no {kind} {quote(name)}")
            changes[places[name]] = change
    return changes


def changed_model(problem: Problem, changes: Changes) -> Problem:
    costs = list(problem.costs)
    raises = {}
    for j, change in changes.items():
        costs[j] = _changed_cost(problem, j, change)
        if change.diagonal:
            raises[j] = problem.sign * change.diagonal
    if not raises:
        return problem.changed(costs=costs)
    if problem.quadratic is None or max(raises) >= len(problem.column_names):
        raise Invalid("only a column of a model with a quadratic term has a diagonal entry")
    return problem.changed(costs=costs, quadratic=problem.quadratic.with_diagonal(raises))


def _changed_cost(problem: Problem, j: int, change: Change) -> Cost:
    cost = problem.costs[j]
    if not (change.lower or change.upper or change.shift or change.cost):
        return cost
    if change.lower or change.upper:
        line = cost.affine()
        if line is None:
            raise Invalid(f"the cost of {problem.label(j)} is not linear, so it can only shift as a whole")
        slope, intercept = line
        cost = linear_cost(cost.lower + change.lower, cost.upper + change.upper, slope)
        if intercept and not isinstance(cost, Nowhere):
            cost = cost.tilted(ZERO, intercept)
    if isinstance(cost, Nowhere):
        raise Invalid(f"the bounds of {problem.label(j)} contradict each other after the change")
    if change.shift:
        if isinstance(cost, Curve):
            cost = Curve([x + change.shift for x in cost.xs], cost.vs, cost.fs, cost.left, cost.right)
        else:
            cost = cost.substituted(ONE, -change.shift)
    return cost.tilted(problem.sign * change.cost) if change.cost else cost


def largest_change(problem: Problem, changes: Changes, scales: Scales) -> fmpq:
    """The largest move, relative to the model's own numbers. `changed_model` must accept the changes."""
    largest = ZERO
    for j, change in changes.items():
        for move, scale in _moves(problem.costs[j], j, change, scales):
            if not scale:
                raise Invalid(f"the model has no number against which to measure {problem.label(j)}")
            largest = max(largest, abs(move) / scale)
    return largest


def _moves(cost: Cost, j: int, change: Change, scales: Scales) -> Iterator[tuple[fmpq, fmpq]]:
    """Each number that moves: by how much, and on what scale."""
    for end, move in (cost.lower, change.lower + change.shift), (cost.upper, change.upper + change.shift):
        if move and not isinstance(end, Infinity):
            yield move, scales.bound(j, end)
    if change.shift:
        yield change.shift, scales.unit(j)  # whatever lies between the bounds moves too
    if change.cost:
        yield change.cost, scales.cost(j)
    if change.diagonal:
        yield change.diagonal, scales.diagonal(j)
