"""The test (2.10) on a network: potentials that fit a flow, or a cycle round which it can be improved."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from flint import fmpq, fmpz

from exactmtp.base.limits import tick
from exactmtp.base.numbers import Extended, Infinity
from exactmtp.linalg.vector import Vector
from exactmtp.model.network import Arc

Cycle = dict[int, int]  # each arc, with +1 or -1 for more or less flow on it


def potentials_or_cycle(
    nodes: int, arcs: Sequence[Arc], slopes: Sequence[tuple[Extended, Extended]]
) -> Vector | Cycle:
    """y with y_tail - y_head between each arc's two slopes, by Bellman-Ford on the arcs that can change."""
    moves: list[tuple[int, int, int, int]] = []  # origin, target, arc, and +1 or -1 for its flow
    prices: list[fmpq] = []
    for k, ((tail, head), (low, high)) in enumerate(zip(arcs, slopes)):
        if not isinstance(high, Infinity):
            moves.append((tail, head, k, 1))
            prices.append(high)
        if not isinstance(low, Infinity):
            moves.append((head, tail, k, -1))
            prices.append(-low)
    lengths, denominator = Vector.in_integers(prices)
    leaving: list[list[tuple[int, int, int]]] = [[] for _ in range(nodes)]
    for move, ((origin, target, _, _), length) in enumerate(zip(moves, lengths)):
        leaving[origin].append((target, int(length), move))
    distance = [0] * nodes
    reached_by = [-1] * nodes
    waiting = [True] * nodes
    queue = deque(range(nodes))
    scans = 0
    while queue:
        origin = queue.popleft()
        waiting[origin] = False
        here = distance[origin]
        for target, step, move in leaving[origin]:
            if here + step < distance[target]:
                distance[target] = here + step
                reached_by[target] = move
                if not waiting[target]:
                    waiting[target] = True
                    queue.append(target)
        scans += 1
        if scans % nodes == 0:  # once a pass, so that looking for a cycle costs no more than the pass
            tick("looking for potentials")
            parents = [moves[move][0] if move >= 0 else -1 for move in reached_by]
            cycle = [moves[reached_by[node]] for node in _cycle(parents)]
            if cycle:
                return {arc: sign for _, _, arc, sign in cycle}
    return Vector([fmpz(-length) for length in distance], denominator)


def _cycle(parent: Sequence[int]) -> list[int]:
    """The nodes of a cycle among the parents, which has negative length; empty if there is none."""
    visitor = [-1] * len(parent)
    for start in range(len(parent)):
        node = start
        path = []
        while node >= 0 and visitor[node] < 0:
            visitor[node] = start
            path.append(node)
            node = parent[node]
        if node >= 0 and visitor[node] == start:
            return path[path.index(node) :]
    return []
