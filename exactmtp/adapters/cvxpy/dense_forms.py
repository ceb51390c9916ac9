"""The rows of a large dense product, such as X @ w. They stay doubles until they reach the `Matrix`."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import Any, TypeGuard, cast

import numpy as np
from flint import fmpq

from exactmtp.base.numbers import ONE
from exactmtp.linalg.dense import DenseBlock
from exactmtp.linalg.matrix import Matrix, Sparse

_LARGE = 10_000  # entries, from which a dense block is faster than sparse rows
_NARROWEST = 8  # columns
# Entries must be within this factor of 1, since a block's integers grow with the range of its entries.
_FARTHEST = 2.0**100


class Source:
    """A matrix of doubles, whose column k is the coefficient of the model's column `keys[k]`."""

    def __init__(self, doubles: Any, keys: list[int]) -> None:
        self.doubles, self.keys, self.key_set = doubles, keys, frozenset(keys)
        self.lengths: list[int] = np.count_nonzero(doubles, axis=1).tolist()


class DenseForm(Mapping[int, fmpq]):
    """`factor` times a row of the source, plus a few terms in other keys.

    It can be read like any form, which converts the row to rationals. Scaling it, or adding terms in other
    keys, needs no conversion.
    """

    def __init__(self, source: Source, row: int, factor: fmpq, rest: Sparse) -> None:
        self.source, self.row, self.factor, self.rest = source, row, factor, rest

    def with_rest(self, rest: Sparse, factor: fmpq = ONE) -> Sparse:
        """The same row times `factor`, with these terms in place of its others."""
        return cast(Sparse, DenseForm(self.source, self.row, self.factor * factor, rest))

    @cached_property
    def _converted(self) -> Sparse:
        pairs = zip(self.source.keys, self.source.doubles[self.row].tolist())
        return {key: self.factor * fmpq(*double.as_integer_ratio()) for key, double in pairs if double}

    def __getitem__(self, key: int) -> fmpq:
        return self._converted[key] if key in self.source.key_set else self.rest[key]

    def __iter__(self) -> Iterator[int]:
        keys = self.source.keys
        if self.source.lengths[self.row] == len(keys):
            return chain(keys, self.rest)
        return chain(compress(keys, self.source.doubles[self.row].tolist()), self.rest)

    def __len__(self) -> int:
        return self.source.lengths[self.row] + len(self.rest)

    def items(self) -> Any:
        return (self._converted | self.rest).items()


def is_dense(form: object) -> TypeGuard[DenseForm]:
    """`isinstance` is slow for a `Mapping`, and this is asked of every form."""
    return type(form) is DenseForm


def dense_product(matrix: Any, forms: Sequence[Sparse]) -> list[Sparse] | None:
    """matrix @ forms, if that is a large dense array times distinct plain columns."""
    if not isinstance(matrix, np.ndarray) or matrix.size < _LARGE or len(forms) < _NARROWEST:
        return None
    keys = [key for form in forms for key in form]
    if (
        len(set(keys)) < len(keys)
        or min(keys, default=-1) < 0
        or any(list(form.values()) != [ONE] for form in forms)
    ):
        return None
    if matrix.dtype.kind not in "fiub":
        return None
    doubles = np.array(matrix, float, order="C")
    sizes = np.abs(doubles[doubles != 0])
    if 2 * len(sizes) < matrix.size or not 1 / _FARTHEST < sizes.min() <= sizes.max() < _FARTHEST:
        return None
    source = Source(doubles, keys)
    return [cast(Sparse, DenseForm(source, row, ONE, {})) for row in range(len(doubles))]


def matrix_of(rows: Sequence[Sparse], width: int) -> Matrix:
    """Rows that share a source and a factor become one block."""
    groups: dict[tuple[Source, str], list[int]] = defaultdict(list)
    for i, row in enumerate(rows):
        if is_dense(row):
            groups[row.source, str(row.factor)].append(i)
    sparse, blocks = list(rows), []
    for (source, _), places in groups.items():
        members = [cast(DenseForm, rows[i]) for i in places]
        if len(members) * len(source.keys) >= _LARGE // 4:
            doubles = array("d", source.doubles[[member.row for member in members]].tobytes())
            blocks.append(DenseBlock(places, source.keys, doubles, members[0].factor))
            for i, member in zip(places, members):
                sparse[i] = member.rest
    return Matrix(len(rows), Matrix(width, sparse).rows, blocks)
