"""Matrices as 4ti2's .mat files (the numbers of rows and columns, then the entries) or as CSV."""

from __future__ import annotations

import csv
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import rational
from exactmtp.formats.text import Path, blaming, extension, read_text
from exactmtp.linalg.matrix import Sparse

MAX_ENTRIES = 10**7


class Rows(NamedTuple):
    width: int
    rows: list[Sparse]


def read_matrix(path: Path) -> Rows:
    lines = [
        (k, line)
        for k, line in enumerate(read_text(path).split("\n"), 1)
        if line.strip()[:1] not in ("", "#")
    ]
    with blaming(path):
        if not lines:
            raise InputError("the file has no numbers")
        is_csv = extension(path) in (".csv", ".tsv") or (
            extension(path) != ".mat" and set(lines[0][1]) & set(",;")
        )
        table, width = _csv(lines) if is_csv else _mat(lines)
        return Rows(width, [{j: entry for j, entry in enumerate(row) if entry} for row in table])


def _number(token: str, line: int) -> fmpq:
    try:
        return rational(token, "an entry")
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def _mat(lines: list[tuple[int, str]]) -> tuple[list[list[fmpq]], int]:
    numbers = [_number(token, k) for k, line in lines for token in line.split()]
    if len(numbers) < 2 or any(size.q != 1 or size < 0 for size in numbers[:2]):
        raise InputError("a .mat file starts with its numbers of rows and columns", line=lines[0][0])
    height, width = int(numbers[0]), int(numbers[1])
    if max(height, width) * width + height > MAX_ENTRIES:
        raise InputError(f"a tableau of this matrix has more than {MAX_ENTRIES:,} entries", line=lines[0][0])
    if len(numbers) != 2 + height * width:
        cause = f"there are {len(numbers) - 2} entries where {height} rows of {width} need {height * width}"
        raise InputError(cause, line=lines[-1][0])
    return [numbers[2 + i * width : 2 + (i + 1) * width] for i in range(height)], width


def _csv(lines: list[tuple[int, str]]) -> tuple[list[list[fmpq]], int]:
    if lines[0][1].lower().startswith("sep=") and len(lines) > 1:
        lines = lines[1:]
    delimiter = next((mark for mark in ";\t" if mark in lines[0][1]), ",")
    table: list[list[fmpq]] = []
    for k, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"this is not CSV: {error}", line=k) from None
        if any(map(str.strip, cells)):
            if not all(map(str.strip, cells)):
                raise InputError("a cell is empty; write 0 in it, or remove the column", line=k)
            table.append([_number(cell, k) for cell in cells])
            if len(cells) != len(table[0]):
                raise InputError(
                    f"this row has {len(cells)} entries but the first has {len(table[0])}", line=k
                )
    if not table:
        raise InputError("the file has no numbers")
    return table, len(table[0])
