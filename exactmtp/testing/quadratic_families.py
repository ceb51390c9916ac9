"""Families for solvers that take only some QPs. Q is a multiple of F'F for a matrix F of integers."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from flint import fmpq

from exactmtp.base.numbers import INF, ONE, ZERO
from exactmtp.testing.planting import Plant, Rows, Variable, dot, is_large, random_integers

_BAND = 4  # neighbouring columns that a line of a large matrix joins, as the stages of a control problem do
_UNIT_BITS = (0, 0, 4, 8, 12)  # how far the units of rows or of columns differ, as a power of 2
_OBJECTIVE_BITS = (-20, -10, 0, 0, 0, 10, 20, 30, 40, 50)  # from tiny weights to those of a stiff penalty
_COLLINEAR_BITS = (3, 6, 9)  # two columns of F agree in this many bits, and of Q in twice as many


def _width(rng: Random) -> int:
    return rng.randint(50, 200) if is_large(rng) else rng.randint(2, 10)


def _lines(rng: Random, height: int, width: int) -> Rows:
    """A matrix of small integers: dense if it is narrow, and otherwise with a short band in each row."""
    if width <= 3 * _BAND:
        return random_integers(rng, height, width)
    lines = []
    for band in random_integers(rng, height, _BAND):
        before = rng.randint(0, width - _BAND)
        lines.append([ZERO] * before + band + [ZERO] * (width - _BAND - before))
    return lines


def _full_rank(rng: Random, width: int) -> Rows:
    """A factor with a diagonal block, so that Q is definite. Some have two columns that nearly coincide."""
    factor = _lines(rng, rng.choice([0, width // 2, width]), width)
    for j in range(width):
        factor.append([ZERO] * j + [fmpq(rng.randint(1, 3))] + [ZERO] * (width - j - 1))
    if rng.random() < 0.4:
        j = rng.randrange(1, width)
        multiple = 2 ** rng.choice(_COLLINEAR_BITS)
        for line in factor:
            line[j] += multiple * line[j - 1]
    return factor


def _in_mixed_units(rng: Random, plant: Plant) -> Plant:
    """Scale the objective and each column by a power of 2. Columns only grow, so F stays integer."""
    plant.scale_objective(fmpq(2) ** rng.choice(_OBJECTIVE_BITS))
    reach = rng.choice(_UNIT_BITS)
    for j, column in enumerate(plant.columns):
        unit = fmpq(2) ** rng.randint(0, reach)
        column.scale(1 / unit)
        for line in plant.matrix + plant.factor:
            line[j] *= unit
    return plant


def _strictly_convex(rng: Random) -> Plant:
    """Q is definite. Rows may repeat or combine others, and more may be tight than there are columns."""
    width = _width(rng)
    height = rng.randint(1, min(2 * width, 60))
    plant = Plant.on(rng, _lines(rng, height, width), degeneracy=rng.choice([0.2, 0.6]))
    x = [column.value for column in plant.columns]
    for _ in range(rng.randint(0, 3)):
        first, second = rng.choices(plant.matrix, k=2)
        sign, weight = rng.choice([1, -1]), rng.randint(-2, 2)
        entries = [sign * a + weight * b for a, b in zip(first, second)]
        plant.add_row(entries, Variable.around(rng, dot(entries, x), degeneracy=0.6))
    plant.factor = _full_rank(rng, width)
    if rng.random() < 0.5:  # as in control, where doing nothing is feasible
        for variable in plant.columns + plant.rows:
            variable.admit_zero()
    if rng.random() < 0.2:
        plant.add_marginal_row(rng)
    else:
        plant.scale_rows(rng, rng.choice(_UNIT_BITS))
    return _in_mixed_units(rng, plant)


def _box_qp(rng: Random) -> Plant:
    """There are no rows, and every bound is finite. Q is singular in a quarter of the cases."""
    width = _width(rng)
    degeneracy = rng.choice([0.2, 0.6])
    columns = [Variable.around(rng, fmpq(rng.randint(-4, 6)), degeneracy) for _ in range(width)]
    for column in columns:
        column.lower = max(column.lower, column.value - rng.randint(1, 9))
        column.upper = min(column.upper, column.value + rng.randint(1, 9))
    if rng.random() < 0.25:
        factor = _lines(rng, rng.randint(1, width - 1), width)
        factor[0][0] = ONE
    else:
        factor = _full_rank(rng, width)
    return _in_mixed_units(rng, Plant([], columns, [], factor))


def _least_squares(rng: Random) -> Plant:
    """½‖Fx - b‖² less its constant, with x free or with x ≥ 0. F may have a column twice."""
    width = _width(rng)
    factor = _full_rank(rng, width) + _lines(rng, rng.randint(1, width), width)
    if rng.random() < 0.3:
        columns = [Variable(fmpq(rng.randint(-9, 9), 4)) for _ in range(width)]
    else:
        columns = [_nonnegative(rng) for _ in range(width)]
    if rng.random() < 0.2:
        # Equal columns have equal reduced costs, or the linear cost would not be -F'b for any b.
        columns[-1] = Variable(columns[0].value, columns[0].dual, columns[0].lower)
        for line in factor:
            line[-1] = line[0]
    return _in_mixed_units(rng, Plant([], columns, [], factor))


def _nonnegative(rng: Random) -> Variable:
    if rng.random() < 0.5:
        return Variable(fmpq(rng.randint(1, 20), 4), ZERO, ZERO, INF)
    return Variable(ZERO, fmpq(rng.randint(0, 3)), ZERO, INF)


BUILDERS: dict[str, Callable[[Random], Plant]] = {
    "strictly-convex": _strictly_convex,
    "box-qp": _box_qp,
    "least-squares": _least_squares,
}
