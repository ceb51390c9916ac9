import random

import pytest
from flint import fmpq, fmpq_mat, fmpz

from exactmtp.linalg import system
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.reconstruction import find_denominator
from exactmtp.linalg.system import Singular, System
from exactmtp.linalg.vector import Vector


@pytest.fixture(params=["elimination", "lifting"])
def route(request, monkeypatch):
    monkeypatch.setattr(system, "_ELIMINATION_BUDGET", 10**12 if request.param == "elimination" else -1)


def sparse(rows):
    return Matrix(len(rows[0]), [{j: a for j, a in enumerate(row) if a} for row in rows]).transposed()


def random_rows(seed, n, entry):
    rng = random.Random(seed)
    return [[entry(rng) if i == j or rng.random() < 0.3 else fmpq(0) for j in range(n)] for i in range(n)]


ENTRIES = {
    "integers": lambda rng: fmpq(rng.choice([-3, -1, 1, 2, 7])),
    "decimals": lambda rng: fmpq(rng.randint(1, 10**9), 10 ** rng.randint(0, 12)),
    "doubles": lambda rng: fmpq(*rng.uniform(-1, 1).as_integer_ratio()),
    "beyond floats": lambda rng: fmpq(rng.randint(1, 9)) * fmpq(10) ** rng.choice([0, 0, 0, 400]),
}
CASES = {
    f"{name} {seed}": random_rows(seed, 14, entry) for name, entry in ENTRIES.items() for seed in range(3)
}
CASES |= {f"hilbert {n}": [[fmpq(1, i + j + 1) for j in range(n)] for i in range(n)] for n in (5, 8, 10, 25)}


@pytest.mark.parametrize("name", CASES)
def test_solutions_equal_flints_dense_ones(route, name):
    rows = CASES[name]
    solver, dense = System(sparse(rows)), fmpq_mat(rows)
    for right in (
        [fmpq(k * k - 7, 3) for k in range(len(rows))],
        [fmpq(3) ** (50 * k) for k in range(len(rows))],
    ):
        column = fmpq_mat([[b] for b in right])
        assert solver.solve(Vector.of(right)).entries() == dense.solve(column).entries()
        assert solver.solve(Vector.of(right), True).entries() == dense.transpose().solve(column).entries()


@pytest.mark.parametrize("consistent", [0, 1])
def test_a_singular_matrix_names_a_nonsingular_part(route, consistent):
    rows = random_rows(1, 12, ENTRIES["decimals"])
    rows[3] = [a / 3 + b for a, b in zip(rows[0], rows[7])]
    with pytest.raises(Singular) as part:
        System(sparse(rows)).solve(Vector.of([sum(row) * consistent + 1 - consistent for row in rows]))
    block = fmpq_mat([[rows[i][j] for j in part.value.columns] for i in part.value.rows])
    assert block.nrows() == block.rank() == 11


@pytest.mark.parametrize("bits", [10, 900, 5000])
def test_denominators_are_found_once_there_are_enough_bits(bits):
    value = fmpq(fmpz(3) ** (bits // 2), fmpz(2) ** bits + 2 * bits - 1)
    for length, expected in (2 * bits + 100, value.q), (bits + 50, None if bits > 10 else value.q):
        modulus = fmpz(2) ** max(length, 100)
        assert find_denominator((value * modulus).floor(), modulus) == expected
