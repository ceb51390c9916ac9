"""Dense blocks against Fractions."""

import pickle
from array import array
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq

from exactmtp.base.numbers import rational, to_fraction
from exactmtp.linalg import dense
from exactmtp.linalg.dense import DenseBlock
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector


@pytest.mark.parametrize("seed", range(12))
def test_a_matrix_with_blocks_is_the_matrix_that_it_spells(seed, monkeypatch):
    monkeypatch.setattr(dense, "_AT_ONCE", [2, 7, 100][seed % 3])
    rng = np.random.default_rng(seed)
    table = np.full((7, 5), Fraction(0))
    table[:, 2] = [Fraction(int(k), 3) for k in rng.integers(-2, 3, 7)]
    columns = [{i: rational(a) for i, a in enumerate(column) if a} for column in table.T]
    blocks = []
    for rows, places, factor in ([5, 0, 2], [4, 0, 1], Fraction(-2, 7)), ([1, 6], [0, 3], Fraction(1)):
        shape = len(rows), len(places)
        doubles = (
            rng.normal(size=shape)
            * 10.0 ** rng.integers(-20 + 4 * seed, 25, shape)
            * (rng.random(shape) < 0.8)
        )
        blocks.append(DenseBlock(rows, places, array("d", doubles.ravel()), rational(factor)))
        table[np.ix_(rows, places)] = [[factor * Fraction(a) for a in row] for row in doubles]
    matrix = pickle.loads(pickle.dumps(Matrix(7, columns, blocks))).afresh()
    x, y = ([Fraction(int(k), int(d)) for k, d in rng.integers(1, 99, (size, 2))] for size in (5, 7))

    def fractions(numbers):
        return list(map(to_fraction, numbers))

    assert fractions(matrix.times(Vector.of(list(map(rational, x)))).entries()) == list(table @ x)
    assert fractions(matrix.transposed_times(Vector.of(list(map(rational, y)))).entries()) == list(y @ table)
    assert fractions(map(matrix.largest_in_row, range(7))) == list(abs(table).max(axis=1))
    assert fractions(map(matrix.largest_in_column, range(5))) == list(abs(table).max(axis=0))
    assert [fractions(matrix.row(i).get(j, fmpq()) for j in range(5)) for i in range(7)] == table.tolist()
    assert matrix.entries == sum(map(len, columns)) + 13
    assert "columns" not in vars(matrix)
    assert matrix.columns == [{i: rational(a) for i, a in enumerate(column) if a} for column in table.T]


def test_a_block_of_zeros():
    block = DenseBlock([0], [0, 1], array("d", [0, 0]), fmpq(1))
    assert block.times(Vector.of([fmpq(1), fmpq(2)])).entries() == [0]


@pytest.mark.parametrize(("largest", "bits"), [(1, 60), (2.0**100, 153)])
def test_a_block_asks_for_the_room_that_its_integers_fill(largest, bits, monkeypatch):
    asked = []
    monkeypatch.setattr(dense, "require_room", asked.append)
    DenseBlock([0], [0, 1], array("d", [1, largest]), fmpq(1)).times(Vector.of([fmpq(1), fmpq(2)]))
    assert asked == [2 * bits]
