"""Semi-continuous columns, which are 0 or else between their bounds."""

from __future__ import annotations

from collections.abc import Iterable

from exactmtp.base.numbers import ONE, ZERO, Extended
from exactmtp.base.refusals import unsupported, variable_named
from exactmtp.functions.cost import linear_cost
from exactmtp.model.constructs import Construct, Union
from exactmtp.model.lowering import with_constructs
from exactmtp.model.problem import Problem


def zero_or_between(
    name: str, column: int, lower: Extended, upper: Extended
) -> tuple[Extended, Extended, list[Construct]]:
    """The bounds of such a column, and a constraint that excludes the gap next to 0 if there is one."""
    if lower > upper:
        return ZERO, ZERO, []
    if lower <= 0 <= upper:
        return lower, upper, []
    return min(ZERO, lower), max(ZERO, upper), [Union(name, {column: ONE}, [(ZERO, ZERO), (lower, upper)])]


def with_semicontinuous(problem: Problem, columns: Iterable[int]) -> Problem:
    """The problem with these columns made semi-continuous. Their costs must be linear."""
    costs = list(problem.costs)
    constructs: list[Construct] = []
    for j in sorted(columns):
        name, cost = problem.column_names[j], costs[j]
        if cost.lower > cost.upper:  # such a cost no longer holds its objective coefficient
            found = "a semi-continuous domain whose lower bound is above its upper bound"
            raise unsupported(found, "fix the variable at 0", variable_named(name))
        lower, upper, gap = zero_or_between(name, j, cost.lower, cost.upper)
        slope, _ = cost.affine() or (ZERO, ZERO)
        costs[j] = linear_cost(lower, upper, slope)
        constructs += gap
    return with_constructs(problem.changed(costs=costs) if constructs else problem, constructs)
