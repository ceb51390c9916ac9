"""Vectors and products against Python's fractions, with shared and with separate denominators."""

import random
from fractions import Fraction
from itertools import product

import pytest
from flint import fmpq, fmpz

from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector, pairwise_sum

SIZE = 60
DENOMINATORS = {
    "shared": lambda rng: 10 ** rng.randint(0, 9),
    "separate": lambda rng: rng.getrandbits(99) + 1,
}


def draw(rng, kind):
    return [Fraction(rng.randint(-9, 9), DENOMINATORS[kind](rng)) for _ in range(SIZE)]


def exact(values):
    return [fmpq(value.numerator, value.denominator) for value in values]


def dot(first, second):
    return sum(a * b for a, b in zip(first, second))


@pytest.mark.parametrize(("first", "second"), list(product(DENOMINATORS, repeat=2)))
def test_vector_arithmetic(first, second):
    rng = random.Random(0)
    a, b = draw(rng, first), draw(rng, second)
    x, y = Vector.of(exact(a)), Vector.of(exact(b))
    assert x.has_fractions() == (first == "separate")
    assert x.joined(y).entries() == exact(a + b)
    assert x.minus(y).entries() == exact(p - q for p, q in zip(a, b))
    assert x.patched([1, 0], y.take([2, 3])).entries() == exact([b[3], b[2], *a[2:]])
    assert [x.dot(y), x.entry(5)] == exact([dot(a, b), a[5]])
    assert x.unit().entries() == exact(p / max(map(abs, a)) for p in a)
    assert x.without_fractions().entries() == exact(a)
    assert {type(n) for n in x.without_fractions().numerators} == {fmpz}


@pytest.mark.parametrize(("entries", "weights"), list(product(DENOMINATORS, repeat=2)))
def test_products_with_dense_and_sparse_columns(entries, weights):
    rng = random.Random(1)
    columns = [[a * (j % 3 == 0 or rng.random() < 0.1) for a in draw(rng, entries)] for j in range(SIZE)]
    matrix = Matrix(SIZE, [{i: a for i, a in enumerate(exact(column)) if a} for column in columns])
    for values in draw(rng, weights), draw(rng, weights):
        x = Vector.of(exact(values))
        assert matrix.times(x).entries() == exact(dot(row, values) for row in zip(*columns))
        assert matrix.transposed_times(x).entries() == exact(dot(column, values) for column in columns)


def test_a_kept_product_serves_only_the_same_vector():
    matrix, numerators = Matrix(1, [{0: fmpq(2)}]), [fmpz(3)]
    matrix.times(Vector(numerators, fmpz(1))).numerators[0] = fmpz(0)
    assert matrix.times(Vector(numerators, fmpz(1))).entries() == [6]
    numerators[0] = fmpz(4)
    assert matrix.times(Vector(numerators, fmpz(1))).entries() == [8]
    assert matrix.times(Vector(numerators, fmpz(2))).entries() == [4]


@pytest.mark.parametrize("count", [0, 1, 5])
def test_long_and_short_fractions_are_added(count):
    values = [Fraction(k + 1, 3**12_000 * (k + 2)) for k in range(count)] + draw(random.Random(2), "separate")
    assert [pairwise_sum(exact(values))] == exact([sum(values)])


def test_the_largest_entry_of_a_long_line():
    matrix = Matrix(SIZE, [{i: fmpq(9 - i, 7) for i in range(SIZE) if i != 9}])
    assert matrix.largest_in_column(0) == matrix.transposed().largest_in_row(0) == fmpq(SIZE - 10, 7)
