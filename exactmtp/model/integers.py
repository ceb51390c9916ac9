"""The continuous problem that remains when the integer variables of a model are fixed."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from exactmtp.base.numbers import ZERO
from exactmtp.functions.building import restricted
from exactmtp.functions.cost import Nowhere
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem

_HALF = fmpq(1, 2)


def nearest_integers(problem: Problem, w: Vector) -> dict[int, fmpq]:
    return {j: fmpq((w.entry(j) + _HALF).floor()) for j in sorted(problem.integers)}


def with_integers_held(problem: Problem, values: Mapping[int, fmpq]) -> Problem:
    if problem._indicators:
        problem = problem._enforced_at(Vector.of([values.get(j, ZERO) for j in range(problem.matrix.width)]))
    costs = list(problem.costs)
    for j, value in values.items():
        cost = costs[j]
        costs[j] = cost if isinstance(cost, Nowhere) else restricted(cost, value, value)
    return problem.changed(costs=costs, integers=frozenset())
