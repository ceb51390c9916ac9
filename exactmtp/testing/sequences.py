"""Families of related models, for solvers that keep state. Each model is a small edit of the one before."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from flint import fmpq

from exactmtp.base.numbers import ONE, ZERO, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.model.problem import Problem
from exactmtp.solvers.solve import solve
from exactmtp.testing.edits import differences
from exactmtp.testing.planting import Plant

SEQUENCE_FAMILIES = ("lp-sequence", "qp-sequence")

_LENGTH = 10  # models in one sequence


def sequence(family: str, seed: int | str) -> Iterator[Problem]:
    """Models with the same matrices, whose numbers are exact in binary64. The QPs are strictly convex.

    >>> first, second, *_ = sequence("lp-sequence", seed=1)
    >>> first.matrix is second.matrix, first.costs == second.costs
    (True, False)
    """
    rng = Random(f"{family} {seed}")
    problem = solvable = _first(rng, family)
    for _ in range(_LENGTH):
        yield problem
        result = solve(problem)
        if result.status != "optimal" or result.x is None:
            problem = solvable  # the edit is taken back, as when a branch is pruned
            continue
        solvable = problem
        x = [rational(result.x.get(name, 0)) for name in problem.column_names]
        edits = [_with_cost_moved(rng, problem), _with_rhs_moved(rng, problem), _branched(rng, problem, x)]
        problem = rng.choice([edited for edited in edits if differences(edited, problem)])


def _first(rng: Random, family: str) -> Problem:
    height, width = rng.randint(2, 6), rng.randint(3, 8)
    plant = Plant.on(rng, [[fmpq(rng.randint(-4, 4)) for _ in range(width)] for _ in range(height)])
    if family == "qp-sequence":  # a triangular factor with ones on its diagonal has full rank
        plant.factor = [
            [ZERO] * i + [ONE] + [fmpq(rng.randint(-1, 1)) for _ in range(i + 1, width)] for i in range(width)
        ]
    return plant.build(family)[0]


def _step(rng: Random) -> fmpq:
    return fmpq(rng.choice([1, -1]) * rng.randint(1, 8), 4)


def _with_cost_moved(rng: Random, problem: Problem) -> Problem:
    j = rng.randrange(problem.matrix.width)
    costs = list(problem.costs)
    costs[j] = problem.curves[j].tilted(_step(rng))
    return problem.changed(costs=costs)


def _with_rhs_moved(rng: Random, problem: Problem) -> Problem:
    """As in control, where the measured state is a right-hand side."""
    j = problem.matrix.width + rng.randrange(problem.matrix.height)
    step = _step(rng)
    costs = list(problem.costs)
    costs[j] = linear_cost(costs[j].lower + step, costs[j].upper + step)
    return problem.changed(costs=costs)


def _branched(rng: Random, problem: Problem, x: list[fmpq]) -> Problem:
    """A new integer bound cuts off the optimum x, if the column's own bounds leave room for one."""
    j = rng.randrange(len(x))
    costs = list(problem.costs)
    slope, _ = costs[j].affine() or (ZERO, ZERO)
    branches = [(costs[j].lower, fmpq(x[j].ceil() - 1)), (fmpq(x[j].floor() + 1), costs[j].upper)]
    possible = [linear_cost(lower, upper, slope) for lower, upper in branches if lower <= upper]
    if possible:
        costs[j] = rng.choice(possible)
    return problem.changed(costs=costs)
