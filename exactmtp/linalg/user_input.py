"""Users' vectors and matrices in exact numbers. Lists, NumPy arrays and sparse matrices all serve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import compress, repeat, starmap
from typing import Any, TypeVar

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick, ticking
from exactmtp.base.numbers import Extended, Infinity, extended, rational
from exactmtp.base.repeats import distinct
from exactmtp.linalg.matrix import Sparse
from exactmtp.linalg.vector import SHORT_BITS, Vector

T = TypeVar("T")

_SCALARS = {float, int, Fraction, fmpq, str, type(None)}  # the usual ones, which need no look at each entry
_BATCH = 2**15  # entries that are converted between two looks at the clock


def _is_array(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0


def flat(values: Any) -> list[Any]:
    """The entries of a scalar, a vector, or a matrix with one row or column."""
    values = values.tolist() if hasattr(values, "tolist") else values
    if not _is_array(values):
        return [values]
    if isinstance(values, list) and set(map(type, values)) <= _SCALARS:
        return list(values)
    return [entry for value in ticking(values) for entry in (flat(value) if _is_array(value) else [value])]


def _are_exact(entries: list[Any]) -> bool:
    return all(map(isinstance, entries, repeat(fmpq)))


def _ratios(entries: list[Any]) -> list[tuple[int, int]] | None:
    """The numerators and denominators, if all entries are finite and of Python's usual types."""
    if set(map(type, entries)) <= {int, float, Fraction}:
        with suppress(OverflowError, ValueError):  # an infinity or a NaN
            return [entry.as_integer_ratio() for entry in entries]
    return None


def _converted(entries: list[Any], what: str, convert: Callable[[Any, str], T]) -> list[fmpq | T]:
    """The exact values. `convert` takes the unusual entries, and equal floats mostly share an object."""
    if _are_exact(entries):
        return entries
    label = f"an entry of {what}"
    converted: list[fmpq | T] = []
    for start in range(0, len(entries), _BATCH):
        if start:
            tick()
        values, positions = distinct(entries[start : start + _BATCH])
        ratios = _ratios(values)
        exact: list[fmpq | T] = [*(starmap(fmpq, ratios) if ratios else (convert(v, label) for v in values))]
        converted += map(exact.__getitem__, positions)
    return converted


def _rationals(entries: list[Any], what: str) -> list[fmpq]:
    return _converted(entries, what, rational)


def _nonzeros(line: list[Any], what: str) -> Sparse:
    tick()
    is_nonzero = [entry != 0 for entry in line]
    values = _rationals(list(compress(line, is_nonzero)), what)
    return dict(zip(compress(range(len(line)), is_nonzero), values))


def _entries(values: Any, what: str, length: int | None) -> list[Any]:
    entries = [] if values is None else flat(values)
    if length is not None and len(entries) != length:
        raise InputError(f"{what} has {len(entries)} entries where {length} are needed")
    return entries


def numbers(values: Any, what: str, length: int | None = None) -> list[Extended]:
    return _converted(_entries(values, what, length), what, extended)


def finite_numbers(values: Any, what: str, length: int | None = None) -> list[fmpq]:
    return _rationals(_entries(values, what, length), what)


def finite_vector(values: Any, what: str, length: int | None = None) -> Vector:
    """As `finite_numbers`, over a common denominator.

    >>> finite_vector([0.5, 2.0, 0.5], "x")
    Vector(numerators=[1, 4, 1], denominator=2)
    """
    entries = _entries(values, what, length)
    if _are_exact(entries):
        return Vector.of(entries)
    different, positions = distinct(entries)
    ratios = _ratios(different) or []
    denominators = list({q for _, q in ratios})
    units = Vector.of([fmpq(1, q) for q in denominators])
    # Whether a long denominator pays depends on how often each entry occurs.
    if not ratios or units.has_fractions() or units.denominator.bit_length() > SHORT_BITS:
        return Vector.of(_rationals(entries, what))
    factors = dict(zip(denominators, units.numerators))
    return Vector([factors[q] * p for p, q in ratios], units.denominator).take(positions)


def _lines(matrix: Any) -> Iterable[Any]:
    """The rows of a dense matrix. Those of a NumPy array are left to be unpacked one at a time."""
    if hasattr(matrix, "__array_interface__") and getattr(matrix, "ndim", None) == 2:
        return (matrix[i] for i in range(len(matrix)))
    lines = matrix.tolist() if hasattr(matrix, "tolist") else matrix
    lines = list(lines) if _is_array(lines) else [lines]
    return lines if any(map(_is_array, lines)) or not lines else [lines]


def sparse_rows(matrix: Any, what: str, width: int | None = None) -> tuple[list[Sparse], int]:
    """The rows of a matrix, and its width. A vector is one row."""
    if matrix is None:
        return [], width or 0
    if hasattr(matrix, "tocoo"):
        entries = matrix.reshape((1, -1)).tocoo() if matrix.ndim == 1 else matrix.tocoo()
        rows: list[Sparse] = [{} for _ in range(entries.shape[0])]
        values = _rationals(entries.data.tolist(), what)
        for i, j, value in ticking(zip(entries.row.tolist(), entries.col.tolist(), values)):
            row = rows[i]
            row[j] = row[j] + value if j in row else value
        widths = {entries.shape[1]}
    else:
        rows, widths = [], set()
        for line in map(flat, _lines(matrix)):
            rows.append(_nonzeros(line, what))
            widths.add(len(line))
        widths = widths or {getattr(matrix, "shape", [0])[-1] or width or 0}
    if len(widths) > 1:
        raise InputError(f"the rows of {what} differ in length")
    if width is not None and widths != {width}:
        raise InputError(f"{what} has {widths.pop()} columns where {width} are needed")
    rows = [row if all(row.values()) else {j: a for j, a in row.items() if a} for row in ticking(rows)]
    return rows, widths.pop()


def bound(value: Any, missing: Infinity, what: str) -> Extended:
    """None and NaN stand for no bound, as they do in SciPy."""
    return missing if value is None or value != value else extended(value, what)
