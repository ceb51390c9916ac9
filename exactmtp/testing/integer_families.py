"""Families of small integer models. Each integer column has few values, so branch and bound ends soon."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from exactmtp.base.numbers import INF, NEG_INF, rational
from exactmtp.functions.cost import Cost, linear_cost
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem

# These range from well above a solver's integrality and feasibility tolerances to well below them.
_MARGINS = (1e-2, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9, 1e-12)
_BIG_MS = (1e3, 1e5, 1e6, 1e7, 1e8, 1e9)

Terms = dict[int, float]


@dataclass
class _Model:
    """A minimisation that is stated in floats, so that every number is exact in binary64."""

    columns: list[Cost] = field(default_factory=list)
    row_bounds: list[Cost] = field(default_factory=list)
    rows: list[Sparse] = field(default_factory=list)
    integers: set[int] = field(default_factory=set)

    def add_column(self, lower: float, upper: float, slope: float, is_integer: bool = True) -> int:
        index = len(self.columns)
        self.columns.append(linear_cost(rational(lower), rational(upper), rational(slope)))
        if is_integer:
            self.integers.add(index)
        return index

    def add_row(self, terms: Terms, lower: float | None = None, upper: float | None = None) -> None:
        self.rows.append({j: rational(entry) for j, entry in terms.items() if entry})
        self.row_bounds.append(
            linear_cost(
                NEG_INF if lower is None else rational(lower), INF if upper is None else rational(upper)
            )
        )

    def problem(self) -> Problem:
        return Problem(
            [f"x{j}" for j in range(len(self.columns))],
            [f"r{i}" for i in range(len(self.rows))],
            Matrix(len(self.columns), self.rows).transposed(),
            self.columns + self.row_bounds,
            integers=frozenset(self.integers),
        )


def _numbers(rng: Random) -> Callable[[int, int], float]:
    """How one model draws its data from a range: as integers, as prices in cents, or with all 53 bits."""
    digits = rng.choice([0, 0, 2, 17])
    return lambda low, high: round(rng.uniform(low, high), digits)


def _activity(terms: Terms, point: Sequence[float]) -> float:
    return sum(entry * point[j] for j, entry in terms.items())


def _add_box(model: _Model, rng: Random, number: Callable[[int, int], float], width: int) -> list[int]:
    """Adds integer columns of up to six values each, and returns a point within their bounds."""
    point = []
    for _ in range(width):
        value = rng.randint(-3, 6)
        model.add_column(value - rng.randint(0, 2), value + rng.randint(1, 3), number(-9, 9))
        point.append(value)
    return point


def _big_m(rng: Random) -> Problem:
    """Sites serve a demand. A big-M row allows a site's supply only if its binary variable is 1."""
    model, number = _Model(), _numbers(rng)
    big = rng.choice(_BIG_MS)
    supplies = []
    for _ in range(rng.randint(2, 5)):
        capacity = number(5, 40)
        is_open = model.add_column(0, 1, number(10, 200))
        supply = model.add_column(0, rng.choice([capacity, big]), number(1, 9), is_integer=False)
        model.add_row({supply: 1, is_open: -big}, upper=0)
        if rng.random() < 0.5:  # an open site has a minimum output
            model.add_row({supply: 1, is_open: -big}, lower=number(1, 15) - big)
        supplies.append(supply)
    model.add_row({supply: number(1, 3) for supply in supplies}, lower=number(5, 60))
    if rng.random() < 0.5:
        model.add_row(dict.fromkeys(sorted(model.integers), 1), upper=rng.randint(1, 2))
    return model.problem()


def _near_integer(rng: Random) -> Problem:
    """Each right-hand side is just above or just below the row's activity at an integer point."""
    model, number = _Model(), _numbers(rng)
    point = _add_box(model, rng, number, rng.randint(2, 5))
    for _ in range(rng.randint(1, 4)):
        columns = rng.sample(range(len(point)), rng.randint(1, len(point)))
        terms = {j: rng.choice([1, -1]) * number(1, 9) for j in columns}
        rhs = _activity(terms, point) + rng.choice([1, -1]) * rng.choice(_MARGINS)
        model.add_row(terms, upper=rhs)
    return model.problem()


def _parity(rng: Random) -> Problem:
    """Equations whose entries share a factor that the right-hand side may lack. A binary may fix that."""
    model, number = _Model(), _numbers(rng)
    point = _add_box(model, rng, number, rng.randint(3, 5))
    for _ in range(rng.randint(1, 2)):
        factor = rng.choice([2, 2, 3, 5])
        terms: Terms = {j: factor * rng.randint(-4, 4) for j in range(len(point))}
        rhs = _activity(terms, point) + rng.choice([0, 1, 1])
        if rng.random() < 0.5:
            terms[model.add_column(0, 1, number(10, 50))] = rng.choice([1, factor + 1])
        unit = rng.choice([1, 1, 0.125, 1024])  # a power of 2 hides the factor and rounds nothing
        model.add_row({j: unit * entry for j, entry in terms.items()}, unit * rhs, unit * rhs)
    return model.problem()


def _general_integer(rng: Random) -> Problem:
    """Dense rows around a point, with entries that may be large, and up to two continuous columns."""
    model, number = _Model(), _numbers(rng)
    point = _add_box(model, rng, number, rng.randint(2, 5))
    for _ in range(rng.randint(0, 2)):
        model.add_column(0, number(1, 9), number(-9, 9), is_integer=False)
        point.append(1)
    size = rng.choice([9, 9, 1000, 10**6])
    for _ in range(rng.randint(2, 5)):
        terms = {j: number(-size, size) for j in range(len(point)) if rng.random() < 0.8}
        level = _activity(terms, point)
        lower, upper = level - number(0, size), level + number(0, size)
        model.add_row(terms, *rng.choice([(lower, None), (None, upper), (lower, upper), (level, None)]))
    return model.problem()


BUILDERS: dict[str, Callable[[Random], Problem]] = {
    "big-m": _big_m,
    "near-integer": _near_integer,
    "parity": _parity,
    "general-integer": _general_integer,
}
