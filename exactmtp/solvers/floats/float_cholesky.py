"""Float Cholesky factors of a symmetric matrix, rounded to exact sums of squares with short numbers.

The matrix is scaled by powers of two to a diagonal near 1. The residual, which is the matrix minus the
squares, is computed with far more than double precision. So we know in advance whether the checker will find
it diagonally dominant. A dense matrix is held as a NumPy array, because the overhead of SciPy's sparse
operations exceeds the cost of a small factorisation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from flint import fmpq, fmpz
from scipy.sparse.linalg import splu

from exactmtp.base.limits import interruptible, tick
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.certificate import Squares

# The share of nonzeros from which LAPACK is used. At order 1,000 it matches SuperLU there on a banded
# matrix, and on a random one between 0.5% and 2%.
_DENSE = 1 / 8
_HEAD_BITS = 24  # sums of products of such numbers are exact in floats, while they stay below 32
_ROUNDOFF = 2.0**-53  # the relative error of the float nearest to a number
_SLACK = 2.0**-70  # above the error of one entry of a residual, whose terms are about 2^-_HEAD_BITS
_MODEST_BITS = 400  # with those of an entry of a block, within the range of doubles
_RANGE = 2.0**900  # with sizes between this and its inverse, nothing of note overflows or underflows


def nearest_floats(quadratic: Matrix, part: Sequence[int]) -> Any:
    """The block of Q at `part`, each entry correctly rounded; None if floats cannot hold it."""
    # One product of two doubles is correctly rounded, so such blocks need no fractions.
    blocks = quadratic.blocks if all(_is_modest_double(block.factor) for block in quadratic.blocks) else ()
    rest = quadratic.sparse_part if blocks else quadratic
    columns = [rest.columns[j] for j in part]
    try:
        entries = np.fromiter(chain.from_iterable(column.values() for column in columns), float)
    except OverflowError:
        return None
    rows = np.fromiter(chain.from_iterable(columns), np.int32)
    starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
    floats = scipy.sparse.csc_matrix((entries, rows, starts), (quadratic.height, len(part)))
    for block in blocks:
        products = np.asarray(block.doubles) * float(block.factor)
        places = np.repeat(block.rows, len(block.columns)), np.tile(block.columns, len(block.rows))
        placed = scipy.sparse.csc_matrix((products, places), (quadratic.height, quadratic.width))
        floats = floats + placed[:, part]
    return floats[part].sorted_indices()


def _is_modest_double(number: fmpq) -> bool:
    """Whether it is a double whose product with an entry of a block neither overflows nor underflows."""
    return number.height_bits() < _MODEST_BITS and fmpq(*float(number).as_integer_ratio()) == number


def in_range(sizes: Any) -> bool:
    return bool(np.all((sizes > 1 / _RANGE) & (sizes < _RANGE)))


def equilibrated(floats: Any, diagonal: Any) -> tuple[Any, Any]:
    """(S·floats·S, e) for the S = diag(2^-e) that takes `diagonal` to between 1/2 and 2."""
    exponents = np.frexp(diagonal)[1] // 2
    scales = np.ldexp(1.0, -exponents)
    if not isinstance(floats, np.ndarray):
        scaling = scipy.sparse.diags(scales)
        return (scaling @ floats @ scaling).tocsc(), exponents
    with np.errstate(over="ignore"):  # such a matrix is far from definite, and gets no factor
        return scales[:, None] * floats * scales, exponents


def symmetric_lu(matrix: Any) -> Any:
    """SuperLU's factors with pivots on the diagonal, or None if it finds none."""
    tick()
    try:
        return interruptible(
            lambda: splu(matrix.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        )
    except RuntimeError:
        return None


def is_dense(matrix: Any) -> bool:
    return bool(matrix.nnz >= _DENSE * matrix.shape[0] * matrix.shape[1])


def _dense_factor(matrix: Any) -> Any:
    return interruptible(lambda: np.linalg.cholesky(matrix))


def _cholesky(matrix: Any, shifts: Any) -> tuple[Any, Any] | None:
    """(L, order), where L L' is about matrix + diag(shifts) with its rows and columns in that order."""
    if isinstance(matrix, np.ndarray):
        tick()
        try:
            lower = _dense_factor(matrix + np.diag(shifts))
        except np.linalg.LinAlgError:
            return None
        return (lower, np.arange(len(shifts))) if np.all(np.isfinite(lower)) else None
    lu = symmetric_lu(matrix + scipy.sparse.diags(shifts))
    if lu is None or np.any(lu.perm_r != lu.perm_c) or not np.all(lu.U.diagonal() > 0):
        return None
    # Small pivots magnify the rounding by which U differs from D L'. In their mean, only its square is left.
    roots = np.sqrt(lu.U.diagonal())
    lower = (lu.L @ scipy.sparse.diags(roots) + lu.U.T @ scipy.sparse.diags(1 / roots)) / 2
    return (lower.tocsc(), np.argsort(lu.perm_c)) if np.all(np.isfinite(lower.data)) else None


def _on_grid(matrix: Any, bits: int) -> Any:
    return np.rint(matrix * 2.0**bits) * 2.0**-bits


def _outer(left: Any, right: Any) -> Any:
    """left·right', where the long columns, which a Cholesky factor ends with, are multiplied densely."""
    tick()
    if isinstance(left, np.ndarray):
        return left @ right.T
    lengths = np.maximum(np.diff(left.indptr), np.diff(right.indptr))
    long = lengths >= _DENSE * lengths.max()
    rows = np.union1d(left[:, long].indices, right[:, long].indices)
    if lengths[long].sum() < _DENSE * len(rows) * long.sum():
        return left @ right.T
    product = left[:, long][rows].toarray() @ right[:, long][rows].toarray().T
    placing = scipy.sparse.eye(left.shape[0], format="csc")[:, rows]
    return placing @ scipy.sparse.csc_matrix(product) @ placing.T + left[:, ~long] @ right[:, ~long].T


class RoundedFactor(NamedTuple):
    """L L' is near `scaled`, which is Q with rows and columns scaled by 2^-exponents, in the given order."""

    lower: Any  # L, whose entries are multiples of 2^-bits
    bits: int
    order: Any
    scaled: Any
    exponents: Any

    @staticmethod
    def of(floats: Any, shifts: Any, bits: int) -> RoundedFactor | None:
        """The factor of floats + diag(shifts), if floats find that positive definite."""
        diagonal = floats.diagonal() + shifts
        if not in_range(diagonal):
            return None
        scaled, exponents = equilibrated(floats.toarray() if is_dense(floats) else floats, diagonal)
        found = _cholesky(scaled, np.ldexp(shifts, -2 * exponents))
        if found is None:
            return None
        lower, order = found
        return RoundedFactor(_on_grid(lower, bits), bits, order, scaled, exponents)

    @staticmethod
    def across(scaled: Any, exponents: Any, flat: Any, shift: float, bits: int) -> RoundedFactor | None:
        """A dense factor that is 0 along the orthonormal rows of `flat`.

        On their orthogonal complement, it is a factor of scaled - shift·I.
        """
        scaled = scaled.toarray()
        try:
            lower = _dense_factor(scaled + flat.T @ flat - shift * np.eye(len(exponents)))
        except np.linalg.LinAlgError:
            return None
        projected = lower - flat.T @ (flat @ lower)
        return RoundedFactor(_on_grid(projected, bits), bits, np.arange(len(exponents)), scaled, exponents)

    def shortfalls(self) -> Any:
        """How much each diagonal entry of Q must be raised for Q minus the squares to be dominant."""
        head = _on_grid(self.lower, _HEAD_BITS)
        tail = self.lower - head
        ordered = self.scaled[self.order][:, self.order]
        cross = _outer(head + tail / 2, tail)
        rest = ordered - _outer(head, head) - cross - cross.T
        ones = np.ones(len(self.order))
        doubt = _ROUNDOFF * (abs(ordered) @ ones) + _SLACK * len(ones)
        others = abs(rest) @ ones - np.abs(rest.diagonal())
        shortfalls = (others + doubt - rest.diagonal())[np.argsort(self.order)]
        return np.ldexp(np.maximum(shortfalls, 0), 2 * self.exponents)

    def squares(self, names: Sequence[str]) -> Iterator[Squares]:
        """Columns of L with nearly the same support share a block, which the checker multiplies densely."""
        least = int(self.exponents.min())
        lower = scipy.sparse.csc_matrix(self.lower)
        integers = np.ldexp(lower.data, self.bits)
        for members, support in _blocks(lower):
            tick()
            columns = self.order[support]
            shifts = (self.exponents[columns] - least).tolist()
            dense = np.zeros((len(members), len(support)), np.int64)
            for form, k in zip(dense, members):
                span = slice(lower.indptr[k], lower.indptr[k + 1])
                form[np.searchsorted(support, lower.indices[span])] = integers[span]
            forms = [list(map(fmpz, map(int.__lshift__, form, shifts))) for form in dense.tolist()]
            yield Squares(fmpq(4) ** (least - self.bits), [names[j] for j in columns], forms)


def _blocks(lower: Any) -> Iterator[tuple[list[int], Any]]:
    """Groups of columns, each with the rows that it uses, in order.

    A group waits for the next column among its rows, which is its parent in the elimination tree and
    shares most of them. It joins that column's group if this spares the checker work.
    """
    waiting: dict[int, list[tuple[list[int], set[int]]]] = {}
    for k in range(lower.shape[1]):
        members = [k]
        rows = set(lower.indices[lower.indptr[k] : lower.indptr[k + 1]].tolist())
        for others, other_rows in waiting.pop(k, []):
            union = rows | other_rows
            apart = _work(len(members), len(rows)) + _work(len(others), len(other_rows))
            if _work(len(members) + len(others), len(union)) <= apart:
                members = others + members
                rows = union
            else:
                yield others, np.array(sorted(other_rows))
        parent = min((i for i in rows if i > k), default=None)
        if parent is not None:
            waiting.setdefault(parent, []).append((members, rows))
        elif rows:
            yield members, np.array(sorted(rows))


def _work(forms: int, support: int) -> int:
    """The entries that the checker handles for a block: those of its forms, and of their product."""
    return support * (forms + support)
