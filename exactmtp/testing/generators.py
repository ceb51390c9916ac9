"""Families of hard problems with an exact answer. Every number is exact in binary64."""

from __future__ import annotations

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, ONE, ZERO, rational
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.answers import proved
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.solve import solve
from exactmtp.testing import flow_families, integer_families, quadratic_families
from exactmtp.testing.planting import Plant, Variable, dot, random_integers, random_margin

# Textbook models on which the simplex method can cycle: rows (all ≤, with x ≥ 0), right-hand sides, solution,
# duals and reduced costs. The first is Beale's; the second is in Chvátal's "Linear Programming".
_CYCLING = (
    (["1/4 -8 -1 9", "1/2 -12 -1/2 3", "0 0 1 0"], "0 0 1", "1 0 1 0", "0 -3/2 -5/4", "0 2 0 21/2"),
    (["1/2 -11/2 -5/2 9", "1/2 -3/2 -1/2 1", "1 0 0 0"], "0 0 1", "1 0 1 0", "0 -18 -1", "0 30 0 42"),
)
_SCALING_BITS = (6, 10, 14)  # the largest exponent of the scaling factors, which are powers of 2


class Planted(NamedTuple):
    """A generated problem with its exact answer.

    Attributes:
        problem: The problem. Every number in it is exactly a double.
        answer: The `Result`, with a certificate that has been checked.
    """

    problem: Problem
    answer: Result


def _plain(rng: Random) -> Plant:
    return Plant.on(rng, random_integers(rng, rng.randint(2, 7), rng.randint(2, 8)))


def _degenerate(rng: Random) -> Plant:
    """More rows than columns, small entries, and many active bounds with a dual value of 0."""
    matrix = random_integers(rng, height=rng.randint(4, 10), width=rng.randint(2, 6), size=2)
    return Plant.on(rng, matrix, degeneracy=0.6)


def _ill_conditioned(rng: Random) -> Plant:
    """A multiple of the Hilbert matrix, or rows that are nearly equal."""
    n = rng.randint(3, 8)
    if rng.random() < 0.5:
        multiple = math.lcm(*range(1, 2 * n))  # which makes every entry an integer
        return Plant.on(rng, [[fmpq(multiple, i + j + 1) for j in range(n)] for i in range(n)])
    (common,) = random_integers(rng, 1, n)
    margin = fmpq(1, 2 ** rng.randint(8, 30))
    rows = [[a + margin * b for a, b in zip(common, row)] for row in random_integers(rng, n, n)]
    return Plant.on(rng, rows)


def _badly_scaled(rng: Random) -> Plant:
    """A plain problem with each row and column scaled by its own power of 2."""
    plant = _plain(rng)
    reach = rng.choice(_SCALING_BITS)
    plant.scale_rows(rng, reach)
    for j, column in enumerate(plant.columns):
        factor = fmpq(2) ** rng.randint(-reach, reach)
        column.scale(factor)
        for entries in plant.matrix:
            entries[j] /= factor
    return plant


def _nearly_infeasible(rng: Random) -> Plant:
    """A plain problem with a last row that makes it barely feasible or barely infeasible."""
    plant = _plain(rng)
    plant.add_marginal_row(rng)
    return plant


def _nearly_unbounded(rng: Random) -> Plant:
    """A new column cancels a sum of others. Its cost makes the model barely bounded or barely unbounded."""
    plant = _plain(rng)
    margin = random_margin(rng)
    weights = [fmpq(rng.randint(0 if j else 1, 2)) for j in range(len(plant.columns))]
    for column, weight in zip(plant.columns, weights):
        if weight:
            column.upper = INF
            column.dual = ZERO
            column.proof = weight if margin < 0 else ZERO
    undoing = Variable(ZERO, dual=margin, lower=ZERO, proof=ONE if margin < 0 else ZERO)
    plant.add_column([-dot(weights, row) for row in plant.matrix], undoing)
    return plant


def _cycling(rng: Random) -> Plant:
    """One to three of the textbook models side by side, with their columns shuffled."""
    plant = Plant([], [], [])
    for _ in range(rng.randint(1, 3)):
        lines, *texts = rng.choice(_CYCLING)
        rhs, x, duals, reduced = ([rational(word) for word in str(text).split()] for text in texts)
        order = rng.sample(range(4), 4)
        before = len(plant.columns)
        for j in order:
            plant.add_column([ZERO] * len(plant.rows), Variable(x[j], reduced[j], ZERO))
        for line, upper, dual in zip(lines, rhs, duals):
            entries = [rational(word) for word in line.split()]
            row = Variable(dot(entries, x), dual, upper=upper)
            plant.add_row([ZERO] * before + [entries[j] for j in order], row)
    return plant


