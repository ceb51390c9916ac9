"""Families for solvers of assignment, transport and flow problems. Supplies and capacities are integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random

from exactmtp.model.from_arrays import from_arrays
from exactmtp.model.problem import Problem
from exactmtp.testing.planting import is_large


def _costs(rng: Random, pairs: Sequence[tuple[int, int]]) -> list[int]:
    """Integer costs for pairs of nodes, in one of the patterns that are hard on such solvers."""
    nodes = range(1 + max(map(max, pairs)))
    size = 10 ** rng.choice([1, 3, 6, 7, 9])
    pattern = rng.choice(["uniform", "ties", "distances", "potentials", "forbidden", "magnitudes"])
    if pattern == "uniform":
        least = rng.choice([0, -size])
        return [rng.randint(least, size) for _ in pairs]
    if pattern == "ties":
        return [rng.randint(0, 2) for _ in pairs]
    if pattern == "distances":
        places = [rng.randint(0, size) for _ in nodes]
        return [abs(places[tail] - places[head]) for tail, head in pairs]
    if pattern == "potentials":  # large parts that belong to the nodes hide the small ones that decide
        parts = [rng.randint(0, size) for _ in nodes]
        return [parts[tail] + parts[head] + rng.randint(0, 9) for tail, head in pairs]
    if pattern == "forbidden":  # a large cost stands for a pair that must not be used
        return [size if rng.random() < 0.5 else rng.randint(0, 9) for _ in pairs]
    return [rng.randint(1, 9) * 10 ** rng.randint(0, 8) for _ in pairs]


def _bipartite(rng: Random, supplies: list[int], demands: list[int]) -> Problem:
    """An equation for each source and then each sink. The columns are the table of costs, row by row."""
    sides = supplies + demands
    pairs = [(source, sink) for source in range(len(supplies)) for sink in range(len(supplies), len(sides))]
    matrix = [[int(node in pair) for pair in pairs] for node in range(len(sides))]
    return from_arrays(_costs(rng, pairs), A=matrix, row_lower=sides, row_upper=sides, lower=0)


def _assignment(rng: Random) -> Problem:
    count = rng.randint(8, 14) if is_large(rng) else rng.randint(2, 7)
    return _bipartite(rng, [1] * count, [1] * count)


def _transport(rng: Random) -> Problem:
    """Supplies and demands come from a sparse plan, so some are zero and their partial sums agree."""
    least, most = (8, 14) if is_large(rng) else (2, 6)
    supplies = [0] * rng.randint(least, most)
    demands = [0] * rng.randint(least, most)
    largest = rng.choice([1, 9, 10**4])
    for _ in range(rng.randint(len(supplies), 3 * len(supplies))):
        amount = rng.randint(1, largest)
        supplies[rng.randrange(len(supplies))] += amount
        demands[rng.randrange(len(demands))] += amount
    return _bipartite(rng, supplies, demands)


def _integer_flows(rng: Random) -> Problem:
    """Arcs may be parallel, opposed or of no capacity. Moving a unit of supply may leave no feasible flow."""
    count = rng.randint(50, 200) if is_large(rng) else rng.randint(3, 20)
    nodes = range(rng.randint(2 + count // 6, 2 + count // 2))
    arcs = [(tail, head) for tail, head in (rng.sample(nodes, 2) for _ in range(count))]
    largest = rng.choice([1, 9, 10**4])
    capacities = [rng.randint(0, largest) for _ in arcs]
    flows = [rng.choice([0, capacity, rng.randint(0, capacity)]) for capacity in capacities]
    matrix = [[(tail == node) - (head == node) for tail, head in arcs] for node in nodes]
    supplies = [sum(entry * flow for entry, flow in zip(row, flows)) for row in matrix]
    if rng.random() < 0.3:
        source, sink = rng.sample(nodes, 2)
        supplies[source] += 1
        supplies[sink] -= 1
    costs = _costs(rng, arcs)
    return from_arrays(costs, A=matrix, row_lower=supplies, row_upper=supplies, lower=0, upper=capacities)


BUILDERS: dict[str, Callable[[Random], Problem]] = {
    "assignment": _assignment,
    "transport": _transport,
    "integer-flows": _integer_flows,
}
