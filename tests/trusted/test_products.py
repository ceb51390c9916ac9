"""Vectors and matrix products in each of their forms, against plain sums of rationals."""

import random

import pytest
from flint import fmpq, fmpz

from exactmtp.linalg.matrix import Matrix, as_integers
from exactmtp.linalg.vector import Vector, pairwise_sum


def numbers(rng, count, bits=3):
    return [fmpq(rng.randint(-9, 9), rng.getrandbits(bits) + 1) for _ in range(count)]


def forms(values):
    """The same entries over their least denominator, over a larger one, and as fractions."""
    least = Vector.in_integers(values)
    larger = Vector([n * 7 for n in least.numerators], least.denominator * 7)
    return [
        Vector.of(values),
        least,
        larger,
        Vector([v * 5 for v in values], fmpz(5)),
        Vector(values, fmpz(1)),
    ]


def dot(first, second):
    return sum((a * b for a, b in zip(first, second, strict=True)), fmpq(0))


@pytest.mark.parametrize(
    ("height", "lengths", "bits"),
    [(4, [2, 0, 4], 3), (30, [2, 28, 0, 26, 3], 3), (200, [24] * 12, 3), (9, [9] * 5, 200), (0, [0, 0], 3)],
    ids=["sparse", "dense block", "scattered long columns", "long denominators", "no rows"],
)
def test_products(height, lengths, bits):
    rng = random.Random(height)
    columns = [dict(zip(rng.sample(range(height), length), numbers(rng, length, bits))) for length in lengths]
    full = [[column.get(i, fmpq(0)) for i in range(height)] for column in columns]
    matrix, w, y = Matrix(height, columns), numbers(rng, len(columns)), numbers(rng, height)
    rows, prices = [dot(row, w) for row in zip(*full)], [dot(column, y) for column in full]
    for w_form, y_form in zip(forms(w), forms(y)):
        assert matrix.in_c(w_form).entries() == w + rows
        assert matrix.in_d(y_form).entries() == prices + [-entry for entry in y]
        assert matrix.transposed().negated().times(y_form).entries() == [-price for price in prices]
    for column, (integers, denominator) in zip(columns, matrix.integer_columns):
        assert [fmpq(n, denominator) for n in integers] == list(column.values())


def test_a_kept_product_is_never_given_for_another_vector():
    matrix, x = Matrix(2, [{0: fmpq(1), 1: fmpq(2)}, {1: fmpq(3)}]), Vector([fmpz(1), fmpz(1)], fmpz(1))
    matrix.times(x).numerators[0] = fmpz(99)
    assert (matrix.times(x).entries(), matrix.transposed_times(x).entries()) == ([1, 5], [3, 3])
    x.numerators[0] = fmpz(2)
    assert matrix.times(x).entries() == [2, 7]
    assert matrix.times(Vector(x.numerators, fmpz(2))).entries() == [1, fmpq(7, 2)]


def test_lengths_must_fit():
    one, two = Vector.of([fmpq(1)]), Vector.of([fmpq(1)] * 2)
    matrix = Matrix(1, [{0: fmpq(1)}])
    for operation in one.minus, one.dot, matrix.times, matrix.transposed_times, lambda v: one.patched([0], v):
        with pytest.raises(ValueError):
            operation(two)


def test_blocks_and_diagonals():
    matrix = Matrix(2, [{0: fmpq(1), 1: fmpq(2)}, {0: fmpq(4)}])
    assert matrix.block([1], [1, 0]).columns == [{}, {0: 2}]
    assert matrix.with_diagonal({0: fmpq(-1), 1: fmpq(3)}).columns == [{1: 2}, {0: 4, 1: 3}]
    assert (matrix.columns, matrix.length()) == ([{0: 1, 1: 2}, {0: 4}], 6)
    assert as_integers([fmpq(1, 2), fmpq(3)]) == ([1, 6], 2)


@pytest.mark.parametrize("bits", [3, 400])
def test_vectors(bits):
    rng = random.Random(bits)
    count = 4 if bits == 3 else 24
    first, second = [fmpq(0), *numbers(rng, count, bits)], [*numbers(rng, count), fmpq(1, 11)]
    for own in forms(first):
        assert own.entries() == [own.entry(j) for j in range(len(first))] == first
        assert {type(entry) for entry in own.entries()} == {fmpq}
        assert own.without_fractions().entries() == first and not own.without_fractions().has_fractions()
        assert own.unit().entries() == [entry / max(map(abs, first)) for entry in first]
        for other in forms(second):
            assert own.minus(other).entries() == [a - b for a, b in zip(first, second)]
            assert own.dot(other) == dot(first, second)
            assert own.patched([1], other.take([2])).entries() == [first[0], second[2], *first[2:]]
    assert Vector.of_sparse({1: fmpq(2)}, [1, 0]).entries() == [2, 0]
    assert all(zero.unit().entries() == [0] for zero in forms([fmpq(0)]))


@pytest.mark.parametrize("short", [0, 2, 21])
@pytest.mark.parametrize("long", [0, 1, 2, 5])
def test_sums_of_long_and_short_fractions(short, long):
    values = [fmpq(k + 1, k + 2) for k in range(short)] + [
        fmpq(k + 1, 2**16400 * (k + 2)) for k in range(long)
    ]
    total = pairwise_sum(values)
    assert type(total) is fmpq and total == sum(values, fmpq(0))


def test_a_fraction_at_the_edge_between_long_and_short_counts_once():
    values = [fmpq(1, 2**bits) for bits in range(16380, 16388)]
    assert pairwise_sum(values) == sum(values)


def test_denominators_of_one_and_two():
    whole, halves = Vector([fmpz(-3), fmpz(1)], fmpz(1)), Vector([fmpq(-3), fmpq(1, 3)], fmpz(2))
    assert {type(entry) for entry in whole.entries()} == {fmpq}
    assert (halves.entries(), whole.over(fmpz(2))) == ([fmpq(-3, 2), fmpq(1, 6)], [-6, 2])
    assert (whole.unit().entries(), halves.unit().entries()) == ([-1, fmpq(1, 3)], [-1, fmpq(1, 9)])
    assert Vector([fmpz(1)], fmpz(5)).unit().entries() == [1]
    assert as_integers([fmpq(1, 3)]) == ([1], 3)


def test_many_and_long_entries():
    values = [fmpq(1, k) for k in range(1, 300)]
    assert Vector.of(values).entries() == values
    unrelated = {k: fmpq(1, 2**99 + k) for k in range(99)}
    assert Vector.of_sparse(unrelated, range(100)).numerators == [*unrelated.values(), 0]
    (entry,) = Vector([fmpq(3**999, 7)], fmpz(1)).unit().entries()
    assert fmpq(1, 2) <= entry <= 2


def test_an_empty_column_gives_a_numerator_of_the_same_type_as_the_others():
    product = Matrix(1, [{}, {0: fmpq(1)}]).transposed_times(Vector([fmpz(1)], fmpz(1)))
    assert type(product.numerators[0]) in (fmpz, fmpq)
