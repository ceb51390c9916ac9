"""Problems from the arrays that SciPy and its kin take. Lists, NumPy arrays and sparse matrices all serve."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import INF, NEG_INF, ZERO, Extended, Infinity, extended, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.matrix import Matrix, Sparse
from exactmtp.model.problem import Problem

Block = tuple[str, list[Sparse], Sequence[Extended], Sequence[Extended]]  # name, rows, lower, upper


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


def inequalities(name: str, matrix: Any, upper: Any, names: tuple[str, str], width: int) -> Block:
    rows, _ = sparse_rows(matrix, names[0], width)
    return name, rows, [NEG_INF] * len(rows), numbers(upper, names[1], len(rows))


def equations(name: str, matrix: Any, right: Any, names: tuple[str, str], width: int) -> Block:
    rows, _ = sparse_rows(matrix, names[0], width)
    values = finite_numbers(right, names[1], len(rows))
    return name, rows, values, values


def assemble(
    slopes: Sequence[fmpq], lower: Sequence[Extended], upper: Sequence[Extended], blocks: Sequence[Block]
) -> Problem:
    """Columns are named x0, x1, ...; the rows of a block named `ub` are ub0, ub1, ..."""
    rows = [row for _, block, _, _ in blocks for row in block]
    costs = [linear_cost(*column) for column in zip(lower, upper, slopes, strict=True)]
    costs += [linear_cost(*sides) for _, _, lows, highs in blocks for sides in zip(lows, highs, strict=True)]
    return Problem(
        [f"x{j}" for j in range(len(slopes))],
        [f"{name}{i}" for name, block, _, _ in blocks for i in range(len(block))],
        Matrix(len(slopes), rows).transposed(),
        costs,
    )


def linprog_problem(
    c: Any, A_ub: Any = None, b_ub: Any = None, A_eq: Any = None, b_eq: Any = None, bounds: Any = (0, None)
) -> Problem:
    slopes = finite_numbers(c, "c")
    n = len(slopes)
    ends = flat((0, None) if bounds is None else bounds) or [0, None]
    if len(ends) not in (2, 2 * n):
        raise InputError(f"bounds must be one (min, max) pair or {n} of them")
    ends = ends * n if len(ends) == 2 else ends
    return assemble(
        slopes,
        [bound(end, NEG_INF, "a lower bound") for end in ends[::2]],
        [bound(end, INF, "an upper bound") for end in ends[1::2]],
        [
            inequalities("ub", A_ub, b_ub, ("A_ub", "b_ub"), n),
            equations("eq", A_eq, b_eq, ("A_eq", "b_eq"), n),
        ],
    )
