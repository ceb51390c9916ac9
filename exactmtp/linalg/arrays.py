"""Users' vectors and matrices in exact numbers. Lists, NumPy arrays and sparse matrices all serve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, Extended, Infinity, extended, rational
from exactmtp.linalg.matrix import Sparse


def _is_array(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def flat(values: Any) -> list[Any]:
    """The entries of a scalar, a vector, or a matrix with one row or column."""
    values = values.tolist() if hasattr(values, "tolist") else values
    if not _is_array(values):
        return [values]
    return [entry for value in values for entry in (flat(value) if _is_array(value) else [value])]


def numbers(values: Any, what: str, length: int | None = None) -> list[Extended]:
    entries = [] if values is None else flat(values)
    if length is not None and len(entries) != length:
        raise InputError(f"{what} has {len(entries)} entries where {length} are needed")
    return [extended(entry, f"an entry of {what}") for entry in entries]


def finite_numbers(values: Any, what: str, length: int | None = None) -> list[fmpq]:
    return [rational(entry, f"an entry of {what}") for entry in numbers(values, what, length)]


def sparse_rows(matrix: Any, what: str, width: int | None = None) -> tuple[list[Sparse], int]:
    """The rows of a matrix, and its width. A vector is one row."""
    if matrix is None:
        return [], width or 0
    label = f"an entry of {what}"
    if hasattr(matrix, "tocoo"):
        entries = matrix.reshape((1, -1)).tocoo() if matrix.ndim == 1 else matrix.tocoo()
        rows: list[Sparse] = [{} for _ in range(entries.shape[0])]
        for i, j, value in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist()):
            rows[i][j] = rows[i].get(j, ZERO) + rational(value, label)
        widths = {entries.shape[1]}
    else:
        lines = matrix.tolist() if hasattr(matrix, "tolist") else matrix
        lines = list(lines) if _is_array(lines) else [lines]
        lines = [flat(line) for line in lines] if any(map(_is_array, lines)) or not lines else [lines]
        rows = [{j: rational(a, label) for j, a in enumerate(line) if a != 0} for line in lines]
        widths = {len(line) for line in lines} or {getattr(matrix, "shape", [0])[-1] or width or 0}
    if len(widths) > 1:
        raise InputError(f"the rows of {what} differ in length")
    if width is not None and widths != {width}:
        raise InputError(f"{what} has {widths.pop()} columns where {width} are needed")
    return [{j: a for j, a in row.items() if a} for row in rows], widths.pop()


def bound(value: Any, missing: Infinity, what: str) -> Extended:
    """None and NaN stand for no bound, as they do in SciPy."""
    return missing if value is None or value != value else extended(value, what)
