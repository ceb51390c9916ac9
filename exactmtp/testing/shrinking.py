"""A failing problem made as small and plain as it can be while it still fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended, Infinity
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem


def shrink(problem: Problem, still_fails: Callable[[Problem], bool], attempts: int) -> Problem:
    """Each accepted edit removes something or shortens a number, so this ends even with attempts to spare."""
    changed = True
    while changed:
        changed = False
        for edit in _without_lines, _with_plainer_costs, _with_plainer_entries:
            skipped = 0  # edits that failed stay behind when the list is made anew
            while (
                candidate := next((c for k, c in enumerate(edit(problem)) if k >= skipped), None)
            ) is not None:
                if not attempts:
                    return problem
                attempts -= 1
                if still_fails(candidate):
                    problem, changed = candidate, True
                else:
                    skipped += 1
    return problem


def _part(problem: Problem, columns: Sequence[int], rows: Sequence[int]) -> Problem:
    n, quadratic = problem.matrix.width, problem.quadratic and problem.quadratic.block(columns, columns)
    return replace(
        problem,
        column_names=[problem.column_names[j] for j in columns],
        row_names=[problem.row_names[i] for i in rows],
        matrix=problem.matrix.block(rows, columns),
        costs=[*(problem.costs[j] for j in columns), *(problem.costs[n + i] for i in rows)],
        quadratic=quadratic if quadratic and any(quadratic.columns) else None,
    )


def _remainders(count: int) -> Iterator[list[int]]:
    """Without a half, without a quarter, and so on down to without one. One always stays."""
    size = count // 2
    while size:
        yield from (
            [k for k in range(count) if not start <= k < start + size] for start in range(0, count, size)
        )
        size //= 2


def _without_lines(problem: Problem) -> Iterator[Problem]:
    n, m = problem.matrix.width, problem.matrix.height
    yield from (_part(problem, range(n), rows) for rows in _remainders(m))
    yield from (_part(problem, columns, range(m)) for columns in _remainders(n))
    if problem.quadratic is not None:
        yield replace(problem, quadratic=None)


def _plainer(value: Extended) -> list[fmpq]:
    if isinstance(value, Infinity) or not value:
        return []
    options = [ONE if value > 0 else -ONE, fmpq(round(value))]
    return [
        ZERO,
        *(
            a
            for k, a in enumerate(options)
            if a and a not in options[:k] and a.height_bits() < value.height_bits()
        ),
    ]


def _plainer_costs(cost: Cost, is_row: bool) -> Iterator[Cost]:
    lower, upper, line = cost.lower, cost.upper, cost.affine()
    if line is None:
        yield linear_cost(lower, upper)
        return
    if lower is not NEG_INF and upper is not INF:
        yield from (linear_cost(lower, INF, line[0]), linear_cost(NEG_INF, upper, line[0]))
    if lower == upper and is_row:
        yield from (linear_cost(side, side) for side in _plainer(lower))
    yield from (linear_cost(lower, upper, slope) for slope in _plainer(line[0]))
    yield from (linear_cost(end, upper, line[0]) for end in _plainer(lower) if end <= upper)
    yield from (linear_cost(lower, end, line[0]) for end in _plainer(upper) if lower <= end)


def _with_plainer_costs(problem: Problem) -> Iterator[Problem]:
    costs = problem.costs
    for j, cost in enumerate(costs):
        for plainer in _plainer_costs(cost, j >= problem.matrix.width):
            yield replace(problem, costs=[*costs[:j], plainer, *costs[j + 1 :]])


def _with_plainer_entries(problem: Problem) -> Iterator[Problem]:
    columns = problem.matrix.columns
    for j, column in enumerate(columns):
        for i, entry in column.items():
            for plainer in _plainer(entry):
                edited = {k: a for k, a in (column | {i: plainer}).items() if a}
                yield replace(
                    problem, matrix=Matrix(problem.matrix.height, [*columns[:j], edited, *columns[j + 1 :]])
                )
