"""Many solves with one matrix, checked by multiplying out in `Fraction`."""

import random
from fractions import Fraction

import pytest
from flint import fmpq

from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.repeated import RepeatedSystem
from exactmtp.linalg.system import System

SIZE = 50


def draw(rng):
    return fmpq(*rng.uniform(-1, 1).as_integer_ratio())


def as_fraction(number):
    return Fraction(int(number.p), int(number.q))


@pytest.mark.parametrize("longest_pivot", [0, 300, 10**6])  # which leave a large core, a small one and none
@pytest.mark.parametrize("seed", range(2))
def test_solutions_are_exact_and_soon_take_no_ordinary_solve(seed, longest_pivot, monkeypatch):
    monkeypatch.setattr("exactmtp.linalg.repeated._LONGEST_PIVOT", longest_pivot)
    rng, solves, solve = random.Random(seed), [], System.solve
    monkeypatch.setattr(System, "solve", lambda *args, **options: solves.append(1) or solve(*args, **options))
    columns = [{i: draw(rng) for i in {j, *rng.sample(range(SIZE), 2)}} for j in range(SIZE)]
    system = RepeatedSystem(Matrix(SIZE, columns))
    for _ in range(SIZE + 10):
        solves.clear()
        right = {i: draw(rng) / rng.randint(1, 9) for i in rng.sample(range(SIZE), 3)}
        product = [0] * SIZE
        for value, column in zip(system.solve(right).entries(), columns):
            for i, entry in column.items():
                product[i] += as_fraction(entry) * as_fraction(value)
        assert product == [as_fraction(right.get(i, fmpq(0))) for i in range(SIZE)]
    assert not solves
