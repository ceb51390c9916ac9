"""The block triangular form of a square sparse matrix, from the places of its nonzeros alone."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from exactmtp.base.limits import tick

_NONE = -1  # stands for no index
_MOST_SWEEPS = 60  # each costs a pass over the matrix; bases need a few, and only grids need more


class Block(NamedTuple):
    """A diagonal block. There is a nonzero at each (rows[k], columns[k])."""

    rows: list[int]
    columns: list[int]


def triangular_blocks(columns: Sequence[Collection[int]]) -> list[Block] | None:
    """The smallest blocks such that each column has nonzeros only in its own block's rows and earlier ones.

    `columns` holds the rows of each column's nonzeros. The result is None if no order of the rows was
    found that leaves the diagonal without a zero.

    >>> triangular_blocks([{0, 1, 2}, {1}, {0, 2}])
    [Block(rows=[1], columns=[1]), Block(rows=[0, 2], columns=[2, 0])]
    """
    owners = _matching(columns)
    if owners is None:
        return None
    own_row = dict(zip(owners, range(len(owners))))
    successors = [[owners[i] for i in column] for column in columns]
    return [Block([own_row[j] for j in part], part) for part in _strong_components(successors)]


def _matching(columns: Sequence[Collection[int]]) -> list[int] | None:
    """For each row, a column of its own that has a nonzero there (Pothen and Fan's augmenting paths)."""
    owners = [_NONE] * len(columns)
    waiting = _match_singletons(columns, owners)
    for sweep in range(_MOST_SWEEPS):
        if not waiting:
            break
        tick()
        visited: set[int] = set()
        left = [j for j in waiting if not _augment(columns, owners, j, visited, backwards=sweep % 2 == 1)]
        if len(left) == len(waiting):
            return None
        waiting = left
    return None if waiting else owners


def _match_singletons(columns: Sequence[Collection[int]], owners: list[int]) -> list[int]:
    """Match each row that has only one column left. Returns the unmatched columns, shortest first."""
    rows: list[list[int]] = [[] for _ in columns]
    for j, column in enumerate(columns):
        for i in column:
            rows[i].append(j)
    counts = list(map(len, rows))
    free = [True] * len(columns)
    singletons = [i for i, count in enumerate(counts) if count == 1]
    for row in singletons:  # which grows meanwhile
        for j in rows[row]:
            if free[j]:
                owners[row] = j
                free[j] = False
                for i in columns[j]:
                    counts[i] -= 1
                    if counts[i] == 1:
                        singletons.append(i)
    return sorted((j for j, is_free in enumerate(free) if is_free), key=lambda j: len(columns[j]))


def _augment(
    columns: Sequence[Collection[int]], owners: list[int], start: int, visited: set[int], backwards: bool
) -> bool:
    """Find a row for column `start`, where each column that loses its row finds another in turn."""
    path = [start]
    taken: list[int] = []  # path[k] takes the row taken[k] from path[k + 1]
    untried: list[list[int]] = []
    while path:
        if len(untried) < len(path):
            rows = list(columns[path[-1]])
            for row in rows:
                if owners[row] == _NONE:
                    for i, j in zip([*taken, row], path):
                        owners[i] = j
                    return True
            untried.append(rows[::-1] if backwards else rows)
        if not untried[-1]:
            del path[-1], untried[-1], taken[-1:]
            continue
        row = untried[-1].pop()
        if row not in visited:
            visited.add(row)
            taken.append(row)
            path.append(owners[row])
    return False


def _strong_components(successors: Sequence[Sequence[int]]) -> list[list[int]]:
    """Tarjan's algorithm without recursion. A component comes after all those that it leads to."""
    finished = len(successors)  # as a depth, beyond all that are on the stack
    lowest = [_NONE] * len(successors)  # the least depth on the stack that a node is known to reach
    stack: list[int] = []
    components = []
    for root in range(len(successors)):
        if lowest[root] != _NONE:
            continue
        lowest[root] = 0
        stack.append(root)
        path = [(root, 0, iter(successors[root]))]
        while path:
            node, depth, untried = path[-1]
            for other in untried:
                if lowest[other] == _NONE:
                    lowest[other] = len(stack)
                    path.append((other, len(stack), iter(successors[other])))
                    stack.append(other)
                    break
                if lowest[other] < lowest[node]:
                    lowest[node] = lowest[other]
            else:
                path.pop()
                if lowest[node] < depth:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    continue
                components.append(stack[depth:][::-1])
                for member in stack[depth:]:
                    lowest[member] = finished
                del stack[depth:]
    return components
