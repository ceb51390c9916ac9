import random
from itertools import permutations

import pytest
from flint import fmpq, fmpq_mat, fmpz

from exactmtp.linalg import system
from exactmtp.linalg.blocks import triangular_blocks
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


def assert_solves_as_flint_does(rows):
    solver, dense = System(sparse(rows)), fmpq_mat(rows)
    right = [fmpq(k - 3, 10**30 + k) for k in range(len(rows))]
    column = fmpq_mat([[b] for b in right])
    assert solver.solve(Vector.of(right)).entries() == dense.solve(column).entries()
    assert solver.solve(Vector.of(right), True).entries() == dense.transpose().solve(column).entries()


def shuffled_blocks(seed, sizes):
    """Full diagonal blocks with a few entries above them, in a random order of rows and columns."""
    rng = random.Random(seed)
    block_of = [k for k, size in enumerate(sizes) for _ in range(size)]
    row_blocks, column_blocks = (rng.sample(block_of, len(block_of)) for _ in range(2))
    return [
        [
            fmpq(rng.randint(1, 999), 10) if i == j or (i < j and rng.random() < 0.05) else fmpq(0)
            for j in column_blocks
        ]
        for i in row_blocks
    ]


@pytest.mark.parametrize("seed", range(3))
def test_blocks_are_found_and_solved_in_turn(route, seed):
    sizes = [1, 2, 26, 1, 1, 5, 3, 1]
    rows = shuffled_blocks(seed, sizes)
    blocks = triangular_blocks(sparse(rows).columns)
    assert sorted(len(block.rows) for block in blocks) == sorted(sizes)
    assert_solves_as_flint_does(rows)


def test_a_diagonal_without_zeros_is_found_whenever_there_is_one():
    rng = random.Random(0)
    for _ in range(300):
        columns = [{i for i in range(5) if rng.random() < 0.4} for _ in range(5)]
        exists = any(all(map(set.__contains__, columns, order)) for order in permutations(range(5)))
        blocks = triangular_blocks(columns)
        assert (blocks is not None) == exists
        seen = set()
        for block in blocks or []:
            seen |= set(block.rows)
            assert all(i in columns[j] and columns[j] <= seen for i, j in zip(*block))


@pytest.mark.parametrize("right", [0, 1])
def test_a_singular_block_gives_the_rank_of_the_whole_matrix(right):
    rows = [[fmpq(a) for a in row] for row in ([1, 1, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1])]
    with pytest.raises(Singular) as part:
        System(sparse(rows)).solve(Vector.of([fmpq(right)] * 4))
    assert len(part.value.rows) == fmpq_mat(rows).rank() == 3


def test_independent_parts_keep_their_own_short_denominators():
    diagonal = [fmpq(10**15 + k, 10**15) for k in range(2000)]
    matrix = Matrix(2000, [{k: a} for k, a in enumerate(diagonal)])
    x = System(matrix).solve(Vector.of([fmpq(1)] * 2000))
    assert x == Vector([1 / a for a in diagonal], fmpz(1))