def _rank_deficient(rng: Random) -> Plant:
    """The matrix is a product of low rank, and has more equations than that rank."""
    rank = rng.randint(1, 3)
    left = random_integers(rng, height=rank + rng.randint(1, 4), width=rank, size=2)
    right = random_integers(rng, height=rank + rng.randint(1, 4), width=rank, size=2)
    plant = Plant.on(rng, [[dot(a, b) for b in right] for a in left])
    for row in plant.rows[: rank + 1]:
        row.lower = row.upper = row.value
    return plant


def _singular_qp(rng: Random) -> Plant:
    """Q is the Gram matrix of fewer rows than there are columns."""
    plant = _plain(rng)
    plant.factor = random_integers(rng, rng.randint(1, len(plant.columns) - 1), len(plant.columns), 3)
    plant.factor[0][0] = ONE
    return plant


def _piecewise(rng: Random) -> Plant:
    """Each column's cost has up to three kinks near the solution."""
    plant = _plain(rng)
    for column in plant.columns:
        column.kinks = [(fmpq(step, 2), fmpq(rng.randint(1, 3))) for step in rng.sample(range(-4, 5), 3)]
    return plant


def _networks(rng: Random) -> Plant:
    """A flow problem in which each arc is empty, full, or just short of full."""
    nodes = rng.randint(3, 7)
    arcs = [rng.sample(range(nodes), 2) for _ in range(rng.randint(nodes, 3 * nodes))]
    matrix = [[fmpq((tail == i) - (head == i)) for tail, head in arcs] for i in range(nodes)]
    columns = []
    for _ in arcs:
        capacity = fmpq(rng.randint(2, 9))
        dual = fmpq(rng.randint(0, 4))
        flow, reduced = rng.choice([(ZERO, dual), (capacity, -dual), (capacity - 1, ZERO)])
        columns.append(Variable(flow, reduced, ZERO, capacity if reduced < 0 or rng.random() < 0.5 else INF))
    supplies = [dot(row, [column.value for column in columns]) for row in matrix]
    return Plant(matrix, columns, [Variable(b, fmpq(rng.randint(-5, 5)), b, b) for b in supplies])


_BUILDERS: dict[str, Callable[[Random], Plant]] = {
    "degenerate": _degenerate,
    "ill-conditioned": _ill_conditioned,
    "badly-scaled": _badly_scaled,
    "nearly-infeasible": _nearly_infeasible,
    "nearly-unbounded": _nearly_unbounded,
    "cycling": _cycling,
    "rank-deficient": _rank_deficient,
    "singular-qp": _singular_qp,
    "piecewise": _piecewise,
    "networks": _networks,
}
GENERAL_FAMILIES = tuple(_BUILDERS)
SPECIAL_FAMILIES = (*quadratic_families.BUILDERS, *flow_families.BUILDERS)
FAMILIES = GENERAL_FAMILIES + SPECIAL_FAMILIES
"""The names of the families of continuous problems that `generate` and `fuzz` take."""
INTEGER_FAMILIES = tuple(integer_families.BUILDERS)
"""The names of the families of problems with integer variables."""

_PLANTED = _BUILDERS | quadratic_families.BUILDERS
# These are solved instead: duals cannot prove an integer optimum, and would spoil the ties in a flow's costs.
_SOLVED = integer_families.BUILDERS | flow_families.BUILDERS


def generate(family: str, seed: int | str | Random) -> Planted:
    """Generate one hard problem, and return it with its exact answer.

    Args:
        family: One of `FAMILIES` or `INTEGER_FAMILIES`.
        seed: The same seed gives the same problem.

    Examples:
        >>> problem, answer = generate("degenerate", seed=1)
        >>> answer.status
        'optimal'
    """
    known = FAMILIES + INTEGER_FAMILIES
    if family not in known:
        raise InputError(f"the family must be one of {', '.join(known)}, not {family!r}")
    rng = seed if isinstance(seed, Random) else Random(f"{family} {seed}")
    if family in _SOLVED:
        problem = _SOLVED[family](rng).changed(name=family)
        answer = solve(problem)
    else:
        problem, certificate = _PLANTED[family](rng).build(family)
        answer = proved(problem, certificate)
    if answer.certificate is None:
        raise ArithmeticError(answer.reason)
    return Planted(problem, answer)
