from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from flint import fmpq

from exactmtp import InputError
from exactmtp.base.numbers import to_fraction
from exactmtp.linalg.user_input import finite_numbers, finite_vector, sparse_rows
from exactmtp.linalg.vector import Vector


@pytest.mark.parametrize(
    "values",
    [[0.1, -0.0, 0.1, 5e-324, 1e308], [2**70 + 1, -3, -3], [1, 0.5, Fraction(1, 3), "0.1"], [True, False]],
)
def test_vectors_keep_their_exact_values(values):
    found = finite_numbers(values, "c")
    assert set(map(type, found)) == {fmpq}
    assert list(map(to_fraction, found)) == list(map(Fraction, values))


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array])
def test_matrices_keep_their_exact_nonzeros(kind):
    rng = np.random.default_rng(0)
    dense = rng.normal(size=(6, 9)) * rng.integers(2, size=(6, 9))
    rows, width = sparse_rows(kind(dense), "A")
    assert width == 9
    for row, line in zip(rows, dense.tolist(), strict=True):
        assert {j: to_fraction(a) for j, a in row.items()} == {j: a for j, a in enumerate(line) if a}


@pytest.mark.parametrize(("entry", "cause"), [(np.nan, "a real number"), (np.inf, "finite")])
def test_an_entry_that_is_not_finite_is_refused(entry, cause):
    for convert in finite_numbers, sparse_rows:
        with pytest.raises(InputError, match=f"an entry of A must be {cause}"):
            convert(np.array([1.0, entry]), "A")


@pytest.mark.parametrize(
    "values",
    [
        np.array([0.1, -0.0, 0.1, 0.0, 5e-324, 1e308]),
        [2**53 + 1, float(2**53), 2**53, 0.5],
        [Fraction(1, 3), Fraction(1, 3), 2, Fraction(-5, 7)] * 3,
        [0.1, "0.1", Fraction(1, 10), 0.1],
        [Fraction(1, 3**2000), *[1] * 500],
        [],
    ],
)
def test_repeated_entries_give_the_vector_that_single_ones_would(values):
    exact = [fmpq(*Fraction(value).as_integer_ratio()) for value in values]
    assert finite_vector(values, "x") == Vector.of(exact)


def test_a_long_vector_keeps_its_order():
    values = np.arange(70_000) % 1001 / 8
    assert finite_numbers(values, "x") == [fmpq(k % 1001, 8) for k in range(70_000)]
