"""Flow problems: one column for each arc, and for each node a row, outflow - inflow = supply."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactmtp.base.limits import ticking
from exactmtp.base.numbers import ONE
from exactmtp.functions.cost import Cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem

Arc = tuple[int, int]  # tail and head


def flow_problem(
    node_names: Sequence[str],
    supplies: Sequence[fmpq],
    arc_names: Sequence[str],
    arcs: Sequence[Arc],
    costs: Sequence[Cost],
) -> Problem:
    minus = -ONE
    columns = [{} if tail == head else {tail: ONE, head: minus} for tail, head in ticking(arcs)]
    balances = [Curve.linear(supply, supply) for supply in ticking(supplies)]
    return Problem(arc_names, node_names, Matrix(len(node_names), columns), [*costs, *balances])


def arcs_of(problem: Problem) -> list[Arc] | None:
    """The arcs, if this is a flow problem, however it was given. A loop is shown at the first node."""
    rows = problem.costs[problem.matrix.width :]
    if problem.quadratic is not None or not rows or any(cost.lower != cost.upper for cost in rows):
        return None
    if problem.matrix.blocks:
        return None
    arcs = []
    minus = -ONE
    for column in problem.matrix.columns:
        if not column:
            arcs.append((0, 0))
            continue
        if len(column) != 2:
            return None
        (first, first_entry), (second, second_entry) = column.items()
        if first_entry == ONE and second_entry == minus:
            arcs.append((first, second))
        elif first_entry == minus and second_entry == ONE:
            arcs.append((second, first))
        else:
            return None
    return arcs
