"""The entries of an exact matrix as NumPy arrays. This avoids SciPy, which is slow to import."""

from __future__ import annotations

from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from exactmtp.linalg.dense import DenseBlock
from exactmtp.linalg.matrix import Matrix
from exactmtp.solvers.floats.conversion import quotient, quotients

PIQP_INFINITY = 1e30


class Entries(NamedTuple):
    """Each array has one item for each entry, in no particular order."""

    values: Any
    rows: Any
    columns: Any


def block_doubles(block: DenseBlock) -> Any:
    """The block's doubles as an array, without its factor and without copying them."""
    return np.frombuffer(block.doubles).reshape(len(block.rows), len(block.columns))


def float_entries(matrix: Matrix) -> Entries:
    """The nonzeros of the matrix as floats, with their rows and columns.

    >>> from flint import fmpq
    >>> [part.tolist() for part in float_entries(Matrix(3, [{}, {2: fmpq(1, 4)}]))]
    [[0.25], [2], [1]]
    """
    sparse = matrix.sparse_part.columns
    values = quotients(list(chain.from_iterable(map(dict.values, sparse))))
    rows = np.fromiter(chain.from_iterable(sparse), np.int32, len(values))
    columns = np.repeat(np.arange(matrix.width, dtype=np.int32), list(map(len, sparse)))
    parts = [Entries(np.clip(values, -PIQP_INFINITY, PIQP_INFINITY), rows, columns)]
    parts += map(_block_entries, matrix.blocks)
    return Entries(*map(np.concatenate, zip(*parts)))


def _block_entries(block: DenseBlock) -> Entries:
    doubles = block_doubles(block) * quotient(block.factor)
    i, j = np.nonzero(doubles)
    return Entries(doubles[i, j], np.array(block.rows, np.int32)[i], np.array(block.columns, np.int32)[j])
